"""Keeps the bar lines of the music as it plays, and counts them for the metronome."""

from engine.model.arrangement.bars import bars_of, what_bars_need
from engine.model.bars.lines import BarLines
from engine.model.bars.metre import Metre
from engine.model.project import Project
from engine.sequencer.clock import STEP, Bars, common_time
from engine.sequencer.events import Click, Event, SetMetre

# Changes of metre. Bars are counted from the music's start or from a slice's, and a slice has at
# most 64 bars in which to change.
_MOST_KEPT = 66


class BarKeeper:
    """The lines are the project's own while the music is stopped, and on the timeline. Otherwise
    the lines that have passed stay where they were, and a new metre starts on the next one."""

    def __init__(self) -> None:
        self.lines = self._written = common_time()
        self._source: tuple[object, ...] = ()
        self._announced = self.lines.metre_at(0)

    def written(self, project: Project) -> Bars:
        """The project's own lines, from its start."""
        if (source := what_bars_need(project)) != self._source:
            self._source, self._written = source, bars_of(project).counted_in(STEP)
        return self._written

    def reset(self, project: Project) -> None:
        self.lines = self.written(project)

    def change(self, metre: Metre, tick: int) -> None:
        """Takes a metre from the first line at or after a tick, in place of any later change."""
        lines = self.lines
        last = lines.sections[-1]
        if last.metre != metre or last.start * STEP >= tick:
            first, *later = lines.changed(lines.ceiling(tick), metre).sections
            self.lines = BarLines((first, *later[-_MOST_KEPT:]), STEP)

    def next_due(self, now: int, *, clicking: bool) -> int:
        """The first tick on which there may be events."""
        return self.lines.next_pulse(now) if clicking else self.lines.ceiling(now)

    def events(self, now: int, *, clicking: bool) -> list[Event]:
        lines, events = self.lines, list[Event]()
        start, _, metre = lines.section_at(now)
        if metre != self._announced or 0 < start * STEP == now:
            self._announced = metre
            events.append(SetMetre(metre))
        if clicking and lines.next_pulse(now) == now:
            events.append(Click(lines.floor(now) == now))
        return events


def carried(tick: int, old: Bars, new: Bars, now: int) -> int:
    """Where something that waits for an old bar line falls among new ones: as many lines ahead."""
    if tick <= now:
        return tick
    ahead = old.bar_at(tick) - old.bar_at(old.ceiling(now))
    return new.start_of(new.bar_at(new.ceiling(now)) + max(ahead, 0))
