"""Notes that are held by hand, and the wheels that go with them."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from engine.model.pattern import Step
from engine.sequencer import cues
from engine.sequencer.event_output import EventOutput
from engine.sequencer.events import Control, Release, Wheel
from engine.sequencer.playhead import Playhead

_MOD_WHEEL = 1


class _HeldKey(NamedTuple):
    press: cues.Press
    serial: int


class LiveNotes:
    def __init__(self, output: EventOutput) -> None:
        self._output = output
        self._held: dict[Hashable, _HeldKey] = {}  # oldest first
        self._mod: dict[str, float] = {}  # by sound id

    def take(
        self, cue: cues.Gesture, playheads: Mapping[str, Playhead], instant: float, tick: int
    ) -> None:
        """A gesture may arrive just after its sound was removed, and then does nothing."""
        if isinstance(cue, cues.Lift | cues.Press):
            self._lift(cue.key, playheads, instant, tick)
        if isinstance(cue, cues.Lift) or not (playhead := playheads.get(cue.sound)):
            return
        match cue:
            case cues.Press():
                self._press(cue, playhead, instant, tick)
            case cues.Bend():
                self._output.send(instant, Wheel(playhead.sound, cue.position, cue.semitones))
            case cues.Controller():
                if cue.number == _MOD_WHEEL:
                    self._mod[cue.sound] = cue.value / 127
                self._output.send(instant, Control(playhead.sound, cue.number, cue.value))

    def let_go(self, instant: float) -> None:
        while self._held:
            self._output.send(instant, Release(self._held.popitem()[1].serial))

    def _press(self, cue: cues.Press, playhead: Playhead, instant: float, tick: int) -> None:
        legato = not playhead.sound.spec.polyphonic and bool(self._on(cue.sound))
        step = Step(velocity=cue.velocity, mod=self._mod.get(cue.sound, 0), slide=legato)
        pitches = () if cue.pitch is None else (cue.pitch,)
        for _, end, note in playhead.hit_by_hand(step, pitches, tick, 1):
            self._output.send(instant, note)
            if end is not None:
                self._held[cue.key] = _HeldKey(cue, note.serial)

    def _lift(
        self, key: Hashable, playheads: Mapping[str, Playhead], instant: float, tick: int
    ) -> None:
        if not (held := self._held.get(key)):
            return
        *earlier, last = self._on(held.press.sound)
        playhead = playheads.get(held.press.sound)
        if earlier and last is held and playhead and not playhead.sound.spec.polyphonic:
            # One voice: it glides back to the key that is still down.
            self._press(earlier[-1].press, playhead, instant, tick)
            self._output.send(instant, Release(earlier[-1].serial))
        self._output.send(instant, Release(self._held.pop(key).serial))

    def _on(self, sound: str) -> list[_HeldKey]:
        return [held for held in self._held.values() if held.press.sound == sound]
