"""Whether the music should end with a terminal that has hung up."""

import fcntl
import os
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from engine.storage import files, folders

_SSH = ("SSH_CONNECTION", "SSH_CLIENT", "SSH_TTY")
_ASK_TMUX_EVERY = 2  # seconds


class Presence:
    """Each app holds a shared lock, which the system lets go of however the app ends."""

    def __init__(self, rig: str) -> None:
        path = folders.rig(rig) / "terminals"
        with files.about(path, "use"):
            self._file = path.open("ab")
            fcntl.flock(self._file, fcntl.LOCK_SH)

    def is_last(self) -> bool:
        """Leaves, and says whether no other terminal is attached."""
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
        return True


class Distance:
    """Whether the user is at the far end of SSH, where a hang-up is more often a bad link."""

    def __init__(self) -> None:
        self.remote = any(name in os.environ for name in _SSH)

    def follow_tmux(self, matters: Callable[[], bool]) -> None:
        """A tmux session may be attached over SSH long after the app began in it. It cannot be
        asked at the hang-up, since by then it has gone."""

        def follow() -> None:
            while True:
                if matters():
                    self._ask_tmux()
                time.sleep(_ASK_TMUX_EVERY)

        if "TMUX" in os.environ and not self.remote:
            self._ask_tmux()
            threading.Thread(target=follow, name="tmux", daemon=True).start()

    def _ask_tmux(self) -> None:
        with suppress(OSError, subprocess.SubprocessError):
            listed = subprocess.run(
                ["tmux", "show-environment"],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                check=True,
                timeout=1,
            ).stdout
            self.remote = any(line.startswith(b"SSH_CONNECTION=") for line in listed.split(b"\n"))
