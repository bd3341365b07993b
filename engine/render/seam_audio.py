"""The looper's audio at the join of a seamless loop. It reaches the strips as frames, not events,
so the run-up is given a recording of how it ends."""

from collections.abc import Callable

import numpy as np

from engine.looper.ports import LooperPorts
from engine.looper.sources import Frames
from engine.model.looper import AUDIO
from engine.model.project import Project

_BEFORE, _AFTER = 2.0, 0.1  # seconds round the end: for a compressor to settle, and the fade out


class Ending:
    """`project` is as a lap ends, and `frames` is the lap's length."""

    def __init__(self, project: Project, frames: int, rate: int) -> None:
        self._frames, self._before, self._after = (
            frames,
            round(_BEFORE * rate),
            round(_AFTER * rate),
        )
        shape = self._before + self._after, 2
        fed = {c.target for c in project.channels if c.kind == AUDIO and c.target}
        self.strips = {key: np.zeros(shape, np.float32) for key in fed}

    def record(self, ports: LooperPorts) -> int:
        """Returns the frame at which it will have heard enough."""
        self._meet(ports, self._frames, lambda kept, fed: np.copyto(kept, fed))
        return self._frames + self._after

    def replay(self, ports: LooperPorts, start: int) -> None:
        """It fades out on `start`, just as the loops fade in."""
        self._meet(ports, start, lambda kept, fed: np.add(fed, kept, out=fed))

    def _meet(self, ports: LooperPorts, end: int, act: Callable[[Frames, Frames], object]) -> None:
        patch = ports.patch

        def patched() -> None:
            place = ports.first - end + self._before
            for key, kept in self.strips.items():
                fed = ports.feed(key)[max(-place, 0) :]
                part = kept[max(place, 0) :][: len(fed)]
                act(part, fed[: len(part)])
            patch()

        ports.patch = patched  # type: ignore[method-assign]
