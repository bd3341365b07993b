"""Notes that are held by hand, and the wheels that go with them."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from engine.model.pattern import Step
from engine.sequencer import cues
from engine.sequencer.events import Control, Event, Release, Wheel
from engine.sequencer.playhead import Playhead

_MOD_WHEEL = 1


class _HeldKey(NamedTuple):
    press: cues.Press
    serial: int


class LiveNotes:
    def __init__(self) -> None:
        self._held: dict[Hashable, _HeldKey] = {}  # oldest first
        self._mod: dict[str, float] = {}  # by sound id

    def take(self, cue: cues.Gesture, playheads: Mapping[str, Playhead], tick: int) -> list[Event]:
        """A gesture may arrive just after its sound was removed, and then does nothing."""
        events: list[Event] = []
        if isinstance(cue, cues.Lift | cues.Press):
            events = self._lift(cue.key, playheads, tick)
        if isinstance(cue, cues.Lift) or not (playhead := playheads.get(cue.sound)):
            return events
        match cue:
            case cues.Press():
                return events + self._press(cue, playhead, tick)
            case cues.Bend():
                return [Wheel(playhead.sound, cue.position, cue.semitones)]
            case cues.Controller():
                if cue.number == _MOD_WHEEL:
                    self._mod[cue.sound] = cue.value / 127
                return [Control(playhead.sound, cue.number, cue.value)]

    def let_go(self) -> list[Release]:
        held, self._held = self._held, {}
        return [Release(each.serial) for each in reversed(held.values())]

    def _press(self, cue: cues.Press, playhead: Playhead, tick: int) -> list[Event]:
        legato = _has_one_voice(playhead) and bool(self._on(cue.sound))
        step = Step(velocity=cue.velocity, mod=self._mod.get(cue.sound, 0), slide=legato)
        pitches = () if cue.pitch is None else (cue.pitch,)
        ((_, end, note),) = playhead.hit_by_hand(step, pitches, tick, 1)
        if end is not None:
            self._held[cue.key] = _HeldKey(cue, note.serial)
        return [note]

    def _lift(self, key: Hashable, playheads: Mapping[str, Playhead], tick: int) -> list[Event]:
        if not (held := self._held.get(key)):
            return []
        *earlier, last = self._on(held.press.sound)
        playhead, events = playheads.get(held.press.sound), []
        if earlier and last is held and playhead and _has_one_voice(playhead):
            # It glides back to the key that is still down.
            events = [*self._press(earlier[-1].press, playhead, tick), Release(earlier[-1].serial)]
        return [*events, Release(self._held.pop(key).serial)]

    def _on(self, sound: str) -> list[_HeldKey]:
        return [held for held in self._held.values() if held.press.sound == sound]


def _has_one_voice(playhead: Playhead) -> bool:
    """An arpeggiator takes any number of keys."""
    return not (playhead.sound.spec.polyphonic or playhead.sound.arp.on)
