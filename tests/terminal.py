"""A real terminal: a private tmux server, with keys going in and the screen coming out."""

import os
import shlex
import subprocess
import tempfile
import time
from pathlib import Path

# Seconds. Only a failing test waits this long.
PATIENCE = int(os.environ.get("STEPDECK_TEST_PATIENCE", "90"))


def eventually(check, what=None):
    """Waits until `check` returns something true, and returns that."""
    deadline = time.monotonic() + PATIENCE
    while not (result := check()):
        assert time.monotonic() < deadline, what() if what else "it never happened"
        time.sleep(0.03)
    return result


class Terminal:
    def __init__(self, command, size=(80, 24), folder=None, env=None):
        self._folder = tempfile.TemporaryDirectory(prefix="tmux-")
        settings = {"LC_ALL": "C.UTF-8", "COLORTERM": "truecolor", **(env or {})}
        line = shlex.join(["env", *(f"{k}={v}" for k, v in settings.items()), *map(str, command)])
        script = f'{line}; echo "exit status $?"; exec sleep 600'
        where = "-c", str(folder or Path.cwd())
        self.tmux("new-session", "-d", "-x", size[0], "-y", size[1], *where, "sh", "-c", script)
        self.tmux("set", "-g", "escape-time", "0")

    def tmux(self, *arguments):
        server = "tmux", "-u", "-f", os.devnull, "-S", f"{self._folder.name}/socket"
        command = [*server, *map(str, arguments)]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    def press(self, *keys):
        """Keys by tmux's names, such as Space, Enter and C-s."""
        self.tmux("send-keys", *keys)

    def type(self, text):
        self.tmux("send-keys", "-l", "--", text)

    def screen(self, *, colours=False):
        return self.tmux("capture-pane", "-p", *(["-e", "-N"] if colours else []))

    def shows(self, text):
        eventually(lambda: text in self.screen(), lambda: f"no {text!r} in:\n{self.screen()}")
        return self.screen()

    def close(self):
        if Path(self._folder.name).exists():
            self.tmux("kill-server")
            self._folder.cleanup()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()
