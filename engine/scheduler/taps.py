"""Copies of the master for other threads. A reader that falls behind only loses audio."""

from collections import deque
from collections.abc import Iterator
from typing import Any


class Tap:
    """The scheduler puts blocks in, and one other thread takes them out, at one rate."""

    def __init__(self, rate: int, seconds: float) -> None:
        self.rate = rate
        self.lost = 0.0  # seconds
        self._room = seconds
        self._blocks: deque[tuple[int, bytes]] = deque()
        self._put = self._taken = 0.0  # seconds; each thread has a count of its own
        self._resampler: Any = None
        self._resampling = rate

    def put(self, rate: int, block: bytes) -> None:
        """Stereo float32 frames."""
        if self._put - self._taken < self._room:
            self._put += _seconds(rate, block)
            self._blocks.append((rate, block))
        else:
            self.lost += _seconds(rate, block)

    def take(self, width: int, *, last: bool = False) -> bytes:
        """All that has come, as little-endian PCM of so many bytes a sample."""
        import numpy as np

        full = 1 << (8 * width - 1)
        pcm = []
        for frames in self._frames(last):
            whole = np.clip(np.rint(frames * full), -full, full - 1).astype("<i4")
            pcm.append(whole.reshape(-1, 1).view(np.uint8)[:, :width].tobytes())
        return b"".join(pcm)

    def _frames(self, last: bool) -> Iterator[Any]:
        """If the rig's rate has changed, they are brought to the rate that it had."""
        import numpy as np

        blocks, count = self._blocks, len(self._blocks)
        while count:
            rate, run = blocks[0][0], list[bytes]()
            while count and blocks[0][0] == rate and len(run) < 64:
                run.append(blocks.popleft()[1])
                count -= 1
            data = b"".join(run)
            self._taken += _seconds(rate, data)
            yield from self._switch(rate)
            frames = np.frombuffer(data, np.float32).reshape(-1, 2)
            yield self._resampler.resample_chunk(frames) if self._resampler else frames
        if last:
            yield from self._switch(self.rate)

    def _switch(self, rate: int) -> Iterator[Any]:
        if rate != self._resampling:
            import numpy as np
            import soxr

            if self._resampler:
                yield self._resampler.resample_chunk(np.zeros((0, 2), np.float32), last=True)
            self._resampling = rate
            self._resampler = soxr.ResampleStream(rate, self.rate, 2) if rate != self.rate else None


def _seconds(rate: int, block: bytes) -> float:
    return len(block) / 8 / rate
