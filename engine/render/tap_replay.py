"""Lets each stem record what the mix did. A channel that records a strip or the master would
otherwise hear only that stem."""

from typing import Any

from engine.looper.looper import Looper
from engine.looper.sources import Frames
from engine.scheduler.block_renderer import BlockRenderer
from engine.sequencer.events import Timed

_REACH = 8192  # frames: more than a recorder stays behind, with its lead-in, at the highest rate


class TapReplay:
    """Every pass of a render runs the same script, and so is cut into the same blocks."""

    def __init__(self) -> None:
        # By the frame that a block ends on, and by tap: a first frame, and the frames from there.
        self._pieces: dict[int, dict[str | None, tuple[int, Frames]]] = {}
        self._kept_until = 0

    def keep_from(self, renderer: BlockRenderer[Any]) -> None:
        mixer, render = renderer.mixer, renderer.mixer.render

        def keeping(timed: list[Timed], out: Frames, end: int) -> None:
            first = max(self._kept_until, mixer.frame - _REACH)
            render(timed, out, end)
            if renderer.looper.is_recording and mixer.frame > first:
                self._keep(renderer.looper, first, mixer.frame)

        mixer.render = keeping

    def replay_in(self, renderer: BlockRenderer[Any]) -> None:
        mixer, render = renderer.mixer, renderer.mixer.render

        def replaying(timed: list[Timed], out: Frames, end: int) -> None:
            for key, source in renderer.looper.ports.taps.items():
                source.record["replayed"] = 1
                if piece := self._pieces.get(end, {}).get(key):
                    source.write(*piece)
            render(timed, out, end)

        mixer.render = replaying

    def _keep(self, looper: Looper, first: int, end: int) -> None:
        taps, self._kept_until = looper.ports.taps.items(), end
        self._pieces[end] = {key: (first, source.read(first, end - first)) for key, source in taps}
