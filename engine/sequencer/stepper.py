"""Turns the steps that are due into notes in the queue."""

import math
from collections.abc import Hashable

from engine.model.project import Project
from engine.sequencer.bar_keeper import carried
from engine.sequencer.clock import STEP, Bars
from engine.sequencer.event_output import EventOutput, audible_in
from engine.sequencer.overrides import Overrides
from engine.sequencer.playhead import Playhead
from engine.sequencer.queue import NoteQueue
from engine.sequencer.step_notes import StepNote, scaled

NO_FILL = range(0)
ENDLESS_FILL = range(2**62)


class Stepper:
    def __init__(self, queue: NoteQueue, overrides: Overrides, output: EventOutput) -> None:
        self.fill = NO_FILL  # the ticks for which a player has asked for a fill
        self.slice_fills: tuple[range, ...] = ()  # and those for which the song has
        self._queue, self._overrides, self._output = queue, overrides, output

    def play(
        self,
        project: Project,
        playhead: Playhead,
        now: int,
        end: float = math.inf,
        owner: Hashable = None,
        gain: float = 1,
    ) -> None:
        while playhead.due <= now and playhead.next_tick < end:
            try:
                notes = playhead.decide(project, self.fill_at(project, playhead.next_tick))
                if playhead.due < self._overrides.mutes_due <= playhead.next_tick:
                    notes = self._after_mute(project, playhead.sound.id, notes)
                self._queue.add_notes(scaled(notes, gain), owner)
                playhead.move_on(now, project.swing)
            except Exception as error:  # one sound's fault must not stop the others
                playhead.due, sound = now + STEP, playhead.sound
                self._output.report_fault(sound.id, f"{sound.name} fell silent: {error!r}")

    def fill_at(self, project: Project, tick: int) -> range:
        """The fill that a tick lies in, if any."""
        if project.fill:
            return ENDLESS_FILL
        for fill in self.slice_fills:
            if tick in fill:
                return fill
        return self.fill

    def end_single_fill(self) -> None:
        if self.fill != ENDLESS_FILL:
            self.fill = NO_FILL

    def shift(self, ticks: int) -> None:
        """Follows a jump in the music. A single fill keeps its distance from the playhead."""
        if self.fill != ENDLESS_FILL and self.fill:
            self.fill = range(self.fill.start + ticks, self.fill.stop + ticks)

    def rebar(self, old: Bars, new: Bars, now: int) -> None:
        """A single fill keeps to the bar lines as they move."""
        if self.fill != ENDLESS_FILL and self.fill:
            start, stop = (carried(end, old, new, now) for end in (self.fill.start, self.fill.stop))
            self.fill = range(start, stop)

    def _after_mute(self, project: Project, key: str, notes: list[StepNote]) -> list[StepNote]:
        """An early step belongs to its bar, so it waits for a queued mute of its sound to land."""
        waits = notes and self._overrides.mutes
        if not (waits and (key in self._output.audible) != (key in audible_in(project))):
            return notes
        late = max(self._overrides.mutes_due - notes[0].start, 0)
        return [StepNote(start + late, end and end + late, note) for start, end, note in notes]
