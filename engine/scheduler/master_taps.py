"""Passes what the callback has played on to the taps that capture and `listen` read."""

from engine.looper.sources import Source
from engine.realtime import ring
from engine.realtime.loop_layouts import AT_MASTER
from engine.scheduler.mixer import Mixer
from engine.scheduler.taps import Tap
from engine.sequencer.loop_events import EndTap, StartTap

_KEPT = 4.0  # seconds for which the scheduler may stall with nothing lost
_MARGIN = 0.25  # of that: the oldest frames could be overwritten as they are read


class MasterTaps:
    """It belongs to the scheduler. The callback copies the master only while there is a tap."""

    def __init__(self) -> None:
        self.taps: list[Tap] = []
        self._source: Source | None = None
        self._mixer: Mixer | None = None
        self._read = 0  # the first frame that the taps have yet to be given

    def tend(self, mixer: Mixer) -> None:
        """Call it after any change to `taps`, and at least every second while there are some."""
        if self._source and self._mixer:
            self._pass_on(self._source, self._mixer.rate)
            if mixer is not self._mixer or not self.taps:
                self._send(self._mixer, EndTap(self._source))
                self._source = self._mixer = None
        if self.taps and not self._source:
            self._source, self._mixer = Source.empty(round(_KEPT * mixer.rate)), mixer
            self._read = 0
            self._send(mixer, StartTap(self._source, AT_MASTER))

    def _send(self, mixer: Mixer, event: StartTap | EndTap) -> None:
        mixer.write(mixer.frame, event, immediate=True)
        mixer.queue.publish()

    def _pass_on(self, source: Source, rate: int) -> None:
        if (count := ring.load(source.record["count"])) <= self._read:
            return
        wanted = max(self._read, int(source.record["first"]))
        first = max(wanted, count - round(len(source.frames) * (1 - _MARGIN)))
        block, self._read = source.held(first, count), count
        for tap in self.taps:
            tap.lost += (first - wanted) / rate
            tap.put(rate, block)
