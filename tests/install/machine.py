"""A pretend machine for the set-up scripts. Small scripts stand in for its programs, and log."""

import os
import pty
import shutil
import signal
import subprocess

from tests.conftest import ROOT

RELEASES = {
    "apt": "ID=linuxmint\nID_LIKE='ubuntu debian'",
    "dnf": "ID=fedora",
    "pacman": "ID=manjaro\nID_LIKE=arch",
    "brew": "",
    None: "ID=opensuse-leap\nID_LIKE='suse opensuse'",
}
_REAL = "sh cat cmp cp dirname env find flock grep ln ls mkdir readlink rm sleep touch true"
_LOGS = 'echo "${0##*/} $*" >>"$LOG"'
_FAKES = {
    "id": 'echo "${FAKE_UID:-0}"',
    "dpkg-query": 'case " ${INSTALLED:-} " in *" $4 "*) echo install ok installed ;; esac',
    "rpm": "exit 1",
    "pacman": f'[ "$1" != -T ] && {_LOGS}',
    "sudo": 'echo sudo >>"$LOG"; exec "$@"',
    **dict.fromkeys(("apt-get", "dnf", "brew", "systemctl", "dpkg-divert"), _LOGS),
}
# Like a real one, an environment's python is a link, and finds only its own version's packages.
_PYTHON = """
site=${0%/bin/*}/lib/python$VERSION/site-packages
case "$*" in
    *Python.h*) [ -z "${NO_HEADERS:-}" ] || echo $VERSION ;;
    *version_info*) echo $VERSION ;;
    *_base_executable*) echo "$0" ;;
    *realpath*) readlink -f "$0" && echo "$LIBRARY" ;;
    *ensurepip*) exit "${NO_ENSUREPIP:-0}" ;;
    *"import pip") [ -d "$site" ] ;;
    "-m venv"*)
        echo "python$VERSION -m venv" >>"$LOG"
        mkdir "$3/bin" && ln -s "$0" "$3/bin/python" && eval "${IN_VENV:-}"
        mkdir -p "$3/lib/python$VERSION/site-packages" ;;
    "- "*link) echo aalink ;;
    "- "*) printf 'numba\\npython-rtmidi\\n' ;;
    *--only-binary*) exit "${NO_WHEEL:-0}" ;;
    "-m pip"*rtmidi) echo "build rtmidi" >>"$LOG" && eval "${IN_BUILD:-}" ;;
    "-m pip"*) echo "python $*" >>"$LOG" && eval "${IN_PIP:-}" && touch "$site/tui" ;;
    "-P -m tui"*) [ -e "$site/tui" ] && echo "python$VERSION $*" >>"$LOG" ;;
esac"""


class Machine:
    def __init__(self, folder, manager="apt"):
        self.checkout, self.programs = folder / "my checkout", folder / "bin"
        self.venv, self.log, self.said = self.checkout / ".venv", "", ""
        self._folder = folder
        shutil.copytree(ROOT / ".ci", self.checkout / ".ci")
        for name in ("run", "pyproject.toml"):
            shutil.copy(ROOT / name, self.checkout)
        (folder / "os-release").write_text(RELEASES[manager])
        script = self.checkout / ".ci" / "packages"
        script.write_text(script.read_text().replace("/etc/os-release", f"'{folder}/os-release'"))
        self.programs.mkdir()
        for name in filter(shutil.which, _REAL.split()):
            (self.programs / name).symlink_to(shutil.which(name))
        for name, body in _FAKES.items():
            self.fake(name, body)
        self.fake("uname", "echo Darwin" if manager == "brew" else "echo Linux")
        self.set_python("3.12")

    def fake(self, name, body):
        (self.programs / name).unlink(missing_ok=True)
        (self.programs / name).write_text(f"#!/bin/sh\n{body}\n")
        (self.programs / name).chmod(0o755)

    def add_python(self, version, file=None):
        (library := self.library(version)).touch()
        self.fake(file or f"python{version}", f"VERSION={version} LIBRARY='{library}'{_PYTHON}")

    def set_python(self, version, file=None):
        """Makes it the system's `python3`."""
        self.add_python(version, file)
        (self.programs / "python3").unlink(missing_ok=True)
        (self.programs / "python3").symlink_to(file or f"python{version}")

    def library(self, version):
        return self._folder / f"os-{version}.py"

    def environment(self, **variables):
        own = {"PATH": self.programs, "LOG": self._folder / "log", "ROOT": self.checkout}
        return {name: str(value) for name, value in (own | variables).items()}

    def call(self, *command, answers="", **variables):
        """Returns the exit status, and leaves what happened in `log` and `said`."""
        (log := self._folder / "log").write_text("")
        keyboard, terminal = pty.openpty()
        os.write(keyboard, answers.encode())
        done = subprocess.run(
            command,
            env=self.environment(**variables),
            stdin=terminal,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=60,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as at a prompt
        )
        os.close(keyboard)
        os.close(terminal)
        self.log, self.said = log.read_text(), done.stdout
        return done.returncode

    def run(self, **options):
        return self.call(self.checkout / "run", "a song", **options)

    def start(self, **options):
        """`./run`, which must get as far as the app."""
        assert self.run(**options) == 0, self.said
        assert self.log.endswith("tui.cli.main a song\n")
        return self.log

    def shell(self, script, **options):
        prelude = 'for name in prepare sshd pipewire; do . "$ROOT/.ci/$name"; done; find_manager; '
        return self.call("sh", "-euc", prelude + script, **options)
