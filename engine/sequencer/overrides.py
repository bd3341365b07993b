"""Temporary changes to the project as heard: filter springs, queued mutes and a preview."""

from engine.model import splices
from engine.model.project import FILTER_FLAT, Project, Strip
from engine.model.sound import Sound
from engine.sequencer.bar_keeper import BarKeeper, carried
from engine.sequencer.clock import BEAT, Bars
from engine.sequencer.reports import FilterReturned


class Overrides:
    def __init__(self, bars: BarKeeper) -> None:
        self._bars = bars
        self.preview: Sound | None = None
        self.mutes: dict[tuple[str, str], bool] = {}  # held until `mutes_due`, by scope and id
        self.mutes_due = 0
        self._springs: dict[str, int] = {}  # the tick on which each displaced filter returns
        self._flat: set[str] = set()

    def due(self) -> int | None:
        ticks = [*self._springs.values(), *([self.mutes_due] if self.mutes else [])]
        return min(ticks, default=None)

    def adopt(self, old: Project, new: Project, now: int) -> None:
        """A filter that has moved, by undo or any other way, starts its spring over."""
        before, after = splices.exchanged(old.strips, new.strips)
        filters = {strip.id: (strip.filter, strip.latch) for strip in before}
        for strip in after:
            if filters.pop(strip.id, None) != (strip.filter, strip.latch):
                self.grab_filter(strip, now)
        for gone in filters:
            self._forget(gone)

    def grab_filter(self, strip: Strip, now: int) -> None:
        self._forget(strip.id)
        if strip.filter != FILTER_FLAT and not strip.latch:
            self._springs[strip.id] = self._bars.lines.ceiling(now + BEAT)

    def _forget(self, strip_id: str) -> None:
        self._flat.discard(strip_id)
        self._springs.pop(strip_id, None)

    def defer_mute(self, scope: str, part: Strip | Sound, now: int) -> None:
        self.mutes = {(scope, part.id): part.mute, **self.mutes}
        self.mutes_due = self._bars.lines.ceiling(now)

    def release_mute(self, scope: str, key: str) -> None:
        self.mutes = {held: mute for held, mute in self.mutes.items() if held != (scope, key)}

    def rewind(self, now: int) -> None:
        self.mutes = {}
        self._springs = dict.fromkeys(self._springs, self._bars.lines.ceiling(now + BEAT))

    def rebar(self, old: Bars, now: int) -> None:
        """The bar lines have moved, and what waits for them moves too."""
        new = self._bars.lines
        self.mutes_due = carried(self.mutes_due, old, new, now)
        self._springs = {key: carried(due, old, new, now) for key, due in self._springs.items()}

    def shift(self, ticks: int) -> None:
        """The music has jumped by itself. What is waiting keeps its distance from the playhead."""
        self.mutes_due += ticks
        self._springs = {key: due + ticks for key, due in self._springs.items()}

    def expire(self, project: Project, now: int) -> list[FilterReturned]:
        sprung = []
        if now >= self.mutes_due:
            self.mutes = {}
        for strip in project.strips:
            if self._springs.get(strip.id, now + 1) <= now:
                del self._springs[strip.id]
                self._flat.add(strip.id)
                sprung.append(FilterReturned(strip.id, strip.filter))
        return sprung

    def applied_to(self, project: Project) -> Project:
        if not (self._flat or self.mutes or self.preview):
            return project
        return project.but(strips=tuple(self._strip(strip) for strip in project.strips))

    def _strip(self, strip: Strip) -> Strip:
        heard = strip.but(
            filter=FILTER_FLAT if strip.id in self._flat else strip.filter,
            mute=self.mutes.get(("strip", strip.id), strip.mute),
            sounds=tuple(self._sound(sound) for sound in strip.sounds),
        )
        return strip if heard == strip else heard

    def _sound(self, sound: Sound) -> Sound:
        mute = self.mutes.get(("sound", sound.id), sound.mute)
        if self.preview and self.preview.id == sound.id:
            sound = self.preview
        return sound if sound.mute == mute else sound.but(mute=mute)
