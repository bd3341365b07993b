"""Keeps memory alive for as long as the callback may read it."""

from collections.abc import Collection

from engine.realtime.records import RecordKind
from engine.scheduler.record_queue import RecordQueue

_ASKED_AT_ONCE = 32  # each question costs the callback about a microsecond


class Buffers:
    def __init__(self, queue: RecordQueue) -> None:
        self._queue = queue
        # By address: its owner, and the order at which it was last sent. The next to ask is first.
        self._held: dict[int, tuple[object, int]] = {}

    def hold(self, address: int, owner: object) -> int:
        self._held[address] = owner, self._queue.order
        return address

    def owner(self, address: int) -> object:
        return self._held[address][0]

    def ask(self, frame: int, kept: Collection[int]) -> None:
        """Asks whether some are still read. Those `kept` would not be freed in any case."""
        for address in [each for each in self._held if each not in kept][:_ASKED_AT_ONCE]:
            self._held[address] = self._held.pop(address)
            self._queue.begin(frame)
            self._queue.put(RecordKind.ASK_BUFFER, 0, address)

    def spent(self, address: int, order: int) -> None:
        """The answer is no. That holds unless it has been sent again since the question."""
        if address in self._held and self._held[address][1] < order:
            del self._held[address]
