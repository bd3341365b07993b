"""Writing and reading a source, and lining a live input up with the output."""

from engine.dsp.maths import greater, sine
from engine.jit.compiler import inline, routine
from engine.jit.instructions import floats_at, load_shared, real, record_at, store_shared
from engine.jit.layout import Record
from engine.realtime.loop_layouts import BOTH_SIDES, NO_LAG, SIGHTINGS, SOURCE

_PEAK_FALL = 0.8  # in a delivery
_LOUDEST = 1e6  # anything beyond this is a fault of the device, and so is NaN

source_at = record_at(SOURCE)


@inline
def fade_in(frame: int, length: int) -> float:
    """A fade in, some frames after its start. With its opposite it adds up to 1."""
    if frame < 0 or frame >= length:
        return 0.0 if frame < 0 else 1.0
    root = sine(0.25 * (real(frame) + 0.5) / real(length))
    return root * root


@inline
def write(source: Record, index: int, left: float, right: float) -> None:
    """Writes a frame that is still to be counted."""
    samples, at = floats_at(source.address), index & (source.size - 1)
    gain = fade_in(index - source.first, source.fade)
    samples[2 * at], samples[2 * at + 1] = left * gain, right * gain


@inline
def read(source: Record, count: int, index: int, side: int) -> tuple[float, float]:
    """One frame, given the source's count. Whatever it does not hold is silence."""
    if not max(source.first, count - source.size) <= index < count:
        return 0.0, 0.0
    samples = floats_at(source.address)
    at = index if index < source.size else index & (source.size - 1)  # a file's never wraps
    if side == BOTH_SIDES:
        return samples[2 * at], samples[2 * at + 1]
    return samples[2 * at + side], samples[2 * at + side]


@routine
def deliver(source: Record, left: int, right: int, stride: int, frames: int, time: float) -> None:
    """For an input's callback. `left` and `right` are addresses, and `stride` is in floats."""
    lefts, rights, count = floats_at(left), floats_at(right), source.count[0]
    peak = source.peak * _PEAK_FALL
    for i in range(frames):
        one, other = lefts[i * stride], rights[i * stride]
        one = one if abs(one) < _LOUDEST else 0.0
        other = other if abs(other) < _LOUDEST else 0.0
        peak = greater(peak, greater(abs(one), abs(other)))
        write(source, count + i, one, other)
    source.peak, source.arrival, source.delivered = peak, time, frames
    store_shared(source.count, count + frames)


@inline
def _median_gap(source: Record) -> int:
    count = min(source.sightings, SIGHTINGS)
    median = NO_LAG
    for candidate in range(count):
        reached = 0
        for other in range(count):
            reached += source.gaps[other] <= source.gaps[candidate]
        if 2 * reached >= count:
            median = min(median, source.gaps[candidate])
    return median


@routine
def line_up(source: Record, block: Record) -> None:
    """Compares an input's count with the output's, at the start of a block."""
    count = load_shared(source.count)
    if count == source.sighted:
        return
    since = block.began + block.extra_delay - source.arrival
    age = 0 if source.in_step else round(since * block.rate)
    source.gaps[source.sightings % SIGHTINGS] = block.first_frame - (count - source.delivered + age)
    source.sighted, source.sightings = count, source.sightings + 1
    if source.round_trip != NO_LAG and source.sightings >= SIGHTINGS // 3:
        source.lag = source.round_trip - _median_gap(source)
