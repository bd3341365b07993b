"""From a MIDI file's ticks to a project's beats and tempos."""

from bisect import bisect_right
from collections.abc import Mapping

from engine.model.fields import fields_of
from engine.model.kinds import Number
from engine.model.project import Project
from engine.storage.midi.chunks import MidiFile

_BPM = fields_of(Project)["bpm"].kind


class TempoChanges:
    """A tempo that a project cannot have is doubled or halved until it can, and the beats under it
    with it, so that every note keeps its time. With `bpm`, the notes are to play at that tempo."""

    def __init__(self, file: MidiFile, tempos: Mapping[int, int], bpm: float | None = None) -> None:
        self.tempos: list[tuple[float, float]] = []  # beats and BPM, each unlike the last
        self.stretched = False
        self._ticks: list[int] = []
        self._lines: list[tuple[float, float]] = []  # the beat at each, and the beats in a tick
        # With SMPTE time a tempo moves no note, though the first still suggests a grid.
        for tick, microseconds in tempos.items() if file.ticks_a_beat else [(0, tempos[0])]:
            own, stretch = _tempo(microseconds), 1.0
            if bpm is None:
                stretch = _stretch(own)
            beat, tempo = self.beat(tick) if tick else 0.0, round(own * stretch, 6)
            pace = (bpm or tempo) / 60 / file.ticks_a_second if file.ticks_a_second else None
            self._ticks.append(tick)
            self._lines.append((beat, pace or stretch / file.ticks_a_beat))
            self.stretched |= stretch != 1 and not pace
            if not self.tempos or tempo != self.tempos[-1][1]:
                self.tempos.append((beat, tempo))

    def beat(self, tick: float) -> float:
        place = bisect_right(self._ticks, tick) - 1
        beat, pace = self._lines[place]
        return beat + (tick - self._ticks[place]) * pace


def _tempo(microseconds: int) -> float:
    """A file cannot hold 133 BPM exactly, but it is clear when that was meant."""
    exact = 60e6 / microseconds
    plain = round(exact, 1)
    return plain if abs(60e6 / plain - microseconds) < 1 else exact


def _stretch(bpm: float) -> float:
    assert isinstance(_BPM, Number)
    stretch = 1.0
    while not _BPM.accepts(bpm * stretch):
        stretch *= 2 if bpm < _BPM.low else 0.5
    return stretch
