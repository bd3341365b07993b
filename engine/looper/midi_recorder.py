"""Records played notes and controller moves into a MIDI take."""

from bisect import bisect_left, insort
from collections import deque
from collections.abc import Hashable, Iterable
from operator import attrgetter
from typing import NamedTuple

from engine.model.looper import MAX_PLAYED, Played
from engine.sequencer import cues
from engine.sequencer.clock import BEAT, STEP
from engine.sequencer.events import PRESSURE

BY_BEAT = attrgetter("beat")

_EARLY = STEP // 2  # ticks ahead of a take in which a note is meant for its first beat
_REMEMBERED = 256  # strokes
_SPRUNG = (64, 66, PRESSURE)  # pedals and pressure, which would hold on if left as they were


class Stroke(NamedTuple):
    start: int
    end: int
    what: Played  # without its beat and its length


def at_rest(played: Played) -> Played | None:
    """What lets go of a wheel or a pedal, if this leaves one held."""
    sprung = played.kind == "bend" or (played.kind == "cc" and played.number in _SPRUNG)
    return played.but(value=0.0, semitones=0.0) if sprung and played.value else None


class StrokePairer:
    """Pairs presses with lifts. It runs all the time, since a take may start with keys down."""

    def __init__(self) -> None:
        self._down: dict[Hashable, Stroke] = {}
        self._lately: deque[Stroke] = deque(maxlen=_REMEMBERED)

    def take(self, cue: cues.Gesture | cues.Hit | cues.Panic, tick: int) -> list[Stroke]:
        """The strokes that a cue completes."""
        done = []
        if isinstance(cue, cues.Lift) and not cue.meant:
            self._down.pop(cue.key, None)
        elif isinstance(cue, cues.Press | cues.Lift) and cue.key in self._down:
            done.append(self._down.pop(cue.key)._replace(end=tick))
        match cue:
            case cues.Press():
                note = Played(0, cue.sound, number=cue.pitch, value=float(cue.velocity))
                self._down[cue.key] = Stroke(tick, tick, note)
            case cues.Hit():
                end, note = tick + round(cue.steps * STEP), Played(0, cue.sound, value=cue.velocity)
                done += (Stroke(tick, end, note.but(number=n)) for n in cue.pitches or (None,))
            case cues.Bend():
                bend = Played(0, cue.sound, "bend", value=cue.position, semitones=cue.semitones)
                done.append(Stroke(tick, tick, bend))
            case cues.Controller():
                done.append(Stroke(tick, tick, Played(0, cue.sound, "cc", cue.number, cue.value)))
            case cues.Panic():
                done += (stroke._replace(end=tick) for stroke in self._down.values())
                self._down.clear()
        self._lately += done
        return done

    def forget(self, before: int) -> None:
        self._down = {key: stroke for key, stroke in self._down.items() if stroke.start >= before}
        self._lately = deque((s for s in self._lately if s.start >= before), _REMEMBERED)

    def held(self) -> Iterable[Stroke]:
        return list(self._down.values())

    def since(self, tick: int) -> list[Stroke]:
        return [s for s in self._lately if s.start >= tick - _EARLY or s.end > tick + _EARLY]


class MidiRecorder:
    def __init__(self, began: int, origin: int, length: int) -> None:
        """`length` is 0 for a first take. An overdub goes round and round in `played`."""
        self.played: list[Played] = []  # in the order of their beats
        self._began, self._origin, self._length = began, origin, length
        self._fresh: list[Stroke] = []
        self._moved: dict[tuple[str, str, int | None], Played] = {}  # the last of each control

    @property
    def count(self) -> int:
        return len(self.played) + len(self._fresh)

    def copy(self) -> "MidiRecorder":
        other = MidiRecorder(self._began, self._origin, self._length)
        other.played, other._fresh, other._moved = self.played[:], self._fresh[:], {**self._moved}
        return other

    def add(self, stroke: Stroke) -> None:
        if stroke.start < self._began - _EARLY and stroke.end <= self._began + _EARLY:
            return  # the end of an earlier phrase
        early = max(self._began - stroke.start, 0)
        end = stroke.end + early if early <= _EARLY else stroke.end
        self._fresh.append(Stroke(stroke.start + early, end, stroke.what))

    def settle(self, now: float) -> None:
        """Writes in what began before now. The rest would be played back as it is played."""
        fresh, self._fresh = self._fresh, []
        for stroke in fresh:
            if stroke.start >= now:
                self._fresh.append(stroke)
            elif len(self.played) < MAX_PLAYED:
                self._write(stroke)

    def finished(self, held: Iterable[Stroke], tick: int, length: int) -> tuple[Played, ...]:
        """The take as it ends on a tick. Keys, wheels and pedals that are down are let go there."""
        for stroke in held:
            self.add(stroke._replace(end=tick))
        self.settle(tick)
        if not self._length:
            tick = min(tick, self._origin + length)
            self._fit(length / BEAT)
        for last in list(self._moved.values()):
            if rest := at_rest(last):
                self._write(Stroke(tick - 1, tick - 1, rest))
        return tuple(self.played[:MAX_PLAYED])

    def _write(self, stroke: Stroke) -> None:
        place, held = stroke.start - self._origin, stroke.end - stroke.start
        if self._length:
            place, held = place % self._length, min(held, self._length)
        played = stroke.what.but(beat=place / BEAT, length=held / BEAT)
        insort(self.played, played, key=BY_BEAT)
        if played.kind != "note":
            self._moved[played.sound, played.kind, played.number] = played

    def _fit(self, beats: float) -> None:
        """Drops what lies past the end, and a first note that was played again just before it."""
        played, early = self.played, _EARLY / BEAT
        opening = played[: bisect_left(played, early, key=BY_BEAT)]
        first = {(each.sound, each.number) for each in opening if each.kind == "note"}
        cut = bisect_left(played, max(beats - early, early), key=BY_BEAT)
        for each in played[cut:]:
            if each.beat >= beats and at_rest(each.but(value=1.0)):  # its release is lost with it
                self._moved[each.sound, each.kind, each.number] = each.but(value=1.0)
        played[cut:] = (
            each
            for each in played[cut:]
            if each.beat < beats
            and not (each.kind == "note" and (each.sound, each.number) in first)
        )
        for index, each in enumerate(played):
            if each.length > beats:
                played[index] = each.but(length=beats)
