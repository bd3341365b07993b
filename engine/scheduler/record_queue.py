"""The writing end of the scheduled and the immediate ring."""

from collections import deque

from engine.jit.layout import Record
from engine.realtime.records import PACKERS, RecordKind
from engine.realtime.ring import Writer


class RecordQueue:
    """No record is lost. One that finds its ring full waits here, and all later ones behind it."""

    def __init__(self, state: Record) -> None:
        self.order = 0  # of the event that is being written
        self.frame = 0  # and its frame
        self.overflows = 0  # records that have had to wait
        self._scheduled, self._immediate = Writer(state["scheduled"]), Writer(state["immediate"])
        self._ring = self._scheduled
        self._waiting: deque[tuple[int, Writer, bytes]] = deque()
        self._fence = 0

    @property
    def blocked_at(self) -> int | None:
        """The frame of the first record that is waiting for room."""
        return self._waiting[0][0] if self._waiting else None

    def begin(self, frame: int, *, immediate: bool = False) -> None:
        """The records that follow belong to one event."""
        self.order += 1
        self.frame = max(frame, self._fence) if immediate else frame
        self._ring = self._immediate if immediate else self._scheduled

    def fence(self) -> None:
        """This event opens or frees a place, so no later record may overtake it."""
        self._fence = self.frame

    def put(self, kind: RecordKind, owner: int, *fields: float | bytes) -> None:
        record = PACKERS[kind].pack(self.frame, self.order, kind, owner, *fields)
        if self._waiting or not self._ring.has_room():
            self._waiting.append((self.frame, self._ring, record))
            self.overflows += 1
        else:
            self._ring.add(record)

    def publish(self) -> None:
        while self._waiting and self._waiting[0][1].has_room():
            _, ring, record = self._waiting.popleft()
            ring.add(record)
        self._immediate.publish()  # first, so that no release is seen before its note
        self._scheduled.publish()
