"""Which slice of the song is playing, and which comes next."""

from typing import NamedTuple

from engine.model.project import Project
from engine.model.song import Song
from engine.sequencer.clock import BAR, next_multiple
from engine.sequencer.reports import Entered


class Turn(NamedTuple):
    tick: int
    to: Entered
    ends: bool  # the music stops there, ready on the first slice


class Conductor:
    """The music's ticks run straight on through Go and loops; `shift` gives the song's own."""

    def __init__(self) -> None:
        self.slice: str | None = None
        self.start = 0
        self.shift = 0
        self.turn: Turn | None = None
        self._go: str | None = None
        self._later: list[str] = []  # the slices after this one, in case it is removed

    def locate(self, song: Song, position: int) -> None:
        index = song.index_at(position // BAR)
        self.slice, self._go = None if index is None else song.slices[index].id, None
        self.start = song.bars_before(index or 0) * BAR

    def seat(self, slice_id: str | None, start: int) -> None:
        self.slice, self.start, self._go = slice_id, start, None

    def go(self, slice_id: str) -> None:
        self._go = slice_id

    def plan(self, project: Project, now: int, *, once: bool) -> None:
        """Works out the next turn. With `once`, nothing repeats."""
        song, soonest = project.song, next_multiple(now, BAR)
        index = song.index(self.slice)
        if index is not None:
            self._later = [row.id for row in song.slices[index + 1 :]]
            self.shift = song.bars_before(index) * BAR - self.start
        first = Entered(song.slices[0].id if song.slices else "", anew=True)
        tick = (
            soonest if index is None else max(self.start + song.slices[index].bars * BAR, soonest)
        )
        following = next((key for key in self._later if song.index(key) is not None), None)
        if self._go and song.index(self._go) is not None:
            self.turn = Turn(soonest, Entered(self._go, anew=False), ends=False)
        elif index is not None and song.slices[index].loop and not once:
            self.turn = Turn(tick, Entered(song.slices[index].id, anew=False), ends=False)
        elif following:
            self.turn = Turn(tick, Entered(following, anew=False), ends=False)
        else:
            self.turn = Turn(tick, first, ends=once or not (project.song_loop and song.slices))
