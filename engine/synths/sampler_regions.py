"""What each of a sampler's voices reads: which layer, from where to where, and how it loops."""

import math
import struct
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from engine.jit.layout import REAL, WHOLE, record
from engine.model.layers import Layer, chosen
from engine.synths.interface import CUTS_ALL, CUTS_ITS_PITCH, CUTS_NONE, NoteRequest, VoicePlan
from engine.synths.samples import Sample

FRACTION_BITS = 32
FRAME = 1 << FRACTION_BITS  # a region's unit is this much finer than a frame

REGION = record(
    left=WHOLE,  # the addresses of the file's sides
    right=WHOLE,
    kernels=WHOLE,  # and of the table that interpolates them
    direction=WHOLE,  # 1 or -1
    played=WHOLE,
    origin=WHOLE,
    length=WHOLE,
    loop=WHOLE,  # how far it goes back on reaching its length; 0 ends it there
    fade_in=WHOLE,
    fade_out=WHOLE,  # or the loop's overlap
    left_gain=REAL,
    right_gain=REAL,
    tune=REAL,  # semitones
)

_PACKER = struct.Struct("".join(REGION[name].char for name in REGION.names or ()))
_CUTS = {"mono": CUTS_ALL, "poly": CUTS_ITS_PITCH, "overlap": CUTS_NONE}
_FADE_IN, _FADE_OUT = 0.0005, 0.002  # seconds, where a note cuts into its file
_SHORTEST = 2  # frames


class _Span(NamedTuple):
    """Those of a region's fields, in frames."""

    origin: float
    length: float
    loop: float
    fade_in: float
    fade_out: float


def plan(request: NoteRequest) -> Iterator[VoicePlan]:
    """A voice for each layer that plays. A file that is not loaded has none."""
    note, sound, played, samples, rate = request

    def param(name: str) -> Any:
        if name == "loop" and not note.sound.holds(note.params):
            return "off"  # it was switched on after this note was given no end
        return note.params[name] if name in note.params else sound.param(name)

    roll = (note.noise & 0xFFFFFF) / 0x1000000
    for layer in chosen(sound.layers or (Layer(),), note.velocity, played, roll):
        sample = samples.get(layer.sample or sound.sample)
        if sample and (span := _span(sample, layer.offset, sound.cuts, param, rate)):
            gain, angle = 10 ** (layer.gain / 20) * math.sqrt(2), (layer.pan + 1) * math.pi / 4
            region = _PACKER.pack(
                *(sample.left, sample.right, sample.kernels.ctypes.data),
                -1 if param("reverse") == "on" else 1,
                0,
                *(round(frames * FRAME) for frames in span),
                *(gain * math.cos(angle), gain * math.sin(angle), layer.tune),
            )
            yield VoicePlan(_CUTS[param("voices")], region, sample)


def _span(
    sample: Sample, offset: int, cuts: tuple[float, ...], param: Callable[[str], Any], rate: int
) -> _Span | None:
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
        return _Span(origin, length, 0, fade_in, min(_FADE_OUT * rate, length / 8))
    loop = last - loop_start
    if sample.seamless and loop == sample.frames:
        return _Span(origin, length, loop, fade_in, 0)
    # The seam overlaps what leads up to the loop. Where the file has too little of that, the loop
    # moves on into what follows it, and only where that is lacking too does it get shorter.
    before, after = loop_start, sample.frames - last
    if backwards:
        before, after = after, before
    overlap = min(math.floor(param("crossfade") * rate / 1000), loop // 2)
    lacking = max(overlap - before, 0)
    return _Span(
        origin, length + min(lacking, after), loop - max(lacking - after, 0), fade_in, overlap
    )
