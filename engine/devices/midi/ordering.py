"""What every sender must see to: related messages stay in order, and each start gets its end."""

from collections import defaultdict
from collections.abc import Collection

from engine.devices.midi.messages import Packet

_NOTE_OFF, _NOTE_ON, _KEY_PRESSURE, _CONTROL, _PROGRAM = 0x80, 0x90, 0xA0, 0xB0, 0xC0
_SYSEX, _CLOCK = 0xF0, 0xF8
_START, _CONTINUE, _STOP = b"\xfa", b"\xfb", b"\xfc"
_PEDALS = 64, 66  # they hold notes on past their ends
_BANK_SELECT = 0, 32
_DATA_ENTRY = 6, 38, 96, 97, 98, 99, 100, 101  # a value goes to the parameter selected last


class MessageOrder:
    """Played notes are sent at once, ahead of scheduled ones. But none may pass a message about
    the same key or controller, and clock and transport stay in the order they came in."""

    def __init__(self) -> None:
        self._latest: dict[tuple[str, int, int], float] = {}

    def due(self, port: str, message: bytes, wanted: float) -> float:
        """Takes and gives a time or a frame. Messages with the same one must be sent in order."""
        key = port, *_subject(message)
        self._latest[key] = max(wanted, self._latest.get(key, wanted))
        return self._latest[key]


class OwedEndings:
    """The messages that would end each port's notes, lift its pedals and stop its clock."""

    def __init__(self) -> None:
        self.by_port: defaultdict[str, set[bytes]] = defaultdict(set)

    def sent(self, port: str, message: bytes) -> bytes | None:
        """Returns the ending that the message calls for, or is."""
        if not (ending := _ending_of(message)):
            return None
        (self.by_port[port].discard if is_ending(message) else self.by_port[port].add)(ending)
        return ending

    def owed(self, port: str) -> list[bytes]:
        return sorted(self.by_port[port])


def is_ending(message: bytes) -> bool:
    kind = message[0] & 0xF0
    return (
        kind == _NOTE_OFF or message == _STOP or bool(_ending_of(message) and message[2:] == b"\0")
    )


def without_doubles(packets: list[Packet], own: str, patched: Collection[str]) -> list[Packet]:
    """An output that is connected to our own port must not get a message both ways."""
    shared = {packet.data for packet in packets if packet.port == own}
    return [packet for packet in packets if not (packet.port in patched and packet.data in shared)]


def _ending_of(message: bytes) -> bytes | None:
    kind = message[0] & 0xF0
    if kind in (_NOTE_OFF, _NOTE_ON):
        return bytes([_NOTE_OFF | message[0] & 0x0F, *message[1:2], 0])
    if kind == _CONTROL and message[1:2] and message[1] in _PEDALS:
        return message[:2] + b"\0"
    return _STOP if message in (_START, _CONTINUE, _STOP) else None


def _subject(message: bytes) -> tuple[int, int]:
    status, number = message[0], message[1] if len(message) > 1 else 0
    kind, channel = status & 0xF0, status & 0x0F
    if kind in (_NOTE_OFF, _NOTE_ON, _KEY_PRESSURE):
        return _NOTE_ON | channel, number
    if kind == _CONTROL and number in _BANK_SELECT:
        return _PROGRAM | channel, 0
    if kind == _CONTROL:
        return status, _DATA_ENTRY[0] if number in _DATA_ENTRY else number
    return _CLOCK if status > _SYSEX else status, 0
