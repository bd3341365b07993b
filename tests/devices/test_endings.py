"""Whatever has happened to the sound server, a rig, `devices` and `doctor` end cleanly."""

import signal
import subprocess
import sys
from contextlib import ExitStack, suppress

import pytest

from engine.model.errors import UserError
from tests.devices.pipewire import PipeWire
from tests.services import jack_server, running, served, status_when
from tests.terminal import PATIENCE

# Runs a command twice in one process, whose libraries have then seen the server both up and down.
TWICE = """
import sys
from tui.cli.devices import list_devices
from tui.cli.doctor import doctor
for _ in range(2):
    list_devices(), doctor("default")
    print("done", flush=True), sys.stdin.readline()
"""


class Jackd:
    def __init__(self, monkeypatch):
        self._monkeypatch, self._stack, self._server = monkeypatch, ExitStack(), None

    def start(self, name):
        self._server = self._stack.enter_context(jack_server(self._monkeypatch))

    def stop(self, how=signal.SIGTERM):
        self._server.send_signal(how)
        self._stack.close()


@pytest.fixture(params=["jackd", "alsa", "jack"])
def server(request, monkeypatch, home):
    """Its one output is `system`. The last two are the routes to PipeWire."""
    route = request.param
    server = Jackd(monkeypatch) if route == "jackd" else PipeWire(monkeypatch, home, route)
    server.start("system")
    yield server
    server.stop()


def walk(server, steps):
    """`heard` waits for the sound. No other step waits for the rig to notice the one before."""
    with served("demo:house", "--play", audio="system") as (rig, client):
        for step in steps.split():
            if step == "heard":
                status_when(client, audio="system")
            elif step in ("kill", "end"):
                server.stop(signal.SIGKILL if step == "kill" else signal.SIGTERM)
            elif step == "start":
                server.start("system")
            else:
                with suppress(UserError):  # there may be no such device just now
                    client.run(f"set audio device {step}")
        client.run("quit")
        assert rig.wait(PATIENCE) == 0


@pytest.mark.parametrize("server", ["jackd"], indirect=True)
def test_a_rig_quits_well_after_changes_of_device_and_of_server(server):
    """The tests of PipeWire each end in another such order."""
    walk(server, "kill none start system heard none end")


def test_devices_and_doctor_outlive_the_server(server):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with running((sys.executable, "-c", TWICE), text=True, **pipes) as process:
        before = "".join(iter(lambda: process.stdout.readline() or "done\n", "done\n"))
        server.stop(signal.SIGKILL)
        after, errors = process.communicate("\n\n", PATIENCE)
    assert (process.returncode, errors) == (0, "")
    assert "  system  (" in before
    assert "  system  (" not in after
    assert after.endswith("done\n")
