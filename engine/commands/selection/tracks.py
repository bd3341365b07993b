"""What steps and a pattern's notes share: they lie on tracks, and their time is in steps."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from engine.commands.selection.pitched import NOTE, Pitched
from engine.commands.selection.things import NEW, Change, Item
from engine.model.arrangement.timeline import TimedNote
from engine.model.bars.metre import STEPS_A_BEAT
from engine.model.errors import UserError
from engine.model.fields import Field, field_named, fields_of
from engine.model.harmony.step_chords import IN_KEY, StepChords
from engine.model.kinds import clamp
from engine.model.pattern import NOTE_VALUES, STEPS, Step
from engine.model.sound import Sound

_VALUES = {k: v for k, v in fields_of(Step).items() if k not in (NOTE, "degrees", "pitches")}


class OnTracks(Pitched):
    """Each item's value is a step. An engine's parameter is a value too: it is locked."""

    STEP = 1
    COUNTED = True
    last = STEPS

    @abstractmethod
    def sound_on(self, row: int) -> Sound: ...

    def per_beat(self, row: int) -> float:
        return STEPS_A_BEAT * self.project.track_of(self.sound_on(row)).speed

    def chords(self, row: int) -> StepChords:
        return StepChords(self.sound_on(row), self.project.tuning)

    def field(self, item: Item, name: str) -> Field:
        fields = {**self.sound_on(item.row).spec.params, **_VALUES, NOTE: self.note_field()}
        return field_named(name, fields, "value")

    def value(self, item: Item, name: str) -> Any:
        if name == NOTE or name in _VALUES:
            return super().value(item, name)
        return item.value.locks.get(name, self.sound_on(item.row).param(name))

    def changed(self, item: Item, name: str, change: Change) -> Item:
        step: Step = item.value
        if name != NOTE and name not in _VALUES:
            locks = {**step.locks, name: change(self.value(item, name))}
            return item._replace(value=step.but(locks=locks))
        item = super().changed(item, name, change)
        if name in NOTE_VALUES and step.own:
            shared = getattr(item.value, name)
            values = (change(getattr(step.for_note(i), name)) for i in range(len(step.own)))
            own = {
                index: step.own[index].but(**{name: None if value == shared else value})
                for index, value in enumerate(values)
            }
            item = item._replace(value=item.value.with_own(own))
        return item

    def timing(self, item: Item) -> float:
        return float(item.start + item.value.nudge)

    def retimed(self, item: Item, time: float) -> Item:
        return item._replace(start=time, value=item.value.but(nudge=0.0))

    def loosened(self, item: Item, late: float, force: float) -> Item:
        return self.harder(item._replace(value=_later(item.value, late)), force)

    def past_the_end(self) -> UserError:
        return UserError(
            f"there is no room: a pattern has {STEPS} steps. For a longer part, lower the sound's "
            "speed, or paste it into a sequence on the timeline"
        )

    def remark(self, items: Sequence[Item]) -> str:
        for sound, starts in self._by_sound(items):
            track = self.project.track_of(sound)
            if track.length and not starts <= {
                number - 1 for number in track.loop(self.project.bar)
            }:
                return f"some lie outside {sound.name}'s loop of {track.length} steps"
        return ""

    def _by_sound(self, items: Sequence[Item]) -> list[tuple[Sound, set[float]]]:
        found: dict[str, tuple[Sound, set[float]]] = {}
        for item in items:
            sound = self.sound_on(item.row)
            found.setdefault(sound.id, (sound, set()))[1].add(item.start)
        return list(found.values())

    def timed_note(self, item: Item, pitch: int, note: Step) -> TimedNote:
        per_beat = self.per_beat(item.row)
        start, length = max(self.timing(item), 0) / per_beat, note.length / per_beat
        return TimedNote(NEW, start, length, pitch, note.velocity, note.chance, note.slide)

    def step_item(self, note: TimedNote, row: int) -> Item:
        """A note as a step of its own, which may lie between two."""
        kind: Any = _VALUES["length"].kind
        length = kind.fit(note.length * self.per_beat(row))
        step = IN_KEY.but(
            length=length, velocity=note.velocity, chance=note.chance, slide=note.slide
        )
        return Item(NEW, round(note.start * self.per_beat(row), 6), math.ceil(length), row, step)

    def on_grid(self, item: Item) -> Item:
        """An item that lies between steps goes on the nearer, and is nudged the rest of the way."""
        place = math.ceil(item.start - 0.5)
        if place >= STEPS:
            raise self.past_the_end()
        return item._replace(start=place, value=_later(item.value, item.start - place))

    def crowded(self, item: Item) -> UserError:
        name = self.sound_on(item.row).name
        return UserError(
            f"two {self.NOUN}s would fall on step {item.start + 1:g} of {name}. To play finer "
            "notes, raise its speed"
        )


def _later(step: Step, by: float) -> Step:
    return step.but(nudge=round(clamp(step.nudge + by, -0.5, 0.5), 3) + 0.0) if by else step
