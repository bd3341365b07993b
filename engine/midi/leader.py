"""Sends MIDI clock. Each port has its own state, since one may join while the music plays."""

from collections.abc import Collection, Iterator

from engine.midi.voices import Sent

_CLOCK, _START, _CONTINUE, _STOP, _POSITION = b"\xf8", b"\xfa", b"\xfb", b"\xfc", 0xF2
_PULSES_A_STEP = 6
_POSITIONS = 1 << 14  # sixteenths that a song position can count: 1,024 bars


class ClockLeader:
    def __init__(self) -> None:
        self._running: dict[str, int] = {}  # the pulse that each port expects next
        self._cued: dict[str, int] = {}  # the song position that each has been sent

    def pulse(self, number: int | None, ports: Collection[str]) -> Iterator[Sent]:
        """`number` is None while the music is stopped; pulses go on, for the tempo's sake."""
        for port in ports:
            if port in self._running and self._running[port] != number:
                yield from self.leave(port)
            if number is not None and port not in self._running:
                yield from ((port, message) for message in self._start_messages(port, number))
            if port in self._running:
                self._running[port] += 1
            yield port, _CLOCK

    def _start_messages(self, port: str, number: int) -> Iterator[bytes]:
        """A song position counts sixteenths, so a follower may have to wait for the next."""
        step = -(-number // _PULSES_A_STEP)
        if number and self._cued.get(port) != step:
            self._cued[port] = step
            yield bytes([_POSITION, step % _POSITIONS & 127, step % _POSITIONS >> 7])
        if number % _PULSES_A_STEP == 0:
            self._cued.pop(port, None)
            self._running[port] = number
            yield _CONTINUE if number else _START

    def leave(self, port: str) -> Iterator[Sent]:
        self._cued.pop(port, None)
        if self._running.pop(port, None) is not None:
            yield port, _STOP
