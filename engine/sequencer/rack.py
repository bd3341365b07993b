"""The players of all the strips, for pattern mode and song mode."""

from collections.abc import Iterator

from engine.model.pattern import BLANK_TRACK, Pattern
from engine.model.project import Project
from engine.model.sound import Sound
from engine.sequencer.bar_keeper import BarKeeper
from engine.sequencer.boundary import boundary
from engine.sequencer.playhead import Playhead
from engine.sequencer.strip_player import StripPlayer, grid_of

_SILENCE = Pattern("", "")


class Rack:
    def __init__(self, bars: BarKeeper) -> None:
        self._bars = bars
        # Both are swapped whole: other threads read them.
        self.strips: dict[str, StripPlayer] = {}
        self.playheads: dict[str, Playhead] = {}
        self._project = Project()
        self._expecting = False

    def adopt(self, project: Project, now: int, *, wait: bool) -> None:
        if project is self._project:
            return
        regrid = grid_of(self._project) != grid_of(project)
        if project.swing != self._project.swing:
            for player in self.strips.values():
                player.reswing(project, now)
        edited, self._project = project.edited_since(self._project), project
        if edited is not None and not regrid:  # the same playheads, with the same neighbours
            for strip in edited:
                if not self.strips[strip.id].retouch(project, strip, now):
                    self.strips[strip.id].adopt(project, strip, now, wait=wait)
            return
        players, playheads, neighbour = {}, {}, None
        for strip in project.strips:
            known = self.strips.get(strip.id)
            player = players[strip.id] = known or StripPlayer(strip, self._bars)
            if not known or regrid or strip is not player.strip:
                player.adopt(project, strip, now, wait=wait)
            playheads.update(player.playheads)
            neighbour = player.stand_after(neighbour)
        self.strips, self.playheads = players, playheads

    def switch_now(self, now: int, origin: int | None) -> None:
        """Switches every strip to its requested pattern, counted from `origin` or else from its
        own."""
        for player in self.strips.values():
            player.origin, player.turn = player.origin if origin is None else origin, None
            player.adopt(self._project, player.strip, now, wait=False)

    def turn(self, project: Project, now: int) -> None:
        """Starts a slice. The project has the same strips and sounds as before."""
        self._project = project
        for strip in project.strips:
            self.strips[strip.id].take_turn(project, strip, now)

    def switch_together(self, strip_ids: tuple[str, ...], now: int) -> None:
        queued = [p for key in strip_ids if (p := self.strips[key]).switch_at is not None]
        for player in queued:
            player.switch_at = max(other.switch_at or 0 for other in queued)
            player.replan(self._project, now)

    def rebar(self, now: int) -> None:
        """The bar lines have moved. Switches that were to land together still do."""
        players, moved = self.strips.values(), dict[int | None, int]()
        for player in players:
            if (due := player.switch_at) is not None:
                own = due if due <= now else player.boundary(self._project, now)
                moved[due] = max(own, moved.get(due, own))
        for player in players:
            player.switch_at = moved.get(player.switch_at)
            player.replan(self._project, now)

    def rewind(self, now: int, origin: int) -> None:
        for player in self.strips.values():
            player.rewind(self._project, now, origin)

    def land(self, now: int) -> None:
        for player in self.strips.values():
            if player.switch_at is not None and player.switch_at <= now:
                player.land(self._project, now)

    def expect(self, tick: int | None, coming: Project | None, now: int) -> None:
        """Announces the project that plays from a tick on, if any, so that early steps are taken
        from it."""
        if tick is None and not self._expecting:
            return
        self._expecting = tick is not None
        openings = _openings(self._project, coming) if coming else {}
        for key, player in self.strips.items():
            turn = None if tick is None else (tick, openings.get(key, _SILENCE))
            player.expect(self._project, turn, now)

    def switches(self) -> Iterator[int]:
        return (p.switch_at for p in self.strips.values() if p.switch_at is not None)

    def next_cycle(self, now: int) -> range:
        """The next whole pass of the longest loop, in whole bars."""
        loops, bars = [playhead.loop for playhead in self.playheads.values()], self._bars.lines
        start = boundary("pattern", now, loops, bars)
        return range(start, boundary("pattern", start + 1, loops, bars))


def _openings(project: Project, coming: Project) -> dict[str, Pattern]:
    """The pattern that each strip starts with, by id. A sound whose mute, engine or step source is
    about to change gets no early steps."""
    is_open, open_then, openings = project.audible(), coming.audible(), {}
    for strip, later in zip(project.strips, coming.strips, strict=True):
        pattern, was, will_be = later.current, strip.id in is_open, strip.id in open_then
        if strip.sounds is not later.sounds or was != will_be:
            for sound, then in zip(strip.sounds, later.sounds, strict=True):
                if _kind(sound, was) != _kind(then, will_be):
                    pattern = pattern.with_track(sound.id, BLANK_TRACK)
        openings[strip.id] = pattern
    return openings


def _kind(sound: Sound, strip_open: bool) -> tuple[str | None, str]:
    return sound.engine if strip_open and not sound.mute else None, sound.sequencer
