"""Brings an oversampled voice down to the output rate."""

from engine.jit.compiler import disjoint, inline, routine
from engine.jit.instructions import real
from engine.jit.layout import LANES, QUANTUM, Record, Samples, rows
from engine.jit.vectorise import simd

STATE = rows(4, 2)
LATENCY = 1  # frames, to the nearest

# Eighth-order elliptic low-passes: flat within 0.1 dB up to 0.4 of the output rate, and 67 dB
# down from 0.5. Each row is a section (1 + b z^-1 + z^-2) / (1 + a1 z^-1 + a2 z^-2), as b, a1, a2.
# They are recursive because a linear-phase filter would delay every note by a dozen frames.
GAIN_2X, GAIN_4X = 0.0079534339, 0.0012019497
SECTIONS_2X = (
    (1.7466038769, -1.0288744198, 0.3193452385),
    (0.7002897839, -0.8311306609, 0.5410255662),
    (0.0946357923, -0.6424487102, 0.7719451552),
    (-0.1244002447, -0.5600096681, 0.9330082230),
)
SECTIONS_4X = (
    (0.9891618593, -1.5190991598, 0.5961698666),
    (-0.8258130242, -1.5250877023, 0.7192699346),
    (-1.2790453649, -1.5388787553, 0.8565689341),
    (-1.3996928664, -1.5691524340, 0.9576173400),
)


_Section = tuple[float, float, float]


@inline
def _section(state: Samples, n: int, x: float, section: _Section) -> float:
    last: float = state[0, n]
    earlier: float = state[1, n]
    now = (x - real(section[2]) * earlier) - real(section[1]) * last
    state[0, n], state[1, n] = now, last
    return now + (real(section[0]) * last + earlier)


@disjoint
def _pair(state: Samples, signal: Samples, count: int, first: _Section, second: _Section) -> None:
    """Two sections at a time: the state of more would not fit in the registers of AVX2."""
    for i in range(count):
        for n in simd(LANES):
            signal[i, n] = _section(state[1], n, _section(state[0], n, signal[i, n], first), second)


@routine
def decimate(v: Record) -> float:
    """Filters `v.out`. A frame is then its last sample times the gain that is returned."""
    gain, sections = (GAIN_2X, SECTIONS_2X) if v.oversample == 2 else (GAIN_4X, SECTIONS_4X)
    _pair(v.decimator[:2], v.out, QUANTUM * v.oversample, sections[0], sections[1])
    _pair(v.decimator[2:], v.out, QUANTUM * v.oversample, sections[2], sections[3])
    return gain
