"""Where bar lines fall as the metre changes, and positions written as bar.beat."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import Generic, NamedTuple, TypeVar

from engine.model.bars.metre import STEPS_A_BEAT, Metre
from engine.model.errors import UserError, counted, quoted

Time = TypeVar("Time", int, float)
Other = TypeVar("Other", int, float)

_START, _BAR = attrgetter("start"), attrgetter("bar")
_POSITION = re.compile(r"([0-9]{1,7})(?:\.([0-9]{1,3})(?:\.([0-9]{1,3}(?:\.[0-9]{1,9})?))?)?")


class Section(NamedTuple):
    """A run of bars in one metre. The next section may cut its last bar short."""

    start: int  # steps
    bar: int  # the number of its first bar, from 0
    metre: Metre


@dataclass(frozen=True, slots=True)
class BarLines(Generic[Time]):
    """Times are in beats, unless `counted_in` has given them another unit. Bars count from 0, and
    only text counts from 1. The first section also runs backwards, and the last never ends."""

    sections: tuple[Section, ...]
    step: Time  # how long a step is

    def counted_in(self, step: Other) -> "BarLines[Other]":
        return BarLines(self.sections, step)

    def section_at(self, time: float) -> Section:
        return self.sections[self._index(time)]

    def metre_at(self, time: float) -> Metre:
        return self.section_at(time).metre

    def bar_at(self, time: float) -> int:
        start, bar, metre = self.section_at(time)
        return bar + (int(time // self.step) - start) // metre.steps

    def start_of(self, bar: int) -> Time:
        start, first, metre = self.sections[max(bisect_right(self.sections, bar, key=_BAR) - 1, 0)]
        return (start + (bar - first) * metre.steps) * self.step

    def around(self, time: float) -> tuple[Time, Time]:
        """The start and the end of the bar that holds a time."""
        sections, index, steps = self.sections, self._index(time), int(time // self.step)
        first, _, metre = sections[index]
        length = metre.steps
        start = steps - (steps - first) % length
        end = start + length
        if index + 1 < len(sections):
            end = min(end, sections[index + 1].start)
        return start * self.step, end * self.step

    def bars_at(self, time: float) -> float:
        """The bars that have passed, with a fraction."""
        start, end = self.around(time)
        return self.bar_at(time) + (time - start) / (end - start)

    def after(self, bars: float) -> float:
        """The time at which some bars have passed, which may have a fraction."""
        whole, part = divmod(bars, 1)
        start = self.start_of(int(whole))
        return start + part * (self.start_of(int(whole) + 1) - start)

    def floor(self, time: float) -> Time:
        """The last bar line at or before a time."""
        return self.around(time)[0]

    def ceiling(self, time: float) -> Time:
        """The first bar line at or after a time."""
        start, end = self.around(time)
        return start if start >= time else end

    def next_on(self, grid: Time, time: float) -> Time:
        """The first line, at or after a time, of a grid that starts afresh with each bar."""
        start, end = self.around(time)
        return min(start - int((start - time) // grid) * grid, end)

    def next_pulse(self, time: float) -> Time:
        """The first pulse of the metre at or after a time."""
        return self.next_on(self.metre_at(time).pulse_steps * self.step, time)

    def between(self, start: float, end: float) -> Iterator[tuple[int, Time]]:
        """Each bar that starts from one time until before another, with its start."""
        bar = self.bar_at(self.ceiling(start))
        while (time := self.start_of(bar)) < end:
            yield bar, time
            bar += 1

    def changed(self, time: float, metre: Metre) -> "BarLines[Time]":
        """With one metre from a time on, where a bar then starts."""
        section = Section(int(time // self.step), self.bar_at(self.ceiling(time)), metre)
        kept: tuple[Section, ...] = tuple(s for s in self.sections if s.start < section.start)
        if kept and _continues(kept[-1], section):
            return BarLines(kept, self.step)
        return BarLines((*kept, section), self.step)

    def renumbered(self, by: int) -> "BarLines[Time]":
        return BarLines(tuple(s._replace(bar=s.bar + by) for s in self.sections), self.step)

    def near(self, time: float) -> "BarLines[Time]":
        """With only the sections that a playhead at a time has just left, is in, or comes to."""
        index = self._index(time)
        return BarLines(self.sections[max(index - 2, 0) : index + 3], self.step)

    def show(self, time: float, *, exact: bool = True) -> str:
        """A position as bar.beat, from 1.1. Its beats are the metre's pulses, so a bar of 7/8 runs
        to 1.7. If `exact`, one between pulses has a third number: the step within the pulse."""
        steps = round(time / self.step, 3) if exact else time // self.step
        time = steps * self.step
        within = steps - self.floor(time) / self.step
        pulse, step = divmod(within, self.metre_at(time).pulse_steps)
        text = f"{self.bar_at(time) + 1}.{int(pulse) + 1}"
        return f"{text}.{round(step + 1, 3):g}" if exact and step else text

    def show_length(self, start: float, end: float) -> str:
        """A stretch in whole bars, and then in the beats that `show` counts."""
        bars = int(round(self.bars_at(end) - self.bars_at(start), 6))
        rest = self.after(self.bars_at(start) + bars)
        beats = round((end - rest) / self.step / self.metre_at(rest).pulse_steps, 3)
        parts = ((bars, "bar"), (beats, "beat"))
        return " ".join(f"{n:g} {unit}{'s' * (n != 1)}" for n, unit in parts if n) or "0 beats"

    def read(self, text: str) -> float:
        """The time of a position in the form that `show` gives. A bar alone is its start."""
        found = _POSITION.fullmatch(text.strip())
        numbers = [float(part or 1) - 1 for part in found.groups()] if found else [-1]
        if min(numbers) < 0:
            raise UserError(f"a position is bar.beat from 1.1, such as 5.3, not {quoted(text)}")
        bar, pulse, step = int(numbers[0]), numbers[1], numbers[2]
        start, end = self.start_of(bar), self.start_of(bar + 1)
        metre = self.metre_at(start)
        if step >= metre.pulse_steps:
            most = counted(metre.pulse_steps, "step")
            raise UserError(f"there is no {text.strip()}: a beat of {metre} has {most}")
        if (time := start + (pulse * metre.pulse_steps + step) * self.step) >= end:
            last = self.show(end - self.step, exact=False)
            raise UserError(f"there is no {text.strip()}: that bar of {metre} ends with {last}")
        return time

    def _index(self, time: float) -> int:
        if len(self.sections) == 1:
            return 0
        return max(bisect_right(self.sections, time // self.step, key=_START) - 1, 0)


def bar_lines(first: Metre, changes: Iterable[tuple[float, Metre]] = ()) -> BarLines[float]:
    """The lines of a metre from beat 0, and of changes of it on rising beats."""
    sections = [Section(0, 0, first)]
    for beat, metre in changes:
        last, start = sections[-1], round(beat * STEPS_A_BEAT)
        section = Section(start, last.bar - (last.start - start) // last.metre.steps, metre)
        if start == last.start:
            sections[-1] = section
        elif not _continues(last, section):
            sections.append(section)
    return BarLines(tuple(sections), 1 / STEPS_A_BEAT)


def _continues(earlier: Section, later: Section) -> bool:
    steps = (later.bar - earlier.bar) * earlier.metre.steps
    return later.metre == earlier.metre and later.start == earlier.start + steps
