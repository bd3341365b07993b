"""A reverb: four all-passes smear the input into eight delay lines that feed each other."""

import numpy as np

from engine.dsp.delay_line import mask_for, seal, sweep
from engine.dsp.filters import low_pass, pole_share, steady_pole
from engine.dsp.maths import approach, exp2, fall, mix, ramp, sine, wrap
from engine.jit.compiler import disjoint, inline, routine
from engine.jit.instructions import real, sqrt
from engine.jit.layout import HIGHEST_RATE, QUANTUM, REAL, WHOLE, Record, Samples, reals, record
from engine.jit.vectorise import simd

LONGEST = 0.21  # seconds in any line, the pre-delay included
_RING = mask_for(LONGEST * HIGHEST_RATE) + 1
_LINES = 8
# Seconds, at full size. No two have a simple ratio, so their echoes do not pile up.
_SMEARS = np.array([0.00477, 0.00359, 0.01273, 0.00931], np.float32)
_LENGTHS = np.array([0.0437, 0.0531, 0.0619, 0.0719, 0.0827, 0.0971, 0.1109, 0.1271], np.float32)
# Taps partway along the first lines, by side. They fill the wait for a line's first whole pass.
_EARLY = np.array([[0.0031, 0.0187], [0.0053, 0.0149]], np.float32)
_WOBBLE = 0.00025  # seconds; moving the lines a little keeps the tail from ringing
_RUMBLE_HZ = 110.0  # below this nothing is sent in: it would only muddy the mix

REVERB = record(
    decay=REAL,  # seconds
    size=REAL,
    tone=REAL,  # Hz
    predelay=REAL,  # seconds
    size_now=REAL,
    predelay_now=REAL,
    decay_now=REAL,
    tone_now=REAL,
    at=WHOLE,
    mask=WHOLE,
    rumble=reals(1),
    wobble=reals(_LINES),
    frames=reals(2, _LINES),  # each line's length, before and after this quantum
    keep=reals(2, _LINES),  # and what a pass leaves
    damping=reals(_LINES),
    input=reals(QUANTUM),
    returned=reals(_LINES, QUANTUM),
    rings=reals(_LINES + len(_SMEARS) + 1, _RING + QUANTUM),
)


@inline
def _behind(r: Record, seconds: float, dt: float) -> int:
    """Where in a ring the quantum of some time ago starts. It is a whole quantum ago at least."""
    return int(np.uint32((r.at - max(int(seconds / dt), QUANTUM)) & r.mask))


@routine
def _smear(r: Record, dt: float) -> None:
    at = np.uint32(r.at)
    for index in range(len(_SMEARS)):
        ring, start = r.rings[_LINES + index], _behind(r, _SMEARS[index], dt)
        for i in simd(QUANTUM):
            delayed = ring[start + i]
            fed = ring[at + i] = r.input[i] + 0.65 * delayed
            r.input[i] = delayed - 0.65 * fed
        seal(ring, r.at, r.mask)


@disjoint
def _damp(state: Samples, lines: Samples, share: float) -> None:
    for i in range(QUANTUM):
        for line in range(_LINES):
            lines[line, i] = steady_pole(state, line, lines[line, i], share)


@inline
def _stir(x: Samples) -> None:
    """The Hadamard transform, unscaled: every line hears every other."""
    for span in (1, 2, 4):
        for line in range(_LINES):
            if not line & span:
                one, other = x[line], x[line + span]
                for i in simd(QUANTUM):
                    one[i], other[i] = one[i] + other[i], one[i] - other[i]


@routine
def _circulate(r: Record, out: Samples, dt: float) -> None:
    """Every line is longer than a quantum, so all of the quantum is read before any is written."""
    x = r.returned
    for line in range(_LINES):
        sweep(r.rings[line], r.at, r.frames[0, line], r.frames[1, line], r.mask, x[line])
    _damp(r.damping, x, pole_share(r.tone_now, dt))
    for line in range(_LINES):
        for i in simd(QUANTUM):
            x[line, i] *= ramp(r.keep[0, line], r.keep[1, line], i)
    for i in simd(QUANTUM):
        out[0, i] += x[0, i] - x[3, i] + x[5, i] - x[6, i]
        out[1, i] += x[1, i] - x[2, i] + x[4, i] - x[7, i]
    for side in range(2):
        first, second = _behind(r, _EARLY[side, 0], dt), _behind(r, _EARLY[side, 1], dt)
        for i in simd(QUANTUM):
            out[side, i] += 0.25 * (r.rings[side, first + i] + r.rings[2 + side, second + i])
    _stir(x)
    at = np.uint32(r.at)
    for line in range(_LINES):
        sign = 1.0 if line % 3 else -1.0
        for i in simd(QUANTUM):
            r.rings[line, at + i] = x[line, i] + sign * r.input[i]
        seal(r.rings[line], r.at, r.mask)


@routine
def reverberate(r: Record, send: Samples, out: Samples, dt: float, smoothing: float) -> None:
    """Adds one quantum of the reverb of a stereo send to `out`."""
    jump = smoothing >= 1.0
    glide = 1.0 if jump else 0.05 * smoothing  # slowly, as moving a line bends its pitch
    waited = r.predelay if jump else r.predelay_now
    r.predelay_now = mix(waited, r.predelay, glide)
    r.size_now = approach(r.size_now, r.size, glide)
    scale = 0.2 + 0.8 * r.size_now
    decay_before, tone_before = (r.decay, r.tone) if jump else (r.decay_now, r.tone_now)
    r.decay_now = mix(decay_before, r.decay, 0.25 * smoothing)
    r.tone_now = mix(tone_before, r.tone, 0.25 * smoothing)
    for line in range(_LINES):
        r.wobble[line] = wrap(r.wobble[line] + (0.31 + 0.11 * real(line)) * dt * real(QUANTUM))
        seconds = _LENGTHS[line] * scale + _WOBBLE * sine(r.wobble[line])
        r.frames[0, line] = seconds / dt if jump else r.frames[1, line]
        r.frames[1, line] = seconds / dt
        keep = exp2(-fall(seconds, r.decay_now * 1000.0)) * sqrt(0.125)
        r.keep[0, line], r.keep[1, line] = keep if jump else r.keep[1, line], keep
    # A long tail in a small room stores more energy; this evens that out.
    level_before, level = sqrt(sqrt(scale / decay_before)), sqrt(sqrt(scale / r.decay_now))
    waiting, at = r.rings[_LINES + len(_SMEARS)], np.uint32(r.at)
    for i in simd(QUANTUM):
        r.input[i] = 0.5 * (send[0, i] + send[1, i])
    low_pass(r.rumble, 0, r.input, waiting[at:], pole_share(_RUMBLE_HZ, dt))
    for i in simd(QUANTUM):
        waiting[at + i] = r.input[i] - waiting[at + i]
    seal(waiting, r.at, r.mask)
    sweep(waiting, r.at, waited / dt, r.predelay_now / dt, r.mask, r.input)
    for i in simd(QUANTUM):
        r.input[i] *= 0.8 * ramp(level_before, level, i)
    _smear(r, dt)
    _circulate(r, out, dt)
    r.at = (r.at + QUANTUM) & r.mask


@routine
def clear(r: Record) -> None:
    for ring in range(len(r.rings)):
        for at in range(r.mask + 1 + QUANTUM):
            r.rings[ring, at] = 0.0
    for line in range(_LINES):
        r.damping[line] = 0.0
