"""Real programs for the tests: the command line, a rig in its own process, sound servers."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager, suppress
from ctypes.util import find_library

import pytest

from engine.protocol.client import NoRigError, connect
from tests.terminal import PATIENCE, eventually

STEPDECK = (sys.executable, "-P", "-m", "tui.cli.main")
RIG_OUTPUTS, RIG_INPUTS = ([f"Stepdeck:{way}_{n}" for n in (1, 2)] for way in ("out", "in"))


def require(*programs, library=None):
    """Skips the test if something is not installed; in CI, fails it."""
    missing = [name for name in programs if not shutil.which(name)]
    if library and not find_library(library):
        missing.append(f"lib{library}")
    if missing:
        outcome = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        outcome(f"{', '.join(missing)} is not installed")


def stepdeck(*arguments, command=STEPDECK, **options):
    words = [*map(str, (*command, *arguments))]
    return subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, **options)


@contextmanager
def running(command, **options):
    with subprocess.Popen([*map(str, command)], **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


def status_when(client, **facts):
    def check():
        status = client.run("status")
        return status if facts.items() <= status.items() else None

    return eventually(check, lambda: client.run("status"))


def when_running(rig="default", **options):
    def attempt():
        with suppress(NoRigError):
            return connect(rig, **options)

    return eventually(attempt)


@contextmanager
def served(*arguments, audio="none", **options):
    """A rig's process, and a client of it."""
    device = ("--audio", audio) if audio else ()
    command = (*STEPDECK, "serve", *device, *arguments)
    with running(command, **options) as process, when_running() as client:
        client.run("status")
        yield process, client


@contextmanager
def jack_server(monkeypatch, rate=48000, period=1024, realtime=False, timeout=5000):
    """In synchronous mode it waits for a late client, so a busy machine loses no audio.

    `timeout` is in ms. A client that is killed stalls the server for ten times that.
    """
    require("jackd", "jack_rec", "jack_lsp", library="portaudio")
    # JACK has room for eight names, and takes one back only when a server uses it again.
    name = f"stepdeck-test-{os.environ.get('PYTEST_XDIST_WORKER', 'main')}"
    monkeypatch.setenv("JACK_DEFAULT_SERVER", name)
    monkeypatch.setenv("JACK_NO_AUDIO_RESERVATION", "1")
    options = "-R" if realtime else "-r", "-S", "-t", timeout, "-n", name
    command = "jackd", *options, "-d", "dummy", "-r", rate, "-p", period
    with running(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        eventually(lambda: "system:playback_1" in jack_ports())
        yield server


def jack_ports():
    return subprocess.run(["jack_lsp"], capture_output=True, text=True).stdout.split("\n")


def jack_cables():
    """Each connection as a set of its two ports."""
    found, port = set(), None
    for line in subprocess.run(["jack_lsp", "-c"], capture_output=True, text=True).stdout.split(
        "\n"
    ):
        if line.startswith(" "):
            found.add(frozenset((port, line.strip())))
        else:
            port = line
    return found
