"""Detects inputs that echo what we send, to prevent feedback loops.

A message like one just sent could also be someone playing, so a harmless probe decides: a
note-off for note 0.
"""

import math
from collections import deque
from collections.abc import Callable

_ROUND_TRIP = 0.3  # seconds
_PROBE_EVERY = 1.0  # seconds


class EchoFilter:
    def __init__(self, send: Callable[[bytes], None], notify: Callable[[str], None]) -> None:
        self.looped: set[str] = set()
        self._send, self._notify = send, notify
        self._sent: deque[tuple[float, bytes]] = deque(maxlen=2048)  # another thread adds to it
        self._recent: dict[bytes, float] = {}
        self._probed = -math.inf

    def sent(self, due: float, message: bytes) -> None:
        if message[0] < 0xF0 and not _is_an_end(message):
            self._sent.append((due, message))

    def probe(self, now: float, channel: int = 0) -> None:
        if now - self._probed > _PROBE_EVERY:
            self._probed = now
            self._send(bytes([0x80 | channel, 0, 0]))

    def is_echo(self, time: float, port: str, message: bytes) -> bool:
        """The ends of notes always pass: they start nothing, and one that is lost hangs a note."""
        if _is_an_end(message):
            if message[1] == 0 and time - self._probed < _PROBE_EVERY and port not in self.looped:
                self.looped.add(port)
                self._notify(f"{port} sends back what Stepdeck sends; those echoes are ignored")
            return False
        if len(self._recent) > 8192:
            self._recent = {m: due for m, due in self._recent.items() if time - due < _ROUND_TRIP}
        while self._sent:
            due, sent = self._sent.popleft()
            self._recent[sent] = due
        if time - self._recent.get(message, -math.inf) > _ROUND_TRIP:
            return False
        if port not in self.looped:
            self.probe(time, message[0] & 0x0F)
        return port in self.looped


def _is_an_end(message: bytes) -> bool:
    kind = message[0] & 0xF0
    return len(message) == 3 and (kind == 0x80 or (kind == 0x90 and not message[2]))
