"""A part of the running rig, such as its MIDI ports. `rig.py` lists them."""

import threading
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Protocol

from engine.commands.services import Service
from engine.commands.session import Session
from engine.protocol.messages import Info, PlayState
from engine.rig.live_engine import LiveEngine
from engine.rig.notices import Notices
from engine.rig.options import RigOptions


class RigContext(Protocol):
    """What a service may use of the rig."""

    options: RigOptions
    notices: Notices
    ending: threading.Event
    engine: LiveEngine
    session: Session  # only to be read, except within `commanding`

    def run(self, line: str, folder: Path | None = None) -> Any: ...

    def commanding(self) -> AbstractContextManager[Session]:
        """The session, while no other thread has it."""

    def noticing(self) -> AbstractContextManager[None]:
        """For work that no client is waiting on. Its fault becomes a notice."""

    def changing_audio(self) -> AbstractContextManager[None]:
        """Tells every service before and after the output is replaced."""

    def wait_until_ready(self) -> None: ...


class RigService(Service):
    """It is made before the rig answers its first client, so it must be quick about that."""

    def __init__(self, rig: RigContext) -> None:
        self.rig = rig

    def open(self) -> None:
        """Called before the rig answers its first client. A UserError refuses the start."""

    def start(self) -> None:
        """Called once the engine is running. A UserError becomes a notice."""

    def tend(self) -> None:
        """Called from the main thread ten or twenty times a second. It must not block."""

    def close(self) -> None:
        """Called while the engine still runs, whether or not it has started."""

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

    def animate(self, state: PlayState) -> PlayState:
        """Adds what changes as the music plays."""
        return state
