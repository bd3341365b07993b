"""What the rig and its MIDI processes say to each other, pickled, over their standard streams."""

from typing import NamedTuple

Packet = tuple[float, str, bytes]  # a time by `time.monotonic`, a port, and a message


class Connect(NamedTuple):
    """Have these ports open, whenever they are there."""

    serial: int
    names: frozenset[str]


class Status(NamedTuple):
    """Sent when it changes, and in answer to a Connect."""

    serial: int = 0
    system: str | None = None
    problem: str | None = None
    listed: tuple[str, ...] = ()
    open: frozenset[str] = frozenset()
    patched: frozenset[str] = frozenset()  # wanted ports that are connected to our own
