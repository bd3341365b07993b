"""How punctually MIDI is sent, against a loop that does nothing but sleep until each pulse.

A real rig plays the house demo and sends clock and notes to a JACK port, while it saves and opens
its project. JACK moves a message to the start of a period, so times are taken in the sending
process, as rtmidi returns. The bare loop runs at the same time and priority in another process.
"""

import json
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.figure import Figure, InvalidRunError, at_most
from engine.devices import priority
from engine.devices.midi.sender import Sender

_SECONDS = 40
_JACK_PERIOD = 1024  # frames
_NOTES = 40
_PERIOD = 2.5 / 124  # seconds between the demo's pulses
_PAIR = (
    *("new", "strip add S", "sound add S Hat hihat", "sound add S Gear midi"),
    *("set param Hat decay 20", "steps Hat x...x...x...x...", "steps Gear x...x...x...x..."),
    *("set project bpm 133", "play"),
)


def measure() -> Iterator[Figure]:
    import numpy as np
    import pytest

    from tests.services import jack_server

    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", folder)
        patch.setenv("XDG_CONFIG_HOME", folder)
        with jack_server(patch):
            bare, sent = _run(Path(folder))
            behind = np.array(_behind_the_audio()) / _JACK_PERIOD
    if len(sent) < 0.9 * _SECONDS / _PERIOD:
        raise InvalidRunError(f"only {len(sent)} messages were sent")
    ours, theirs = (1000 * np.percentile(late, [50, 99]) for late in (sent, bare))
    yield Figure("Send-time error, median and p99", f"{ours[0]:.2f} and {ours[1]:.2f} ms")
    yield Figure("A bare timer loop's", f"{theirs[0]:.2f} and {theirs[1]:.2f} ms")
    yield at_most("p99 beyond the bare loop's", float(ours[1] - theirs[1]), 1, "ms", 2)
    low, middle, high = np.percentile(behind, [5, 50, 95])
    spread = f"{middle:+.2f} periods; nine in ten from {low:+.2f} to {high:+.2f}"
    yield Figure("On JACK, a note after our own sound of that step", spread)


def _run(folder: Path) -> tuple[list[float], list[float]]:
    from engine.rig.options import RigOptions
    from engine.rig.rig import Rig
    from engine.rig.services.midi import Midi

    rig = Rig(RigOptions(audio="none", midi_api="jack"), "demo:house")
    log = folder / "sent.json"
    rig.session.service(Midi)._ports._sender._command = sys.executable, "-m", __name__, str(log)
    serving = threading.Thread(target=rig.serve)
    serving.start()
    rig.wait_until_ready()
    for line in ("sound add Drums Gear midi", "steps Gear " + "x" * 16, "set midi clock_out on"):
        rig.run(line)
    rig.run("play")
    with subprocess.Popen([sys.executable, "-m", __name__], stdout=subprocess.PIPE) as bare:
        while bare.poll() is None:
            rig.run(f"save {folder}/project")
            rig.run(f"open {folder}/project")
            time.sleep(1)
        late = json.loads(bare.communicate()[0])
    rig.ending.set()
    serving.join()
    return late, json.loads(log.read_text())


def _behind_the_audio() -> list[int]:
    """In frames, as one JACK client gets both."""
    from benchmarks.jack_probe import Probe
    from tests.services import served

    with (
        served("--midi-api", "jack", audio="system", stderr=subprocess.DEVNULL) as (_, client),
        Probe() as probe,
    ):
        for line in _PAIR:
            client.run(line)
        while min(len(probe.notes), len(probe.onsets)) < _NOTES:
            time.sleep(0.5)
        return [note - onset for note, onset in zip(probe.notes, probe.onsets, strict=False)]


class _TimedSender(Sender):
    def __init__(self, log: str) -> None:
        super().__init__("jack", "Stepdeck Out")
        self._log, self._late = Path(log), list[float]()

    def work(self) -> float:
        due = sorted(each[0] for each in self._heap if each[0])
        following = super().work()
        now = time.monotonic()
        self._late += (now - each for each in due if each < following)
        return following

    def finish(self) -> None:
        self._log.write_text(json.dumps(self._late))
        super().finish()


def _bare_loop() -> None:
    priority.ask_for(priority.MIDI)
    late, due = [], time.monotonic()
    for _ in range(round(_SECONDS / _PERIOD)):
        due += _PERIOD
        time.sleep(max(due - time.monotonic(), 0))
        late.append(round(time.monotonic() - due, 6))
    print(json.dumps(late))


if __name__ == "__main__":
    _TimedSender(sys.argv[1]).run() if sys.argv[1:] else _bare_loop()
