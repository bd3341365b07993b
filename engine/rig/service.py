"""A part of the running rig, such as its MIDI ports. `rig.py` lists them."""

from typing import TYPE_CHECKING

from engine.commands.services import Service
from engine.rig.protocol import Info, Pulse

if TYPE_CHECKING:
    from engine.rig.rig import Rig


class RigService(Service):
    """It is made before the rig answers its first client, so it must be quick about that."""

    def __init__(self, rig: "Rig") -> None:
        self.rig = rig

    def start(self) -> None:
        """Called once the audio thread is running. A UserError becomes a notice."""

    def tend(self) -> None:
        """Called from the main thread twenty times a second, once started. It must not block."""

    def close(self) -> None:
        """Called while the audio thread still runs, whether or not it has started."""

    def describe(self, info: Info) -> Info:
        """Adds what seldom changes to what clients are told."""
        return info

    def animate(self, pulse: Pulse) -> Pulse:
        """Adds what changes as the music plays."""
        return pulse
