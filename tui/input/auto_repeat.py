"""Holds a note by auto-repeat, in a terminal that reports no releases.

A held key is sent once, again after the keyboard's delay, and then in a quick stream. So a note
sounds for as long as that delay may last, and a second press that could be the first repeat waits
to see whether the stream follows. The delay is learnt from any key that is held.
"""

from collections.abc import Awaitable, Callable
from math import inf

from tui.input.held_keys import HeldKeys
from tui.views.view import PlayedNote

# All in seconds.
_DELAYS = 0.2, 0.72  # the usual range, until this keyboard's is known
_LONGEST_DELAY = 1.1
_JITTER = 0.06  # either side of a known delay
_STREAM = 0.1  # a shorter gap is no finger's; a Mac repeats after 0.083
_BURST = 0.005  # keys closer than this were typed ahead, and say nothing of the keyboard
_STREAM_OVER = 0.25
_CHORD = 0.05


class RepeatTiming:
    def __init__(self) -> None:
        self.delays = _DELAYS  # the shortest and the longest that a first repeat may take
        self._key, self._time = "", -inf
        self._gaps = [inf] * 4  # between the latest presses of one key, newest last

    def observe(self, key: str, time: float) -> None:
        gap = time - self._time if key == self._key else inf
        self._key, self._time, self._gaps = key, time, [*self._gaps[1:], gap]
        delay, *stream = self._gaps
        if _STREAM < delay < _LONGEST_DELAY and all(_BURST < each < _STREAM for each in stream):
            self.delays = delay - _JITTER, delay + _JITTER

    @property
    def in_stream(self) -> bool:
        return self._gaps[-1] < _STREAM

    @property
    def may_be_first_repeat(self) -> bool:
        """Not in a run of taps at that pace, each of which would sound late."""
        before, latest = (self.delays[0] <= gap <= self.delays[1] for gap in self._gaps[-2:])
        return latest and not before


class AutoRepeat:
    def __init__(self, held: HeldKeys) -> None:
        self.timing = RepeatTiming()
        self._held = held
        self._keys: list[str] = []  # those that sound; only the last can repeat
        self._last = -inf  # when that was last sent, as a press or a known repeat
        self._repeating = False
        self._undecided: tuple[float, Callable[[], Awaitable[None]]] | None = None

    @property
    def is_active(self) -> bool:
        return bool(self._keys)

    async def absorbs(self, key: str, time: float, play: Callable[[], Awaitable[None]]) -> bool:
        """Whether a press is a repeat, or may be. If it turns out not to be, `play` is called."""
        await self.tend(time)
        if self._keys[-1:] != [key]:
            return False
        if self.timing.in_stream:
            self._last, self._repeating, self._undecided = time, True, None
        elif self._repeating or self.timing.may_be_first_repeat:
            self._undecided = time, play
        else:
            return False
        return True

    async def begin(self, key: str, time: float, note: PlayedNote | None) -> None:
        """Starts a note, which ends the others unless they make a chord with it. With no note, the
        key's repeats are only ignored."""
        if self._repeating or time - self._last > _CHORD or key in self._keys:
            await self._end()
        self._keys.append(key)
        self._last = time
        if note:
            await self._held.start_note(key, time, note)

    async def interrupt(self) -> None:
        """Ends the notes. Another key stops the repeats, so their release cannot be told."""
        await self._decide()
        await self._end()

    async def tend(self, now: float) -> None:
        if self._undecided and now - self._undecided[0] >= _STREAM:
            await self._decide()
        patience = _STREAM_OVER if self._repeating else self.timing.delays[1]
        if not self._undecided and now - self._last > patience:
            await self._end()

    async def _decide(self) -> None:
        undecided, self._undecided = self._undecided, None
        if undecided:
            await undecided[1]()

    async def _end(self) -> None:
        keys, released = self._keys, self._last if self._repeating else None
        self._keys, self._repeating = [], False
        await self._held.end(keys, released)
