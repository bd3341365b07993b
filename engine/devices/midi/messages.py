"""What the rig and a MIDI system tell each other. To and from a child process it is pickled."""

from typing import NamedTuple

NO_SYSTEM = "no MIDI system is running"


class Packet(NamedTuple):
    time: float  # by `time.perf_counter`; to send at once, 0
    port: str
    data: bytes
    frame: int | None = None  # the engine's. It counts, not the time, if audio is on JACK too


class ConnectOrder(NamedTuple):
    """Have these ports open, whenever they are there."""

    serial: int
    names: frozenset[str]


class PortStatus(NamedTuple):
    """Sent when it changes, and in answer to a Connect."""

    serial: int = 0
    system: str | None = None
    problem: str | None = None
    listed: tuple[str, ...] = ()
    open: frozenset[str] = frozenset()
    patched: frozenset[str] = frozenset()  # wanted ports that are connected to our own
    refused: frozenset[str] = frozenset()  # wanted ports that would not open
