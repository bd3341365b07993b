"""Decides whether the rig should stop when a terminal hangs up."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from engine.storage import files, folders

_SSH = ("SSH_CONNECTION", "SSH_CLIENT", "SSH_TTY")
_SERVERS = {"sshd", "sshd-session", "dropbear", "mosh-server"}


class TerminalLock:
    """A shared lock that each app holds, and that the system releases however the app ends."""

    def __init__(self, rig: str) -> None:
        path = folders.rig(rig) / "terminals"
        with files.about(path, "use"):
            self._file = path.open("ab")
            fcntl.flock(self._file, fcntl.LOCK_SH)

    def is_last(self) -> bool:
        """Gives up the shared lock, and returns whether no other terminal is attached."""
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
        return True


def is_remote() -> bool:
    """Whether the user is at the far end of SSH, where a hang-up is more often a bad link."""
    return any(name in os.environ for name in _SSH) or not _SERVERS.isdisjoint(_ancestors())


def _ancestors() -> Iterator[str]:
    """The names of this process's ancestors, from /proc. `sudo` and `su -` drop SSH's variables."""
    pid = os.getppid()
    with suppress(OSError):
        while pid > 1:
            stat = Path(f"/proc/{pid}/stat").read_text(errors="replace")
            name, _, rest = stat.partition("(")[2].rpartition(")")
            yield name
            pid = int(rest.split()[1])
