"""The arpeggiator: plays the notes that a sound holds one after another."""

import math
from collections.abc import Sequence
from itertools import cycle, islice

from engine.model import dice
from engine.model.harmony.arp import Arp
from engine.model.scales import TOP_NOTE
from engine.model.sound import Sound
from engine.sequencer.clock import BEAT, swung
from engine.sequencer.events import Event, Note, Release, next_serial
from engine.sequencer.processors.interface import Moment, NoteProcessor
from engine.sequencer.processors.voicing import voiced, whole_pitch, with_pitch

_LATE = 4  # a key that misses its line by less than one part in this many still plays it


class Arpeggiator(NoteProcessor):
    def __init__(self) -> None:
        self._runs: dict[str, _Run] = {}  # by sound id, like the next
        self._sounds: dict[str, Sound] = {}
        self._strips: object = None  # that those were taken from

    def process(self, events: Sequence[Event], now: Moment) -> Sequence[Event]:
        passed: list[Event] = []
        pressed: dict[str, list[Note]] = {}
        for event in events:
            if isinstance(event, Note) and event.sound.arp.on:
                pressed.setdefault(event.sound.id, []).append(event)
            else:
                passed.append(event)
        if not (pressed or self._runs):
            return events
        lifted = {event.serial for event in passed if isinstance(event, Release)}
        for key, notes in pressed.items():
            self._runs.setdefault(key, _Run(notes[0].sound))
        for key, run in self._runs.items():
            if key in pressed or not lifted.isdisjoint(run.held):
                run.take_edits(self._sound(key, now))
                passed += run.hold(pressed.get(key, []), lifted, now)
        self._settle()
        return passed

    def play(self, now: Moment) -> Sequence[Event]:
        events: list[Event] = []
        for key, run in self._runs.items():
            if run.due <= now.tick:
                run.take_edits(self._sound(key, now))
                events += run.play(now)
        self._settle()
        return events

    def jump(self, now: Moment) -> None:
        for run in self._runs.values():
            run.join_grid(now)
        self._settle()

    def let_go(self) -> Sequence[Event]:
        runs, self._runs, self.due = self._runs, {}, math.inf
        return [release for run in runs.values() for release in run.end_note()]

    def _sound(self, key: str, now: Moment) -> Sound | None:
        if now.project.strips is not self._strips:
            self._strips, self._sounds = now.project.strips, {s.id: s for s in now.project.sounds()}
        return self._sounds.get(key)

    def _settle(self) -> None:
        self._runs = {key: run for key, run in self._runs.items() if run.held}
        self.due = min((run.due for run in self._runs.values()), default=math.inf)


