"""Turns the looper's events into records."""

from collections.abc import Collection, Mapping
from typing import cast

from engine.realtime.records import RecordKind
from engine.scheduler.buffers import Buffers
from engine.scheduler.record_queue import RecordQueue
from engine.sequencer import loop_events
from engine.sequencer.loop_events import (
    LoopEvent,
    SetMonitor,
    Shared,
    SharedRecorder,
    Splice,
    StartTap,
)


class LoopRecords:
    def __init__(self, queue: RecordQueue, buffers: Buffers, strips: Mapping[str, int]) -> None:
        self._queue, self._buffers, self._strips = queue, buffers, strips
        self._taps: dict[Shared, StartTap] = {}
        self._monitors: dict[int, SetMonitor] = {}

    def write(self, event: LoopEvent) -> None:
        put = self._queue.put
        match event:
            case Splice(head=head):
                if head:
                    self._buffers.hold(head.frames.ctypes.data, head.frames)
                put(RecordKind.SPLICE, 0, *event.fields(head and self._strips.get(head.strip)))
            case SetMonitor(key, strip, side, gain, on):
                self._monitors[key] = event
                place = self._strips.get(strip, -1)
                put(RecordKind.MONITOR, 0, key, place, side, on and place >= 0, gain)
                if not on:
                    del self._monitors[key]
            case loop_events.SetInput(source):
                put(RecordKind.INPUT, 0, self._hold(source) if source else 0)
            case StartTap(source, point, strip):
                self._taps[source] = event
                if strip is None or strip in self._strips:
                    put(
                        RecordKind.TAP,
                        0,
                        self._hold(source),
                        point,
                        self._strips.get(strip or "", 0),
                    )
            case loop_events.EndTap(source):
                del self._taps[source]
                put(RecordKind.END_TAP, 0, self._hold(source))
            case loop_events.StartRecording(recorder):
                put(RecordKind.RECORD, 0, self._hold(recorder))
            case loop_events.CloseRecording(recorder, end, size):
                put(RecordKind.CLOSE_RECORDING, 0, self._hold(recorder), end, size)
            case loop_events.DropRecording(recorder):
                put(RecordKind.DROP_RECORDING, 0, self._hold(recorder))
            case loop_events.RecordUntil(frame):
                put(RecordKind.RECORD_UNTIL, 0, frame)

    def reconnect(self, strips: Collection[str]) -> None:
        """These strips have new places."""
        for event in (*self._taps.values(), *self._monitors.values()):
            if isinstance(event, StartTap | SetMonitor) and event.strip in strips:
                self.write(event)

    def recorded(self, address: int) -> None:
        cast(SharedRecorder, self._buffers.owner(address)).done = True

    def _hold(self, shared: Shared) -> int:
        return self._buffers.hold(shared.address, shared)
