"""The looper's audio at the join of a seamless loop. It does not follow from the events alone, so
the run-up is given a recording of how it ends."""

from engine.looper.ports import LooperPorts
from engine.looper.sources import Source
from engine.model.looper import AUDIO
from engine.model.project import Project
from engine.realtime.loop_layouts import AT_LOOPS
from engine.sequencer.events import Timed, next_serial
from engine.sequencer.loop_events import Head, Splice, StartTap

_BEFORE, _AFTER = 2.0, 0.1  # seconds round the end: for a compressor to settle, and the fade out


class Ending:
    """`project` is as a lap ends, and `frames` is the lap's length."""

    def __init__(self, project: Project, frames: int, rate: int) -> None:
        self._before, self._after = round(_BEFORE * rate), round(_AFTER * rate)
        self._frames, self._reach = frames, 0
        fed = (c.target for c in project.channels if c.kind == AUDIO and c.target)
        self.strips = {key: Source.empty(self._before + 2 * self._after) for key in fed}

    def record(self, ports: LooperPorts) -> int:
        """Returns the frame at which it will have heard enough."""
        self._reach = ports.mixer.to_strip
        for key, source in self.strips.items():
            ports.send(StartTap(source, AT_LOOPS, key))
        return self._frames + self._after

    def replay(self, start: int) -> list[Timed]:
        """Events that play it into the strips. It fades out on `start`, just as loops fade in."""
        first, last, events = start - self._before, start + self._after, list[Timed]()
        for key, source in self.strips.items():
            frames = source.read(self._frames - self._before + self._reach, last - first)
            serial, stop = next_serial(), last - self._reach - 1
            events.append((first, Splice(serial, Head(frames, key, 1.0, first), first - 1, 1)))
            events.append((stop, Splice(serial, None, stop, 1)))
        return events
