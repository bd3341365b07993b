"""Collects the sequencer's events for the mixer, and its faults for the user."""

from collections import deque
from collections.abc import Mapping

from engine.model.project import Project
from engine.model.remixing import remixed
from engine.model.targets import Target
from engine.sequencer.clock import Clock, frame_at
from engine.sequencer.events import Duck, Event, Note, Ramp, Segment, SetClock, SetMix, Timed


class EventOutput:
    def __init__(self, project: Project) -> None:
        self.faults: deque[str] = deque(maxlen=64)
        self.ringing_out = False  # after a stop, tails keep the settings that they had
        self.open_strips, self.audible = project.audible(), audible_in(project)
        self._heard, self._only_ducking = project, _only_ducking(project)
        self._ramps: Mapping[Target, Segment] = {}
        self._tempo: SetClock | None = None
        self._reported: set[str] = set()
        self._events: list[Timed] = []

    def send(self, instant: float, *events: Event) -> None:
        """Drops a note whose sound has been muted, or changed engine, since it was decided."""
        frame, audible = frame_at(instant), self.audible
        self._events += [
            (frame, event)
            for event in events
            if not isinstance(event, Note) or audible.get(event.sound.id) == event.sound.engine
        ]
        if self._only_ducking:
            notes = (e for e in events if isinstance(e, Note) and e.sound.id in self._only_ducking)
            self._events += [(frame, Duck(note.sound, note.velocity)) for note in notes]

    def set_mix(self, instant: float, heard: Project) -> None:
        if not self.ringing_out and heard is not self._heard:
            gone, come = remixed(self._heard, heard)
            for strip in gone:
                for sound in strip.sounds:
                    self.audible.pop(sound.id, None)
            for strip, is_open in come:
                self.audible |= {s.id: s.engine for s in strip.sounds if is_open and not s.mute}
            if gone or come:
                self.open_strips, self._only_ducking = heard.audible(), _only_ducking(heard)
            self._heard = heard
            self.send(instant, SetMix(heard))

    def ramp(self, instant: float, ramps: Mapping[Target, Segment], clock: Clock) -> None:
        """Sends what has changed of the ramps, and of the clock that they run on."""
        if self.ringing_out:
            return
        if ramps and (tempo := SetClock(*clock.line)) != self._tempo:
            self._tempo = tempo
            self.send(instant, tempo)
        self._replace_ramps(instant, ramps)

    def hold_ramps(self, instant: float, tick: int) -> None:
        held = {target: Segment.level(each.at(tick)) for target, each in self._ramps.items()}
        self._replace_ramps(instant, held)

    def _replace_ramps(self, instant: float, ramps: Mapping[Target, Segment]) -> None:
        old, self._ramps = self._ramps, ramps
        if ramps is not old:
            changed = (
                target for target in {**old, **ramps} if old.get(target) != ramps.get(target)
            )
            self.send(instant, *(Ramp(target, ramps.get(target)) for target in changed))

    def repeat(self, instant: float, clock: Clock) -> None:
        """Sends the whole state of the mix, for a new mixer."""
        self._tempo = SetClock(*clock.line)
        ramps = (Ramp(target, segment) for target, segment in self._ramps.items())
        self.send(instant, SetMix(self._heard), self._tempo, *ramps)

    def drain(self) -> list[Timed]:
        events, self._events = self._events, []
        return events

    def report_fault(self, source: str, fault: str) -> None:
        """Each source is reported once, until `forget_faults`."""
        if source not in self._reported:
            self._reported.add(source)
            self.faults.append(fault)

    def forget_faults(self) -> None:
        self._reported.clear()


def _only_ducking(project: Project) -> set[str]:
    """The ids of the sounds that duck a soloed strip, and that nothing but the solo silences."""
    sources = {sound.duck_source for s in project.strips if s.solo for sound in s.sounds}
    others = (s for s in project.strips if not (s.solo or s.mute)) if sources else ()
    return {
        sound.id for s in others for sound in s.sounds if sound.id in sources and not sound.mute
    }


def audible_in(project: Project) -> dict[str, str]:
    """The engine of each sound that mutes and solos let through, by id."""
    open_strips = project.audible()
    sounds = (s for strip in project.strips if strip.id in open_strips for s in strip.sounds)
    return {sound.id: sound.engine for sound in sounds if not sound.mute}
