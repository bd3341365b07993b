"""The cost of a block with 10,000 clips on the timeline, against the cost with 100."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from benchmarks.figure import Figure, InvalidRunError
from engine.model.project import Project
from engine.render.job import Render
from engine.sequencer.events import Note, Timed

_TARGET = 1.2
_FEW, _MANY = 100, 10_000  # clips
_RATE, _BLOCK = 48000, 256
_BARS = 25  # played in each round; four clips a bar make the hundred
_BLOCKS = _BARS * 2 * _RATE // _BLOCK  # at 120 BPM
_TURN = 25  # blocks that one side plays before the other has its turn
_ROUNDS = 3
_NOTES_A_BAR = 21

_SOUNDS = """
strip add Drums
sound add Drums Kick kick
sound add Drums Hat hihat
steps Kick x...x...x...x...
steps Hat ..x...x...x...xx
strip add Synths
sound add Synths Keys juno
sound add Synths Bass neuro
sequence add Chords Keys
note add Chords 0 60 3
note add Chords 0 63 3
note add Chords 0 67 3
note add Chords 2 70 2
sequence add Line Bass
note add Line 0 36 0.5
note add Line 0.75 39 0.25
set sequence Line loop 1
set project mode timeline
"""
_BAR = (
    "pattern Drums 'Pattern 1'",
    "sequence Chords",
    "sequence Line",
    "automation 'param Keys cutoff'",
)


@dataclass
class _Side:
    job: Render
    notes: list[tuple[int, str, int | None, float]] = field(default_factory=list)
    voices: list[int] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)  # of CPU, for each block

    def listen(self, events: list[Timed]) -> None:
        notes = ((frame, event) for frame, event in events if isinstance(event, Note))
        self.notes += [(frame, n.sound.name, n.pitch, n.velocity) for frame, n in notes]

    def play(self, out: np.ndarray) -> None:
        for _ in range(_TURN):
            began = time.thread_time()
            self.job.renderer.fill(out)
            self.seconds.append(time.thread_time() - began)
            self.voices.append(self.job.renderer.mixer.voice_count)


def measure() -> Iterator[Figure]:
    pieces = [_piece(_FEW), _piece(_MANY)]
    # Each block is credited with its best round, since other load only ever adds to it.
    few, many = np.min([_round(pieces) for _ in range(_ROUNDS)], axis=0) * 1e6
    for clips, times in ((_FEW, few), (_MANY, many)):
        result = f"{times.mean():.0f} µs, p99.9 {np.percentile(times, 99.9):.0f}"
        yield Figure(f"Mean CPU time for a {_BLOCK}-frame block, {clips:,} clips", result)
    ratio = float(many.mean() / few.mean())
    yield Figure(f"{_MANY:,} clips over {_FEW}", f"{ratio:.2f}×", f"≤ {_TARGET}×", ratio <= _TARGET)


def _piece(clips: int) -> tuple[Project, int]:
    """One bar over and over, in the main sequence, and the beat on which its middle bars start."""
    session = Render(Project(), _RATE, _BLOCK, lambda frames: None).session
    for line in _SOUNDS.splitlines():
        session.run(line)
    bars = clips // len(_BAR)
    first = (bars - _BARS) // 2
    for bar in range(bars):
        for row, what in enumerate(_BAR):
            session.run(f"clip add C{bar}-{row} {what} {4 * bar} 4 {row}")
        session.run(f"point add C{bar}-{len(_BAR) - 1} 4 300")
    if len(session.project.timeline.main.clips) != clips:
        raise InvalidRunError(f"the timeline does not hold {clips} clips")
    return session.project, 4 * first


def _round(pieces: list[tuple[Project, int]]) -> list[list[float]]:
    sides, out = [], np.zeros((_BLOCK, 2), np.float32)
    for project, beat in pieces:
        side = _Side(Render(project, _RATE, _BLOCK, lambda frames: None))
        side.job.renderer.listener = side.listen
        side.job.session.run(f"locate {beat}")
        side.job.session.run("play")
        side.job.settled_sequencer()
        sides.append(side)
    for turn in range(_BLOCKS // _TURN):
        for side in sides[:: 1 if turn % 2 else -1]:
            side.play(out)
    few, many = sides
    if faults := few.job.renderer.faults() + many.job.renderer.faults():
        raise InvalidRunError(f"the engine reported {faults}")
    if few.notes != many.notes or len(few.notes) != _NOTES_A_BAR * _BARS:
        raise InvalidRunError(f"the sides played {len(few.notes)} and {len(many.notes)} notes")
    if abs(np.mean(many.voices) / np.mean(few.voices) - 1) > 0.01:
        raise InvalidRunError("the sides did not have the same number of voices sounding")
    return [side.seconds for side in sides]
