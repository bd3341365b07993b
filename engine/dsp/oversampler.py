"""Runs a waveshaper at four times the rate, for whole sounds and strips.

Only what the shaper *adds* is filtered down and summed with the delayed input. So a shaper that
does nothing costs nothing, changes nothing, and can come and go without a click.
"""

import numpy as np

from engine.dsp.maths import counted
from engine.jit.compiler import disjoint, inline, routine
from engine.jit.instructions import real
from engine.jit.layout import QUANTUM, Record, Samples, reals, record
from engine.jit.vectorise import simd

FACTOR = 4
LATENCY = 16  # frames, whether or not anything is shaped
WIDE = QUANTUM * FACTOR

OVERSAMPLER = record(
    narrow=reals(LATENCY + QUANTUM),  # the input, after the end of the quantum before
    # At the higher rate, frame i has the samples [0, i] to [3, i].
    wide=reals(FACTOR, QUANTUM),  # the input
    added=reals(FACTOR, LATENCY + QUANTUM),  # what the shaper adds to it
)

_TAPS = LATENCY  # in each phase
_TIMES = np.arange(-_TAPS * FACTOR // 2, _TAPS * FACTOR // 2) / FACTOR
# A Kaiser-windowed sinc: flat to 0.37 of the output rate, 70 dB down from 0.64.
_SINC = np.sinc(_TIMES) * np.kaiser(len(_TIMES) + 1, 7.0)[:-1]
_PHASES = _SINC.reshape(_TAPS, FACTOR).T
_PHASES = np.ascontiguousarray(_PHASES / _PHASES.sum(axis=1, keepdims=True), np.float32)


@inline
def along(phase: int, i: int) -> float:
    """How far through the quantum a sample at the higher rate is; the last is at 1."""
    return counted(i * FACTOR + phase + 1) / real(WIDE)


@inline
def delay(o: Record, signal: Samples) -> None:
    """Takes a quantum of input and puts the delayed input in its place."""
    for i in simd(LATENCY):
        o.narrow[i] = o.narrow[QUANTUM + i]
    for i in simd(QUANTUM):
        o.narrow[LATENCY + i] = signal[i]
    for i in simd(QUANTUM):
        signal[i] = o.narrow[i]


@routine
def widen(o: Record) -> None:
    """Fills `wide` from the quantum last given to `delay`."""
    for i in simd(QUANTUM):
        o.wide[0, i] = o.narrow[
            LATENCY // 2 + i
        ]  # the other taps of this phase are the sinc's zeros
    for phase in range(1, FACTOR):
        for i in simd(QUANTUM):
            even = odd = 0.0  # two sums, so that neither waits on the other
            for tap in range(0, _TAPS, 2):
                even += _PHASES[phase, tap] * o.narrow[LATENCY + i - tap]
                odd += _PHASES[phase, tap + 1] * o.narrow[LATENCY + i - tap - 1]
            o.wide[phase, i] = even + odd


@inline
def make_room(o: Record) -> None:
    """Before the shaper writes a quantum to `added[phase, LATENCY:]`."""
    for phase in range(FACTOR):
        for i in simd(LATENCY):
            o.added[phase, i] = o.added[phase, QUANTUM + i]


@disjoint
def add_back(o: Record, signal: Samples) -> None:
    """Brings `added` down to the output rate and sums it into the signal."""
    for i in simd(QUANTUM):
        signal[i] += o.added[0, LATENCY // 2 + i] * (1.0 / 4.0)
    for phase in range(1, FACTOR):
        for i in simd(QUANTUM):
            even = odd = 0.0
            for tap in range(
                0, _TAPS, 2
            ):  # the sinc is symmetric, so the same taps serve backwards
                even += _PHASES[phase, tap] * o.added[phase, i + tap]
                odd += _PHASES[phase, tap + 1] * o.added[phase, i + tap + 1]
            signal[i] += (even + odd) * (1.0 / 4.0)
