"""How long a render of some bars is."""

from engine.model.arrangement.bars import bars_of
from engine.model.bars.lines import bar_lines
from engine.model.project import Project
from engine.sequencer.clock import BEAT, STEP, Bars
from engine.sequencer.timeline.player import loop_of


class BarCount:
    """Lengths are in ticks from the render's start."""

    def __init__(self, project: Project, position: int, bars: float) -> None:
        self._bars, self._lines = bars, bar_lines(project.bar).counted_in(STEP)
        self._position = position
        lines = bars_of(project).counted_in(STEP)
        self.length = _length(lines, _repeated(project, lines, position), position, bars)

    def follow(self, project: Project, tick: float) -> None:
        """A script may give the patterns another metre, from the next bar line."""
        lines, start = self._lines, self._position
        if project.mode == "pattern" and project.bar != lines.sections[-1].metre:
            self._lines = lines.changed(lines.ceiling(start + tick), project.bar)
            self.length = _length(self._lines, range(0), start, self._bars)


def _repeated(project: Project, lines: Bars, position: int) -> range:
    """The ticks that an arrangement ends up going round, if any."""
    if project.mode != "song":
        return loop_of(project) if project.mode == "timeline" else range(0)
    bar = 0
    for row in project.song.slices:
        start, bar = lines.start_of(bar), bar + row.bars
        if row.loop and lines.start_of(bar) > position:
            return range(start, lines.start_of(bar))
    return range(lines.start_of(bar) if project.song_loop else 0)


def _length(lines: Bars, loop: range, position: int, bars: float) -> float:
    if len(lines.sections) == 1:
        return bars * lines.metre_at(0).beats * BEAT
    end = lines.bars_at(position) + bars
    if not loop or position >= loop.stop or end <= lines.bars_at(loop.stop):
        return lines.after(end) - position
    top = lines.bars_at(loop.start)
    laps, left = divmod(end - top, lines.bars_at(loop.stop) - top)
    return laps * len(loop) + lines.after(top + left) - position
