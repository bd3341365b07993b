"""Limits each input to a rate that the rig can bear, and loses as little as possible."""

from collections import defaultdict

from engine.devices.midi.messages import Packet

RATE = 1500  # messages a second; a MIDI cable carries about 1,000
RELEASE_EVERY = 0.005  # seconds between calls while controllers are waiting
_BURST = 300

_NOTE_OFF, _NOTE_ON, _KEY_PRESSURE, _CONTROL, _SYSTEM = 0x80, 0x90, 0xA0, 0xB0, 0xF0
_LEVELS = (_KEY_PRESSURE, _CONTROL, 0xD0, 0xE0)  # only the last value of each matters


class Thinner:
    """Past the rate, notes are dropped and controllers wait. The end of a note always passes."""

    def __init__(self) -> None:
        self._credit = self._clock_credit = float(_BURST)
        self._then = 0.0
        self._sounding: set[bytes] = set()
        self._waiting: dict[bytes, bytes] = {}

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def thinned(self, messages: list[bytes], now: float) -> list[bytes]:
        earned, self._then = (now - self._then) * RATE, now
        self._credit = min(self._credit + earned, _BURST)
        self._clock_credit = min(self._clock_credit + earned, _BURST)
        passed = [message for message in messages if message and self._passes(message)]
        while self._waiting and self._credit >= 1:
            self._credit -= 1
            passed.append(self._waiting.pop(next(iter(self._waiting))))
        return passed

    def _passes(self, message: bytes) -> bool:
        kind = message[0] & 0xF0
        key = bytes([message[0] & 0x0F]) + message[1:2]
        if kind == _SYSTEM:  # apart, so that a flood of the others leaves the clock alone
            self._clock_credit -= (allowed := self._clock_credit >= 1)
            return allowed
        if kind == _NOTE_OFF or (kind == _NOTE_ON and message[2:] == b"\0"):
            if key in self._sounding:
                self._sounding.remove(key)
                return True
        elif kind in _LEVELS:
            level = message[: 2 if kind in (_KEY_PRESSURE, _CONTROL) else 1]
            if self._credit < 1 or level in self._waiting:
                self._waiting[level] = message
                return False
        elif kind == _NOTE_ON:  # notes may borrow, so that controllers cannot crowd them out
            if self._credit <= -_BURST:
                return False
            self._credit -= 1
            self._sounding.add(key)
            return True
        self._credit -= (allowed := self._credit >= 1)
        return allowed


class Thinners:
    """One for each input."""

    def __init__(self) -> None:
        self._by_port: defaultdict[str, Thinner] = defaultdict(Thinner)

    @property
    def busy(self) -> bool:
        return any(thinner.busy for thinner in self._by_port.values())

    def thinned(self, packets: list[Packet], now: float) -> list[Packet]:
        passed = [
            packet._replace(data=message)
            for packet in packets
            for message in self._by_port[packet.port].thinned([packet.data], now)
        ]
        for port, thinner in self._by_port.items():
            if thinner.busy:
                passed += (Packet(now, port, message) for message in thinner.thinned([], now))
        return passed
