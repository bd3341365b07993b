"""What each of a sampler's voices reads: which layer, from where to where, and how it loops."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from engine.jit.layout import LANES, Record
from engine.model.layers import Layer, chosen
from engine.model.sound import Sound
from engine.scheduler.samples import Sample
from engine.sequencer.events import Note
from engine.synths.interface import FRAME

_FADE_IN, _FADE_OUT = 0.0005, 0.002  # seconds, where a note cuts into its file
_SHORTEST = 2  # frames


class Run(NamedTuple):
    """A way through a file, in frames. See `interface.REEL`."""

    origin: float
    length: float
    loop: float
    fade_in: float
    fade_out: float


class Reels:
    def __init__(self, state: Record, rate: int) -> None:
        self.samples: Mapping[str, Sample] = {}  # by path; a loader swaps it whole
        self.spent: deque[Sample] = deque()  # for the loader to free, off the audio thread
        self._state, self._rate = state, rate
        self._reels = state["voices"]["reels"]
        self._known: Mapping[str, Sample] = self.samples
        self._held: dict[int, Sample] = {}  # by address: all that a voice may be reading
        self._leaving: list[int] = []

    def for_note(self, sound: Sound, note: Note, count: int) -> Iterator[tuple[Any, ...]]:
        """A reel for each voice of a sound's `count`th note. A file that is not loaded has none."""

        def param(name: str) -> Any:
            return note.params[name] if name in note.params else sound.param(name)

        samples, roll = self.samples, (note.noise & 0xFFFFFF) / 0x1000000
        for layer in chosen(sound.layers or (Layer(),), note.velocity, count, roll):
            sample = samples.get(layer.sample or sound.sample)
            run = sample and _run(sample, layer.offset, sound.cuts, param, self._rate)
            if sample and run:
                self._held[sample.left] = sample
                if samples is not self._known:
                    self._leaving.append(sample.left)  # the loader may have dropped it already
                gain, angle = 10 ** (layer.gain / 20) * math.sqrt(2), (layer.pan + 1) * math.pi / 4
                yield (
                    *(sample.left, sample.right, sample.kernels.ctypes.data),
                    -1 if param("reverse") == "on" else 1,
                    0,
                    *(round(frames * FRAME) for frames in run),
                    *(gain * math.cos(angle), gain * math.sin(angle), layer.tune),
                )

    def thread(self, voice: int, reel: tuple[Any, ...]) -> None:
        self._reels[divmod(voice, LANES)] = reel

    def sweep(self) -> None:
        """Lets go of what the loader has dropped, once no voice reads it."""
        if self.samples is not self._known:
            self._known, self._leaving = self.samples, list(self._held)
        if self._leaving:
            used = self._state["voices"][: self._state["groups_used"]]
            busy = (used["serial"] != 0) & (used["sides"] == 2)[:, None]
            read = set(used["reels"]["left"][busy].tolist())
            dropped = set(self._leaving) - {sample.left for sample in self._known.values()}
            self.spent.extend(self._held.pop(address) for address in dropped - read)
            self._leaving = list(dropped & read)


def _run(
    sample: Sample, offset: int, cuts: tuple[float, ...], param: Callable[[str], Any], rate: int
) -> Run | None:
    def frame(fraction: float) -> float:
        return (
            sample.frames if fraction >= 1 else min(round(fraction * sample.frames), sample.frames)
        )

    start, end = sorted((param("start"), param("end")))
    if param("slice") and cuts:
        index = (param("slice") - 1) % (len(cuts) - 1)
        start, end = cuts[index], cuts[index + 1]
    first, last = max(frame(start), round(offset * sample.scale)), frame(end)
    loops, backwards = param("loop") == "on", param("reverse") == "on"
    loop_start = frame(param("loop_start"))
    loop_start = loop_start if first < loop_start <= last - _SHORTEST else first
    if last - first < (_SHORTEST if loops else 1e-3):
        return None
    if backwards:
        first = loop_start if loops else first
    length = last - first
    origin = max(last - 1, first) if backwards else first
    fade_in = min(_FADE_IN * rate, length / 8) if origin else 0
    if not loops:
        return Run(origin, length, 0, fade_in, min(_FADE_OUT * rate, length / 8))
    loop = last - loop_start
    if sample.seamless and loop == sample.frames:
        return Run(origin, length, loop, fade_in, 0)
    # The seam overlaps what leads up to the loop. Where the file has too little of that, the loop
    # moves on into what follows it, and only where that is lacking too does it get shorter.
    before, after = loop_start, sample.frames - last
    if backwards:
        before, after = after, before
    overlap = min(math.floor(param("crossfade") * rate / 1000), loop // 2)
    lacking = max(overlap - before, 0)
    return Run(
        origin, length + min(lacking, after), loop - max(lacking - after, 0), fade_in, overlap
    )
