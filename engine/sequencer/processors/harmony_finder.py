"""Finds the chord and the transposition at a place in the music."""

from engine.model.arrangement.song import Slice
from engine.model.harmony.progression import chord_at
from engine.model.project import Project
from engine.model.targets import Target
from engine.sequencer.bar_keeper import BarKeeper
from engine.sequencer.processors.interface import Harmony
from engine.sequencer.song_player import SongPlayer
from engine.sequencer.timeline.overlays import Overlays

_CHORDS, _TRANSPOSE = Target("project", "chords"), Target("project", "transpose")


class HarmonyFinder:
    """A progression starts with the music, or else with the slice or the point that sets it."""

    def __init__(self, bars: BarKeeper, song_player: SongPlayer, overlays: Overlays) -> None:
        self._bars, self._song_player, self._overlays = bars, song_player, overlays
        self._slices: tuple[Slice, ...] = ()
        self._bars_in: dict[str | None, int] = {}  # of its progression, as each slice starts

    def at(self, base: Project, tick: int) -> Harmony:
        """The tick is near the playhead. It may lie in the next slice, for an early note."""
        if base.mode == "song":
            return self._in_song(base, tick)
        chords, transpose, since = base.chords, base.transpose, 0
        if base.mode == "timeline" and self._overlays:
            chords, since = self._overlays.point_at(_CHORDS, tick) or (chords, 0)
            transpose, _ = self._overlays.point_at(_TRANSPOSE, tick) or (transpose, 0)
        return self._harmony(chords, transpose, tick, since)

    def _in_song(self, project: Project, tick: int) -> Harmony:
        player, turn = self._song_player, self._song_player.turn
        key, start = player.slice, player.start
        if turn and tick >= turn.tick and not turn.ends:
            project, key, start = player.project_after(project, turn), turn.to.slice, turn.tick
        if project.song.slices is not self._slices:
            self._slices, self._bars_in, count = project.song.slices, {}, 0
            for row in self._slices:
                self._bars_in[row.id] = count = count if row.chords is None else 0
                count += row.bars
        passed = self._bars_in.get(key, 0)
        return self._harmony(project.chords, project.transpose, tick, start, passed)

    def _harmony(
        self, chords: str, transpose: int, tick: int, since: int, passed: int = 0
    ) -> Harmony:
        if not chords:
            return Harmony(transpose, None)
        lines = self._bars.lines
        bars = lines.bars_at(max(tick, since)) - lines.bar_at(since)
        return Harmony(transpose, chord_at(chords, passed + bars))