class _Run:
    """One sound's arpeggio, for as long as it holds any note. Its notes fall on numbered lines."""

    def __init__(self, sound: Sound) -> None:
        self.held: dict[int, Note] = {}  # by serial, oldest first
        self._latched: set[int] = set()  # those of them whose keys are up
        self._sound = sound
        self._zero = self._origin = 0  # line 0 is `origin` ticks after the clock's tick `zero`
        self._of_step = False  # and then it has no lines before 0
        self._next: float = math.inf  # the clock's tick of its next line
        self._count = 0  # notes played
        self._sounding: tuple[int, int] | None = None  # its end, and its serial

    @property
    def due(self) -> float:
        return min(self._next, self._sounding[0]) if self._sounding else self._next

    def take_edits(self, sound: Sound | None) -> None:
        """Notes cannot outlast the arpeggiator, the engine or the sound itself."""
        if not (sound and sound.arp.on and sound.engine == self._sound.engine):
            self._drop(set(self.held))
        self._sound = sound or self._sound
        if self._latched and not self._sound.arp.latch:
            self._drop(self._latched)

    def hold(self, notes: list[Note], lifted: set[int], now: Moment) -> list[Release]:
        """It starts over if none of the notes that it had is still down."""
        continues = any(s not in lifted and s not in self._latched for s in self.held)
        if notes and not any(self._is_key_down(serial) for serial in self.held):
            self._drop(self._latched)
        self.held |= {n.serial: n for n in notes if n.sound.engine == self._sound.engine}
        keys = {serial for serial in self.held if serial in lifted and self._is_key_down(serial)}
        self._latched |= keys if self._sound.arp.latch else set()
        self._drop((self.held.keys() & lifted) - self._latched)
        if notes and not continues:
            self._start(notes[0], now)
        return [] if self.held else self.end_note()

    def join_grid(self, now: Moment) -> None:
        """While the music plays, keys keep to its grid. Otherwise they start one of their own."""
        self._zero, self._origin = now.zero if now.playing else now.tick, 0
        self._of_step = False
        line = self._line_at(now.tick, now)
        late = now.tick - self._tick_of(line, now)
        self._next = now.tick if late * _LATE < self._rate else self._tick_of(line + 1, now)

    def play(self, now: Moment) -> list[Event]:
        """A note starts before the last one ends, so that a full gate is legato."""
        ended = self.end_note()
        if self._next > now.tick or not self.held:
            return [*ended]
        arp, line = self._sound.arp, self._line_at(now.tick, now)
        self._next = following = self._tick_of(line + 1, now)
        if arp.rhythm[line % len(arp.rhythm)] != "x":
            return [*ended]
        note = self._note(line, now)
        self._count += 1
        if self._sound.holds(note.params):
            self._sounding = (
                now.tick + max(round((following - now.tick) * arp.gate), 1),
                note.serial,
            )
        return [note, *ended]

    def end_note(self) -> list[Release]:
        sounding, self._sounding = self._sounding, None
        return [Release(sounding[1])] if sounding else []

    @property
    def _rate(self) -> int:
        return round(self._sound.arp.beats * BEAT)

    def _is_key_down(self, serial: int) -> bool:
        note = self.held.get(serial)
        return note is not None and note.place is None and serial not in self._latched

    def _drop(self, serials: set[int]) -> None:
        self.held = {serial: note for serial, note in self.held.items() if serial not in serials}
        self._latched = self._latched - serials

    def _start(self, first: Note, now: Moment) -> None:
        self._count = 0
        if first.place is None:
            self.join_grid(now)
            return
        self._zero, self._origin, self._next = now.zero, first.place, now.tick
        self._of_step = True
        missed = islice(cycle(self._sound.arp.rhythm), self._line_at(now.tick, now))
        self._count = list(missed).count("x")  # after a locate into the middle of a step

    def _tick_of(self, line: int, now: Moment) -> int:
        swing = self._sound.swing or now.project.swing
        return self._zero + swung(self._origin + line * self._rate, swing, now.bars)

    def _line_at(self, tick: int, now: Moment) -> int:
        """The last line at or before a tick. A step that is nudged early is on its first."""
        line = (tick - self._zero - self._origin) // self._rate
        while self._tick_of(line, now) > tick:
            line -= 1
        return max(line, 0) if self._of_step else line

    def _note(self, line: int, now: Moment) -> Note:
        sound, place = self._sound, self._origin + line * self._rate
        harmony = now.harmony_at(place + self._zero - now.zero)
        held = [note._replace(sound=sound) for note in self.held.values()]
        notes = _ordered(voiced(held, now.project.key, harmony), sound.arp)
        seed, index = dice.sound_seed(now.project.seed, sound.id), self._count % len(notes)
        if sound.arp.mode == "random":
            index = int(dice.roll(seed, dice.ARP, place) * len(notes))
        note, octave = notes[index]
        return with_pitch(note, whole_pitch(note) + 12 * octave)._replace(
            serial=next_serial(),
            noise=dice.scramble(seed, place * 16 + dice.NOISE),
            after=None,
            place=place + self._zero - now.zero,
        )


def _ordered(notes: list[Note], arp: Arp) -> list[tuple[Note, int]]:
    """One pass, as each note and the octaves that it is raised. No pitch comes twice."""
    by_pitch: dict[int, tuple[Note, int]] = {}
    for octave in range(arp.octaves):
        for note in notes:
            if (pitch := whole_pitch(note) + 12 * octave) <= TOP_NOTE:
                by_pitch.setdefault(pitch, (note, octave))
    pitches = list(by_pitch) if arp.mode == "played" else sorted(by_pitch)
    if arp.mode == "down":
        pitches.reverse()
    elif arp.mode == "up-down":
        pitches += pitches[-2:0:-1]
    return [by_pitch[pitch] for pitch in pitches]
