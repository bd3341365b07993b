"""Playing a scene's audio takes, locked to the music's ticks.

A head reads round a take at a steady speed. Whatever changes, be it the level, the tempo or the
fraction of a frame that each pass leaves over, is met by crossfading to another head. The
callback runs the heads; this decides when to splice them.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from engine.looper.sources import Frames
from engine.looper.timing import Timing
from engine.sequencer.clock import STEP, frame_at
from engine.sequencer.events import next_serial
from engine.sequencer.loop_events import Head, Splice

_TOLERANCE = 0.003  # seconds that a head may be out between two wraps
_SEARCH = 0.0025  # seconds either way in which a stretch looks for a like wave
_SPLICE = 0.012  # seconds


class PlaySettings(NamedTuple):
    """How a scene's takes play."""

    strip: str
    gain: float
    origin: int  # ticks, as the length is
    length: int
    like_tape: bool


class Playback:
    def __init__(self, timing: Timing, send: Callable[[Splice], None]) -> None:
        self.reach = 0  # frames before the present that have yet to reach a strip
        self._timing, self._send = timing, send
        self._setting: PlaySettings | None = None
        self._heads: dict[str, Head] = {}  # the one in use for each take, by path
        self._serials: dict[str, int] = {}  # by path
        self._mark = 0  # the next step of the loop, or its wrap
        self._wrapping = False  # whether the wrap itself is next, not the middle of its last step

    def play(self, takes: Mapping[str, Frames], setting: PlaySettings | None, tick: int) -> None:
        """From a tick on, exactly these takes are heard."""
        old, self._setting = self._setting, setting
        moved = not (old and setting) or old[2:] != setting[2:]
        for path in {**self._heads, **takes} if self._heads or takes else ():
            head, frames = self._heads.get(path), takes.get(path) if setting else None
            if frames is None or setting is None:
                new = None
            elif head is None or moved or head.frames is not frames:
                new = self._aimed(frames, tick)
            elif setting != old:
                new = head._replace(strip=setting.strip, gain=setting.gain)
            else:
                continue
            due, fade = self._timing.frame_of(tick), self._timing.fade
            start = self._soonest(due - fade)  # with no notice, the fade runs past its tick
            is_short_notice = due - fade < start <= due and not (new and head)
            self._splice(path, new, start, fade, due if is_short_notice else None)
        if setting and moved:
            self._find_mark(tick)

    def next_instant(self) -> float:
        if not self._setting:
            return float("inf")
        if self._wrapping:
            return self._timing.instant_of(self._mark) - self._timing.fade
        return self._timing.instant_of(self._mark - STEP // 2)

    def step(self) -> None:
        """Puts right any head that would reach the next mark at the wrong time. Stretching cuts or
        repeats in the middle of a step, so that what is played on the steps is left whole."""
        assert self._setting
        timing, mark, wraps = self._timing, self._mark, self._wrapping
        due, start = timing.frame_of(mark), self._soonest(frame_at(self.next_instant()))
        for path, head in list(self._heads.items()):
            new, size = self._aimed(head.frames, mark), len(head.frames)
            error = abs((head.place_at(due) - new.place_at(due) + size / 2) % size - size / 2)
            if wraps and (error > 0.5 or new.speed != head.speed):
                self._splice(path, new, start, timing.fade)
            elif error > _TOLERANCE * timing.rate:
                length = round(_SPLICE * timing.rate)
                if new.speed == 1:
                    shift = _best_shift(head, new, start, length, round(_SEARCH * timing.rate))
                    new = new._replace(place=new.place + shift)
                self._splice(path, new, start, length)
        if wraps or (mark - self._setting.origin) % self._setting.length:
            self._find_mark(mark)
        else:
            self._wrapping = True

    def _find_mark(self, after: int) -> None:
        assert self._setting
        length = self._setting.length
        place = (after - self._setting.origin) % length
        following = (place // STEP + 1) * STEP
        following = length if following > length - STEP // 2 else following
        self._mark, self._wrapping = after - place + following, False

    def _aimed(self, frames: Frames, tick: int) -> Head:
        """A head that is in the right place on a tick."""
        assert self._setting
        strip, gain, origin, length, like_tape = self._setting
        timing, place = self._timing, (tick - origin) % length
        span = timing.span(length)
        if abs(span - len(frames)) < 1.5:  # the tempo that it was recorded at
            return Head(frames, strip, gain, timing.frame_of(tick - place))
        speed, place = len(frames) / span if like_tape else 1.0, round(len(frames) * place / length)
        return Head(frames, strip, gain, timing.frame_of(tick), place, speed)

    def _soonest(self, frame: int) -> int:
        return max(frame, frame_at(self._timing.instant) - self.reach)

    def _splice(
        self, path: str, head: Head | None, start: int, length: int, due: int | None = None
    ) -> None:
        if head:
            self._heads[path] = head
        elif self._heads.pop(path, None) is None:
            return
        serial = self._serials.setdefault(path, next_serial())
        self._send(Splice(serial, head, start, length, due))


def _best_shift(old: Head, new: Head, start: int, length: int, reach: int) -> int:
    """How far to move a head for its wave to be most like that of the one that it follows."""
    from engine.realtime.loop_kernels import best_match  # a render of events alone has no numba

    places = old.place_at(start), old.speed, round(new.place_at(start))
    return best_match(
        old.frames, *places, length, reach, np.empty(length + 4 * reach + 1, np.float32)
    )
