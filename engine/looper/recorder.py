"""Recording audio into a buffer, some way behind the music, as the sound comes in."""

import mmap
from collections.abc import Callable

import numpy as np

from engine.looper.fades import fade_in, fade_out
from engine.looper.sources import Frames, Source
from engine.model.looper import LONGEST_TAKE

Read = Callable[[int, int], Frames]  # takes a source's first frame and a count

_SECONDS = LONGEST_TAKE + 60  # a bar can last 24 s
FRAME_BYTES = 8
_AHEAD = 2  # seconds of memory that are kept ready
_PAGES_AT_ONCE = 64  # few enough that numpy keeps the GIL, and so cannot undo a frame's recording
_BEHIND = 0.03  # seconds at least, so that an overdub is never heard in its own pass
_GAP = 0.25  # seconds
_PATIENCE = 3  # seconds; an input that is later than this has gone


class TakeBuffer:
    """Room for the longest take. It takes up no memory until `prepare` asks for some."""

    def __init__(self, path: str, rate: int, source: Source | None) -> None:
        self.path, self.rate = path, rate
        self.source = source  # if it is an input
        memory = mmap.mmap(-1, _SECONDS * rate * FRAME_BYTES, access=mmap.ACCESS_COPY)
        self.frames: Frames = np.frombuffer(memory, np.float32).reshape(-1, 2)  # cut to its loop
        self.at = 0  # where it is being written
        self.kept = False  # the take has closed, and a project may refer to it
        self.done = False  # nothing more will be written
        self.prepare()

    def prepare(self) -> None:
        """Has the system hand over the pages that are next, so that the audio thread need not."""
        page, frames, at = mmap.PAGESIZE // FRAME_BYTES, self.frames, self.at
        ahead = _AHEAD * self.rate
        for part in (frames[at : at + ahead], frames[: max(at + ahead - len(frames), 0)]):
            for first in range(0, len(part), page * _PAGES_AT_ONCE):
                part[first : first + page * _PAGES_AT_ONCE : page] *= 1


class Recorder:
    """From a frame of the music on, it adds what it hears to a buffer, round and round.

    It fades in just before that frame, and out just before its end. So the end of a whole pass
    fades into what led up to its start, and the start itself is untouched.
    """

    def __init__(
        self,
        buffer: TakeBuffer,
        source: Source,
        read: Read,
        start: int,
        fade: int,
        place: int | None,
    ) -> None:
        """`place` is where in its loop an overdub starts. A first take has none."""
        self.buffer, self.start, self.place = buffer, start, place
        self.end: int | None = None
        self._source, self._read, self._fade = source, read, fade
        self._cursor = self._heard_from = start - fade
        self._lag: int | None = None
        # What leads up to a first take waits here, until the loop has an end to put it on.
        self._lead_in = np.zeros((fade, 2), np.float32) if place is None else None
        buffer.at = place or 0

    def close(self, end: int) -> None:
        """A first take, whose buffer has been cut to length, can end earlier than it has got to.
        An overdub is mixed in, and cannot."""
        frames, fade = self.buffer.frames, self._fade
        if self._lead_in is None:
            self.end = max(end, self._cursor + fade)
            return
        fading = max(end - fade - self.start, 0)
        fade_out(frames[fading : max(self._cursor - self.start, 0)], 0, fade)
        frames[-fade:] += self._lead_in
        self.end, self._lead_in = end, None

    def pull(self, now: int, *, hurry: bool = False) -> bool:
        """Records what has come in. Returns whether that was all."""
        rate = self.buffer.rate
        self._line_up()
        limit = now - _PATIENCE * rate
        if self._lag is not None:
            come = now if self._source.ended else self._source.count - self._lag
            limit = max(limit, min(come, now - (0 if hurry else round(_BEHIND * rate))))
        if self._lead_in is not None:
            limit = min(limit, self.start + len(self.buffer.frames))
        limit = limit if self.end is None else min(limit, self.end)
        if limit > self._cursor:
            self._add(self._read(self._cursor + (self._lag or 0), limit - self._cursor))
        return self.end is not None and self._cursor >= self.end

    def finish(self) -> None:
        """Once closed, it takes silence for whatever has yet to come in."""
        assert self.end is not None
        self.pull(self.end + _PATIENCE * self.buffer.rate)

    def _line_up(self) -> None:
        """The lag is held against jitter. If it leaps, the input has frozen while the music went
        on, and the take has silence for that time."""
        lag = self._source.lag
        if lag is not None and self._lag is None:
            self._lag = lag
        elif (
            lag is not None and self._lag is not None and self._lag - lag > _GAP * self.buffer.rate
        ):
            self._lag, self._heard_from = lag, self._source.count - lag

    def _add(self, block: Frames) -> None:
        fade, frames, done = self._fade, self.buffer.frames, self._cursor - self.start
        block = block.copy()  # a stem's is the mix's too
        fade_in(block, self._cursor - self._heard_from, fade)
        if self.end is not None:
            fade_out(block, self._cursor - self.end + fade, fade)
        self._cursor += len(block)
        if self._lead_in is not None and done < 0:
            early = block[:-done]
            self._lead_in[done + fade : done + fade + len(early)] = early
            block, done = block[len(early) :], 0
        at = ((self.place or 0) + done) % len(frames)
        while len(block):
            fits = min(len(block), len(frames) - at)
            frames[at : at + fits] += block[:fits]
            block, at, self.buffer.at = block[fits:], 0, at + fits
