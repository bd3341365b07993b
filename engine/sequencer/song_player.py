"""Tracks the song's current and next slice."""

from typing import NamedTuple

from engine.model.arrangement.song import Slice, Song
from engine.model.project import Project
from engine.sequencer.bar_keeper import BarKeeper
from engine.sequencer.reports import Entered


class Turn(NamedTuple):
    tick: int
    to: Entered
    ends: bool  # the music stops there, ready on the first slice


class SongPlayer:
    """The music's ticks run straight on through Go and loops; `shift` gives the song's own, and
    `bar_shift` the numbers of its bars."""

    def __init__(self, bars: BarKeeper) -> None:
        self._bars = bars
        self.slice: str | None = None
        self.start = 0
        self.shift = self.bar_shift = 0
        self._first_bar = 0  # the number of the bar on which the slice started
        self.turn: Turn | None = None
        self._go: str | None = None
        self._later: tuple[Slice, ...] = ()  # the slices after this one, in case it is removed
        self._searched: tuple[tuple[Slice, ...], str | None] | None = None
        self._index: int | None = None
        self._bars_before = 0
        self._entered = 0  # slices, ever
        self._unheard: list[Entered] = []  # the last of them, which the session has yet to apply
        self._cached: tuple[Project, Entered, Project] | None = None

    def caught_up(self, project: Project, slices_heard: int) -> Project:
        """A project from the session, taken through the slices that it has yet to hear of."""
        self._unheard = self._unheard[len(self._unheard) - (self._entered - slices_heard) :]
        for entered in self._unheard:
            project = entered.applied_to(project)
        return project

    def project_after(self, project: Project, turn: Turn) -> Project:
        """The project after a turn. It is cached, so that each look at it sees the same object."""
        seen = self._cached
        if not (seen and seen[0] is project and seen[1] == turn.to):
            seen = self._cached = project, turn.to, turn.to.applied_to(project)
        return seen[2]

    def take(self, project: Project, turn: Turn) -> Project:
        self._entered += 1
        self._unheard.append(turn.to)
        self.seat(turn.to.slice, turn.tick)
        return self.project_after(project, turn)

    def locate(self, song: Song, position: int) -> None:
        index = song.index_at(self._bars.lines.bar_at(position))
        self.slice, self._go = None if index is None else song.slices[index].id, None
        self._first_bar, self.shift, self.bar_shift = song.bars_before(index or 0), 0, 0
        self.start = self._bars.lines.start_of(self._first_bar)

    def seat(self, slice_id: str | None, start: int) -> None:
        self.slice, self.start, self._go = slice_id, start, None
        self._first_bar = self._bars.lines.bar_at(start)
        self.shift = self.bar_shift = 0  # until it is planned

    def go(self, slice_id: str) -> None:
        self._go = slice_id

    def plan(self, project: Project, now: int, *, once: bool) -> None:
        """Works out the next turn. With `once`, nothing repeats."""
        song, lines = project.song, self._bars.lines
        index, soonest = self._find_place(project), lines.ceiling(now)
        row = None if index is None else song.slices[index]
        tick = max(lines.start_of(self._first_bar + row.bars), soonest) if row else soonest
        first = Entered(song.slices[0].id if song.slices else "", anew=True)
        if self._go and song.index(self._go) is not None:
            self.turn = Turn(soonest, Entered(self._go, anew=False), ends=False)
        elif row and row.loop and not once:
            self.turn = Turn(tick, Entered(row.id, anew=False), ends=False)
        elif following := self._following(song, index):
            self.turn = Turn(tick, Entered(following, anew=False), ends=False)
        elif not song.slices:  # the patterns play on, so that they can be captured
            self.slice, self.turn = None, Turn(tick, first, ends=True) if once else None
        else:
            over = self.slice is not None and (once or not project.song_loop)
            self.turn = Turn(tick, first, ends=over)

    def fills(self, song: Song) -> tuple[range, ...]:
        """The ticks on which this slice and the next ask for a fill. Call it after `plan`."""
        if self._index is None or not self.turn:
            return ()
        own = self._fill(song.slices[self._index], self._first_bar)
        coming = song.slices[song.index(self.turn.to.slice) or 0]
        later = self._fill(coming, self._bars.lines.bar_at(self.turn.tick))
        return range(own.start, min(own.stop, self.turn.tick)), later

    def _fill(self, row: Slice, first_bar: int) -> range:
        lines, end = self._bars.lines, first_bar + row.bars
        start = {"on": first_bar, "last": end - 1, "off": end}[row.fill]
        return range(lines.start_of(start), lines.start_of(end))

    def _find_place(self, project: Project) -> int | None:
        """The slice's index. The song is searched only when it or the slice has changed."""
        song = project.song
        if (
            self._searched is None
            or self._searched[0] is not song.slices
            or self._searched[1] != self.slice
        ):
            self._searched, self._index = (song.slices, self.slice), song.index(self.slice)
            if self._index is not None:
                self._later = song.slices[self._index + 1 :]
                self._bars_before = song.bars_before(self._index)
        if self._index is not None:
            self.shift = self._bars.written(project).start_of(self._bars_before) - self.start
            self.bar_shift = self._bars_before - self._first_bar
        return self._index

    def _following(self, song: Song, index: int | None) -> str | None:
        if index is not None:
            return self._later[0].id if self._later else None
        left = {row.id for row in song.slices} if self.slice else set()
        return next((row.id for row in self._later if row.id in left), None)
