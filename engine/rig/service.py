"""A part of the running rig, such as its MIDI ports. `rig.py` lists them."""

from typing import TYPE_CHECKING, Any

from engine.commands.services import Service
from engine.protocol.messages import Info, PlayState

if TYPE_CHECKING:
    from engine.rig.rig import Rig


class RigService(Service):
    """It is made before the rig answers its first client, so it must be quick about that."""

    def __init__(self, rig: "Rig") -> None:
        self.rig = rig

    def open(self) -> None:
        """Called before the rig answers its first client. A UserError refuses the start."""

    def start(self) -> None:
        """Called once the audio thread is running. A UserError becomes a notice."""

    def tend(self) -> None:
        """Called from the main thread ten or twenty times a second. It must not block."""

    def close(self) -> None:
        """Called while the audio thread still runs, whether or not it has started."""

    def release_audio(self) -> None:
        """The output is about to be replaced, and PortAudio perhaps restarted: close any stream.

        The caller may have the session, here and in `resume_audio`, so neither may ask for it.
        """

    def resume_audio(self) -> None:
        """Another output is running, perhaps at another rate."""

    def status(self) -> dict[str, Any]:
        """What it adds to the answer of `status`."""
        return {}

    def describe(self, info: Info) -> Info:
        """Adds what seldom changes to what clients are told."""
        return info

    def animate(self, pulse: PlayState) -> PlayState:
        """Adds what changes as the music plays."""
        return pulse
