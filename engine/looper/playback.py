"""Playing a scene's audio takes, locked to the music's ticks.

A head reads round a take at a steady speed. Whatever changes, be it the level, the tempo or the
fraction of a frame that each pass leaves over, is met by crossfading to another head.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from engine.looper.fades import fade_in, fade_out
from engine.looper.sources import Frames
from engine.looper.timing import Timing
from engine.sequencer.clock import STEP, frame_at

_TOLERANCE = 0.003  # seconds that a head may be out between two wraps
_SEARCH = 0.0025  # seconds either way in which a stretch looks for a like wave
_SPLICE = 0.012  # seconds
_ATTACK = 8  # times as loud as what came just before


class Setting(NamedTuple):
    """How a scene's takes play."""

    strip: str
    gain: float
    origin: int  # ticks, as the length is
    length: int
    like_tape: bool


def around(frames: Frames, first: int, count: int) -> Frames:
    first %= len(frames)
    if first + count <= len(frames):
        return frames[first : first + count]
    return frames.take(np.arange(first, first + count) % len(frames), axis=0)


@dataclass
class Head:
    frames: Frames
    strip: str
    gain: float
    frame: int = 0  # at which it stands on `place`
    place: float = 0.0
    speed: float = 1.0
    rise: tuple[int, int] = (0, 1)  # a first frame and a length
    falls: list[tuple[int, int]] = field(default_factory=list)

    def place_at(self, frame: int) -> float:
        return self.place + (frame - self.frame) * self.speed

    def is_over(self, frame: int) -> bool:
        return any(start + length <= frame for start, length in self.falls)

    def read(self, first: int, count: int) -> Frames:
        if self.speed == 1:
            return around(self.frames, round(self.place_at(first)), count)
        places = self.place + np.arange(first - self.frame, first - self.frame + count) * self.speed
        whole = np.floor(places)
        t = (places - whole).astype(np.float32).repeat(2).reshape(-1, 2)
        index = (whole - whole[0]).astype(int)
        near = around(self.frames, int(whole[0]) - 1, index[-1] + 4)
        a, b, c, d = (near[n:].take(index, axis=0) for n in range(4))
        curve = c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))  # Catmull-Rom
        return np.asarray(b + 0.5 * t * curve)

    def add_to(self, out: Frames, first: int) -> None:
        count, (rises, rise) = len(out), self.rise
        if first + count <= rises:
            return
        block = self.read(first, count) * np.float32(self.gain)
        if first < rises + rise:
            fade_in(block, first - rises, rise)
        for falls, fall in self.falls:
            fade_out(block, first - falls, fall)
        out += block


class Playback:
    def __init__(self, timing: Timing) -> None:
        self.reach = 0  # frames before the present that have yet to reach a strip
        self._timing = timing
        self._setting: Setting | None = None
        self._heads: dict[str, Head] = {}  # the one in use for each take, by path
        self._sounding: list[tuple[str, Head]] = []  # those, and those that are fading out
        self._mark = 0  # the next step of the loop, or its wrap
        self._wrapping = False  # whether the wrap itself is next, not the middle of its last step

    def heads(self, frame: int) -> Iterator[Head]:
        """Those that are still heard from a frame on."""
        if len(self._sounding) > len(self._heads):
            self._sounding = [each for each in self._sounding if not each[1].is_over(frame)]
        return (head for _, head in self._sounding)

    def play(self, takes: Mapping[str, Frames], setting: Setting | None, tick: int) -> None:
        """From a tick on, exactly these takes are heard."""
        old, self._setting = self._setting, setting
        moved = not (old and setting) or old[2:] != setting[2:]
        for path in {*self._heads, *takes} if self._heads or takes else ():
            head, frames = self._heads.get(path), takes.get(path) if setting else None
            if frames is None or setting is None:
                new = None
            elif head is None or moved or head.frames is not frames:
                new = self._aimed(frames, tick)
            elif setting != old:
                new = replace(head, strip=setting.strip, gain=setting.gain, falls=[])
            else:
                continue
            self._splice(path, new, *self._fade_for(tick, None if new and head else new or head))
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
                    new.place += _likest(head, new, start, length, round(_SEARCH * timing.rate))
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

    def _fade_for(self, tick: int, head: Head | None) -> tuple[int, int]:
        """A fade ends on its tick. With no notice it runs late, unless that would take the edge
        off an attack as a head starts, or let the edge of one through as it stops."""
        due, fade = self._timing.frame_of(tick), self._timing.fade
        start = self._soonest(due - fade)
        if head and due - fade < start <= due:
            before, after = (
                abs(head.read(*span)).max() for span in ((start - 32, 32), (due, fade))
            )
            if after > _ATTACK * before:
                return start - (start == due), max(due - start, 1)
        return start, fade

    def _splice(self, path: str, head: Head | None, start: int, length: int) -> None:
        for own, old in self._sounding:
            if own == path:
                old.falls.append((start, length))
        self._heads.pop(path, None)
        if head:
            head.rise, self._heads[path] = (start, length), head
            self._sounding.append((path, head))


def _likest(old: Head, new: Head, start: int, length: int, reach: int) -> int:
    """How far to move a head for its wave to be most like that of the one that it follows."""
    wanted, near = old.read(start, length), new.read(start - reach, length + 2 * reach)
    likeness = np.correlate(near[:, 0] + near[:, 1], wanted[:, 0] + wanted[:, 1])
    best = int(likeness.argmax())
    return best - reach if likeness[best] > 0 else 0
