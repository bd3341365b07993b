"""A stereo delay whose echoes bounce from side to side and grow duller."""

from engine.dsp.delay_line import mask_for
from engine.dsp.filters import one_pole, pole_share
from engine.dsp.maths import approach, lesser, mix, ramp
from engine.jit.compiler import routine
from engine.jit.layout import HIGHEST_RATE, QUANTUM, REAL, WHOLE, Record, Samples, reals, record

LONGEST = 3.0  # seconds: half a bar at the slowest tempo
_CROSSFADE = 0.03  # seconds
_RUMBLE_HZ = 60.0

ECHO = record(
    frames=WHOLE,
    feedback=REAL,
    tone=REAL,  # Hz
    width=REAL,
    feedback_now=REAL,
    width_now=REAL,
    share_now=REAL,  # the tone, as its filter takes it
    old_frames=WHOLE,
    new_frames=WHOLE,
    crossed=REAL,  # from the old time to the new, 0 to 1
    at=WHOLE,
    mask=WHOLE,
    dull=reals(2),
    rumble=reals(2),
    heard=reals(2),
    rings=reals(2, mask_for(LONGEST * HIGHEST_RATE) + 1),
)


@routine
def echo(e: Record, send: Samples, out: Samples, dt: float, smoothing: float) -> None:
    """Adds a quantum of echoes to `out`. It crossfades to a new time, so no pitch bends."""
    share, rumble = pole_share(e.tone, dt), pole_share(_RUMBLE_HZ, dt)
    if smoothing >= 1.0:
        e.new_frames, e.crossed = e.frames, 1.0
        e.feedback_now, e.width_now, e.share_now = e.feedback, e.width, share
    if e.crossed >= 1.0 and e.new_frames != e.frames:
        e.old_frames, e.new_frames, e.crossed = e.new_frames, e.frames, 0.0
    feedback_before, width_before, share_before = e.feedback_now, e.width_now, e.share_now
    e.feedback_now = approach(feedback_before, e.feedback, smoothing)
    e.width_now = approach(width_before, e.width, smoothing)
    e.share_now = approach(share_before, share, smoothing)
    for i in range(QUANTUM):
        e.at = (e.at + 1) & e.mask
        e.crossed = lesser(e.crossed + dt / _CROSSFADE, 1.0)
        for side in range(2):
            old = e.rings[side, (e.at - e.old_frames) & e.mask]
            x = mix(old, e.rings[side, (e.at - e.new_frames) & e.mask], e.crossed)
            x = one_pole(e.dull, side, x, ramp(share_before, e.share_now, i))
            e.heard[side] = x - one_pole(e.rumble, side, x, rumble)
            out[side, i] += e.heard[side]
        feedback = ramp(feedback_before, e.feedback_now, i)
        width = ramp(width_before, e.width_now, i)
        middle = 0.5 * (send[0, i] + send[1, i])
        e.rings[0, e.at] = mix(send[0, i], middle, width) + feedback * e.heard[1]
        e.rings[1, e.at] = mix(send[1, i], 0.0, width) + feedback * e.heard[0]


@routine
def clear(e: Record) -> None:
    for side in range(2):
        e.dull[side] = e.rumble[side] = 0.0
        for at in range(e.mask + 1):
            e.rings[side, at] = 0.0
