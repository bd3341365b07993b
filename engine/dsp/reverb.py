"""A reverb: four all-passes smear the input into eight delay lines that feed each other."""

import numpy as np

from engine.dsp.compiler import inline, real, sqrt, stage
from engine.dsp.delay_line import mask_for, tap
from engine.dsp.filters import one_pole, pole_share
from engine.dsp.layout import REAL, TICK, WHOLE, Record, Samples, reals, record
from engine.dsp.maths import approach, exp2, fall, mix, ramp, sine, wrap

LONGEST = 0.21  # seconds in any line, the pre-delay included
_RING = mask_for(LONGEST * 192000) + 1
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
    frames=reals(2, _LINES),  # each line's length, before and after this tick
    keep=reals(2, _LINES),  # and what a pass leaves
    damping=reals(_LINES),
    returned=reals(_LINES),
    rings=reals(_LINES + len(_SMEARS) + 1, _RING),
)


@inline
def _stir(x: Samples) -> None:
    """The Hadamard transform, unscaled: every line hears every other."""
    for span in (1, 2, 4):
        for line in range(_LINES):
            if not line & span:
                x[line], x[line + span] = x[line] + x[line + span], x[line] - x[line + span]


@stage
def reverberate(r: Record, send: Samples, out: Samples, dt: float, smoothing: float) -> None:
    """Adds one tick of the reverb of a stereo send to `out`."""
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
        r.wobble[line] = wrap(r.wobble[line] + (0.31 + 0.11 * real(line)) * dt * real(TICK))
        seconds = _LENGTHS[line] * scale + _WOBBLE * sine(r.wobble[line])
        r.frames[0, line] = seconds / dt if jump else r.frames[1, line]
        r.frames[1, line] = seconds / dt
        keep = exp2(-fall(seconds, r.decay_now * 1000.0)) * sqrt(0.125)
        r.keep[0, line], r.keep[1, line] = keep if jump else r.keep[1, line], keep
    # A long tail in a small room stores more energy; this evens that out.
    level_before, level = sqrt(sqrt(scale / decay_before)), sqrt(sqrt(scale / r.decay_now))
    tone, rumble = pole_share(r.tone_now, dt), pole_share(_RUMBLE_HZ, dt)
    waiting = r.rings[_LINES + len(_SMEARS)]
    for i in range(TICK):
        r.at = at = (r.at + 1) & r.mask
        x = 0.5 * (send[0, i] + send[1, i])
        waiting[at] = x - one_pole(r.rumble, 0, x, rumble)
        x = tap(waiting, at, ramp(waited, r.predelay_now, i) / dt, r.mask)
        x *= 0.8 * ramp(level_before, level, i)
        for index in range(len(_SMEARS)):
            ring = r.rings[_LINES + index]
            delayed = ring[(at - int(_SMEARS[index] / dt)) & r.mask]
            ring[at] = x + 0.65 * delayed
            x = delayed - 0.65 * ring[at]
        for line in range(_LINES):
            frames = ramp(r.frames[0, line], r.frames[1, line], i)
            echo = tap(r.rings[line], at, frames, r.mask)
            keep = ramp(r.keep[0, line], r.keep[1, line], i)
            r.returned[line] = one_pole(r.damping, line, echo, tone) * keep
        for side in range(2):
            first = r.rings[side, (at - int(_EARLY[side, 0] / dt)) & r.mask]
            second = r.rings[2 + side, (at - int(_EARLY[side, 1] / dt)) & r.mask]
            out[side, i] += 0.25 * (first + second)
        out[0, i] += r.returned[0] - r.returned[3] + r.returned[5] - r.returned[6]
        out[1, i] += r.returned[1] - r.returned[2] + r.returned[4] - r.returned[7]
        _stir(r.returned)
        for line in range(_LINES):
            r.rings[line, at] = r.returned[line] + (x if line % 3 else -x)


@stage
def clear(r: Record) -> None:
    for ring in range(len(r.rings)):
        for at in range(r.mask + 1):
            r.rings[ring, at] = 0.0
    for line in range(_LINES):
        r.damping[line] = 0.0
