"""Brings an oversampled voice down to the output rate."""

from engine.dsp.compiler import inline, real, stage
from engine.dsp.layout import LANES, TICK, Record, Samples, rows
from engine.dsp.vectorise import simd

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


@inline
def _section(state: Samples, n: int, x: float, section: tuple[float, float, float]) -> float:
    y: float = x + state[0, n]
    state[0, n] = real(section[0]) * x + state[1, n] - real(section[1]) * y
    state[1, n] = x - real(section[2]) * y
    return y


@stage
def decimate(v: Record) -> None:
    """Filters `v.out`, and leaves one tick of frames at its start."""
    factor = v.oversample
    gain, sections = (GAIN_2X, SECTIONS_2X) if factor == 2 else (GAIN_4X, SECTIONS_4X)
    for i in range(TICK * factor):
        for n in simd(LANES):
            x = _section(v.decimator[0], n, v.out[i, n] * gain, sections[0])
            x = _section(v.decimator[1], n, x, sections[1])
            x = _section(v.decimator[2], n, x, sections[2])
            v.out[i, n] = _section(v.decimator[3], n, x, sections[3])
    for i in range(TICK):
        last = (i + 1) * factor - 1
        for n in simd(LANES):
            v.out[i, n] = v.out[last, n]
