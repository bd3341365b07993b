"""A rig with no screen: what it costs at rest, and how soon its sound returns with JACK."""

import time
from collections.abc import Iterator
from pathlib import Path
from subprocess import DEVNULL

import pytest

from benchmarks.figure import Figure, InvalidRunError, at_most
from benchmarks.soak import isolated
from engine.protocol.client import Client
from tests.services import jack_server, served
from tests.terminal import eventually

_SETTLE, _WATCH = 4, 10  # seconds
_AT_REST = 2  # per cent of a core
_RATES = (44100, 48000, 96000) * 4


def measure() -> Iterator[Figure]:
    with isolated(), pytest.MonkeyPatch.context() as patch:
        with served("demo:house", "--midi-api=none", stderr=DEVNULL) as (rig, _):
            yield at_most("Stopped, no device", _share(rig.pid), _AT_REST, "% of a core", 1)
        with (
            jack_server(patch),
            served("demo:house", "--midi-api=none", audio="system", stderr=DEVNULL) as (rig, _),
        ):
            yield at_most("Stopped, JACK at 1024", _share(rig.pid), _AT_REST, "% of a core", 1)
        options = "demo:house", "--midi-api=none", "--play"
        with served(*options, audio="system", stderr=DEVNULL) as (_, client):
            yield from _restarts(patch, client)


def _share(pid: int) -> float:
    def used() -> int:
        threads = Path(f"/proc/{pid}/task").iterdir()
        return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads)

    time.sleep(_SETTLE)
    before = used()
    time.sleep(_WATCH)
    return (used() - before) / 1e7 / _WATCH


def _restarts(patch: pytest.MonkeyPatch, client: Client) -> Iterator[Figure]:
    first, began, waits = client.run("status"), time.monotonic(), []
    for rate in _RATES:
        with jack_server(patch, rate) as server:
            up = time.monotonic()
            eventually(lambda: client.run("status")["audio"])
            waits.append(time.monotonic() - up)
            if client.run("status")["rate"] != rate:
                raise InvalidRunError("the rig did not take the server's rate")
            time.sleep(0.5)
            server.kill()
            eventually(lambda: not client.run("status")["audio"])
    played = (client.run("status")["beat"] - first["beat"]) * 60 / first["bpm"]
    slip = 1000 * (time.monotonic() - began - played) / len(_RATES)
    yield at_most(f"JACK restarted to sound, worst of {len(_RATES)}", max(waits), 3, "s", 1)
    yield Figure("Time lost by the music for each death and return", f"{slip:.0f} ms")
    with jack_server(patch):
        pass  # a killed server leaves its memory until one of that name has ended well
