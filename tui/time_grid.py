"""The grid that a cursor and a ruler keep to, through any changes of metre."""

import math
from typing import NamedTuple

from engine.model.bars.lines import BarLines
from engine.model.bars.metre import Metre

_WHOLE_NOTE = 4  # beats; a grid this coarse is one of bars, however long they are


class TimeGrid(NamedTuple):
    """Lines about `size` beats apart. A fine grid starts afresh with each bar. A coarse one keeps
    to every first, second or fourth bar line, and so on."""

    bars: BarLines[float]
    size: float

    def name(self, beat: float) -> str:
        count = self._bars_apart(self.bars.metre_at(beat))
        return f"{count} bar{'s' * (count > 1)}" if count else f"1/{_WHOLE_NOTE / self.size:g}"

    def floor(self, beat: float) -> float:
        """The last line at or before a beat."""
        _, first, metre = self.bars.section_at(beat)
        if count := self._bars_apart(metre):
            bar = self.bars.bar_at(beat) // count * count
            return self.bars.start_of(max(bar, first) if first else bar)
        start = self.bars.floor(beat)
        return start + (beat - start) // self.size * self.size

    def after(self, beat: float) -> float:
        """The first line after a beat."""
        bars, line = self.bars, self.floor(beat)
        bar = bars.bar_at(line)
        if count := self._bars_apart(bars.metre_at(line)):
            end = bars.start_of((bar // count + 1) * count)
            changes = (s.start * bars.step for s in bars.near(line).sections)
            return min([end, *(change for change in changes if change > line)])
        return min(line + self.size, bars.start_of(bar + 1))

    def before(self, beat: float) -> float:
        """The last line before a beat."""
        return self.floor(beat - 1e-6)

    def moved(self, beat: float, lines: int) -> float:
        """So many lines later or earlier, and as far past its line as it was."""
        line = start = self.floor(beat)
        for _ in range(abs(lines)):
            line = self.after(line) if lines > 0 else self.before(line)
        return beat + (line - start)

    def between(self, start: float, end: float) -> list[float]:
        lines = [self.after(self.before(start))]
        while lines[-1] < end:
            lines.append(self.after(lines[-1]))
        return lines[:-1]

    def _bars_apart(self, metre: Metre) -> int:
        """0 for a grid within the bar."""
        if self.size < min(metre.beats, _WHOLE_NOTE):
            return 0
        return int(2 ** max(round(math.log2(self.size / metre.beats)), 0))
