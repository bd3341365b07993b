"""Keeping hold of a process that something else starts, such as tmux or sshd."""

import os
import signal
import subprocess
from contextlib import contextmanager


def noting_pid(path, *command):
    """The command, made to write its process id to a file first."""
    return [*map(str, ("sh", "-c", 'echo $$ >"$0"; exec "$@"', path, *command))]


def has_ended(pid):
    """In a container, an orphan may stay a zombie for ever."""
    listed = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return listed.stdout.strip()[:1] in ("", "Z")


@contextmanager
def frozen(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)
