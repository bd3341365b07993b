"""A four-pole low-pass that sings from a feedback of 4. Its input saturates gently.

It is four of `filters.one_pole` in a loop without delay. Run as such, each sample would wait for
the one before to pass through all four. So for the length of a quantum the state is held in other
terms: `sums[k]` is what pole k would put out given no input, over the gain of the poles so far.
All four then move on at once.
"""

from engine.dsp.maths import clip, greater
from engine.jit.compiler import inline
from engine.jit.instructions import real
from engine.jit.layout import Record, record, rows

_POLES = 4
_CLIP = 3**-0.5  # x - x^3 is flat here, so there is no corner
SCALE = _CLIP / 4.5  # an input of 4.5 reaches it
_LEAST_SHARE = 1e-6  # its fourth power must stay within float32

LADDER = record(
    poles=rows(_POLES),
    sums=rows(_POLES),
    pulls=rows(_POLES),  # of the input on each sum
    feedback=rows(),
)


@inline
def begin(f: Record, n: int, share: float, feedback: float) -> tuple[float, float]:
    """Tunes it for a quantum. Returns the gains that the caller must put before and after it."""
    kept = 1.0 - greater(share, _LEAST_SHARE)
    share = 1.0 - kept  # as rounded, so that the gain at DC is exact
    total, gain = 0.0, 1.0
    for k in range(_POLES):
        gain *= share
        total += f.poles[k, n] * kept / gain
        f.sums[k, n], f.pulls[k, n] = total, 2.0 * kept * real(k + 1)
    solved = 1.0 / (1.0 + feedback * gain)
    f.feedback[n] = feedback * gain * solved
    return solved * SCALE, gain / SCALE


@inline
def run(f: Record, n: int, x: float) -> float:
    last: float = f.sums[_POLES - 1, n]
    x = clip(x - f.feedback[n] * last, -_CLIP, _CLIP)
    x -= x * x * x
    total = 0.0
    for k in range(_POLES):
        total += f.sums[k, n]
        f.sums[k, n] = f.pulls[k, n] * x + (f.pulls[0, n] * total - f.sums[k, n])
    return x + last


@inline
def end(f: Record, n: int) -> None:
    """Puts the state back in terms that mean the same at any cutoff."""
    kept = 0.5 * f.pulls[0, n]
    before, gain = 0.0, 1.0 / kept
    for k in range(_POLES):
        gain *= 1.0 - kept
        f.poles[k, n], before = (f.sums[k, n] - before) * gain, f.sums[k, n]
