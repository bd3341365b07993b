"""A real sshd on loopback, with keys, a config and a port of its own."""

import getpass
import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.processes import noting_pid
from tests.services import require, running
from tests.terminal import Terminal, eventually

_SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin") or "sshd"
_PASSED_ON = ("XDG_", "JACK_", "STEPDECK_", "PYTHON", "OPENBLAS_")
_SERVER = """
ListenAddress 127.0.0.1:{port}
HostKey {folder}/host
AuthorizedKeysFile {folder}/user.pub
AuthenticationMethods publickey
PidFile none
StrictModes no
UsePAM no
PermitUserRC no
DisableForwarding yes
"""
_CLIENT = """
HostName 127.0.0.1
Port {port}
User {user}
IdentityFile {folder}/user
IdentitiesOnly yes
IdentityAgent none
UserKnownHostsFile {folder}/known
GlobalKnownHostsFile none
BatchMode yes
RequestTTY force
"""


class Login(Terminal):
    """A terminal in which ssh runs Stepdeck, with this test's folders and JACK server."""

    def __init__(self, folder, arguments, size):
        self._pids = Path(tempfile.mkdtemp(dir=folder))
        settings = [f"{k}={v}" for k, v in os.environ.items() if k.startswith(_PASSED_ON)]
        stepdeck = Path(sys.executable).with_name("stepdeck")
        app = "env", "LC_ALL=C.UTF-8", *settings, stepdeck, *arguments
        line = f"exec {shlex.join(noting_pid(self._pids / 'app', *app))}"
        ssh = noting_pid(self._pids / "ssh", "ssh", "-F", folder / "client", "box", line)
        super().__init__(ssh, size, folder)

    def pid(self, name):
        """Of `ssh` at this end, or of `app` at the other."""
        return int((self._pids / name).read_text())


@contextmanager
def ssh_server():
    """Gives a function that logs in and runs the app."""
    require(_SSHD, "ssh", "ssh-keygen", "tmux", "ps")
    if os.getuid() == 0:
        Path("/run/sshd").mkdir(0o755, exist_ok=True)  # root's sshd insists, and has no option
    with tempfile.TemporaryDirectory(prefix="ssh-") as name:
        folder, port, logins = Path(name), _free_port(), []
        for key in ("host", "user"):
            keygen = "ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / key
            subprocess.run(keygen, check=True)
        (folder / "known").write_text(f"[127.0.0.1]:{port} {(folder / 'host.pub').read_text()}")
        for file, text in (("server", _SERVER), ("client", _CLIENT)):
            (folder / file).write_text(
                text.format(port=port, folder=folder, user=getpass.getuser())
            )

        def log_in(*arguments, size=(120, 40)):
            logins.append(Login(folder, arguments, size))
            return logins[-1]

        log = folder / "log"
        log.touch()
        with running([_SSHD, "-D", "-f", folder / "server", "-E", log]) as server:
            eventually(lambda: "Server listening" in log.read_text() or server.poll() is not None)
            assert server.poll() is None, log.read_text()
            try:
                yield log_in
            finally:
                for login in logins:
                    with suppress(subprocess.CalledProcessError):
                        login.close()


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
