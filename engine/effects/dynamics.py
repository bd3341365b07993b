"""The glue compressor and the limiter."""

from engine.dsp.maths import OCTAVES_PER_DB, clip, exp2, gain_of, greater, lag, lesser, log2, mix
from engine.jit.compiler import disjoint, inline
from engine.jit.instructions import real
from engine.jit.layout import QUANTUM, REAL, WHOLE, Record, Samples, reals, record
from engine.jit.vectorise import simd

_GLUE_ATTACK, _GLUE_RELEASE = 0.006, 0.060  # seconds
_KNEE = 12.0  # dB
_LIMIT, _LIMIT_RATIO = 10 ** (-6 / 20), 20.0
LOOKAHEAD = 0.001  # seconds; it is the limiter's attack as well
_HOLD, _RECOVERY = 0.025, 0.080  # seconds; the hold spans a cycle of bass, which keeps it clean
_RING = 256  # frames: the lookahead at the highest rate

LIMITER = record(
    lookahead=WHOLE,
    at=WHOLE,
    hold=WHOLE,
    cut=REAL,  # 1 less the gain
    needed=reals(QUANTUM),
    gains=reals(QUANTUM),
    cuts=reals(_RING),
    delayed=reals(2, _RING),
)


@inline
def glue_speeds(dt: float) -> tuple[float, float]:
    return lag(dt, _GLUE_ATTACK), lag(dt, _GLUE_RELEASE)


@inline
def glue(state: Samples, n: int, peak: float, amount: float, speeds: tuple[float, float]) -> float:
    """The gain for one frame. An amount of 1 is -30 dB, 10:1 and 6 dB of make-up."""
    over = log2(greater(peak, 1e-6)) * (1.0 / OCTAVES_PER_DB) + 30.0 * amount
    in_knee = clip(over + 0.5 * _KNEE, 0.0, _KNEE)
    excess = in_knee * in_knee * (0.5 / _KNEE) + greater(over - 0.5 * _KNEE, 0.0)
    wanted = excess * (1.0 - 1.0 / (1.0 + 9.0 * amount))
    # Release first, then attack: in that order the gain settles on the curve, without ripple.
    state[0, n] = greater(wanted, mix(state[0, n], wanted, speeds[1]))
    state[1, n] = mix(state[1, n], state[0, n], speeds[0])
    return gain_of(6.0 * amount - state[1, n])


@disjoint
def limit(lim: Record, signal: Samples, dt: float) -> None:
    """Delays the signal by the lookahead, over which the gain slides down to meet each peak."""
    for i in simd(QUANTUM):
        peak = greater(abs(signal[0, i]), abs(signal[1, i]))
        needed = 1.0 - exp2(log2(peak / _LIMIT) * (1.0 / _LIMIT_RATIO - 1.0))
        lim.needed[i] = needed if peak > _LIMIT else 0.0
    recovery, length = 1.0 - lag(dt, _RECOVERY), lim.lookahead
    at, hold, cut, total = lim.at, lim.hold, lim.cut, 0.0
    for back in range(length):  # summed afresh each quantum, so rounding cannot build up
        total += lim.cuts[(at - back) & (_RING - 1)]
    for i in range(QUANTUM):
        hold = (int(_HOLD / dt) if lim.needed[i] >= 0.98 * cut else hold) - 1
        cut = greater(lim.needed[i], cut if hold > 0 else cut * recovery)
        at = (at + 1) & (_RING - 1)
        oldest = (at - length) & (_RING - 1)
        total += cut - lim.cuts[oldest]
        lim.cuts[at] = cut
        lim.gains[i] = lesser(1.0 - total / real(length), 1.0)
        for side in range(2):
            lim.delayed[side, at], signal[side, i] = signal[side, i], lim.delayed[side, oldest]
    lim.at, lim.hold, lim.cut = at, hold, cut
    for side in range(2):
        for i in simd(QUANTUM):
            signal[side, i] = clip(signal[side, i] * lim.gains[i], -1.0, 1.0)
