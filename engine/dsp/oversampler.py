"""Runs a waveshaper at four times the rate, for whole sounds and strips.

Only what the shaper *adds* is filtered down and summed with the delayed input. So a shaper that
does nothing costs nothing, changes nothing, and can come and go without a click.
"""

import numpy as np

from engine.dsp.compiler import inline, stage
from engine.dsp.layout import TICK, Record, Samples, reals, record
from engine.dsp.vectorise import simd

FACTOR = 4
LATENCY = 16  # frames, whether or not anything is shaped
WIDE = TICK * FACTOR

OVERSAMPLER = record(
    narrow=reals(LATENCY + TICK),  # the input, after the end of the tick before
    wide=reals(WIDE),  # the input at the higher rate
    added=reals(WIDE),  # what the shaper adds to it
    phases=reals(FACTOR, LATENCY + TICK),
)

_TAPS = LATENCY  # in each phase
_TIMES = np.arange(-_TAPS * FACTOR // 2, _TAPS * FACTOR // 2) / FACTOR
# A Kaiser-windowed sinc: flat to 0.37 of the output rate, 70 dB down from 0.64.
_SINC = np.sinc(_TIMES) * np.kaiser(len(_TIMES) + 1, 7.0)[:-1]
_PHASES = _SINC.reshape(_TAPS, FACTOR).T
_PHASES = np.ascontiguousarray(_PHASES / _PHASES.sum(axis=1, keepdims=True), np.float32)


@inline
def delay(o: Record, signal: Samples) -> None:
    """Takes a tick of input and puts the delayed input in its place."""
    for i in simd(LATENCY):
        o.narrow[i] = o.narrow[TICK + i]
    for i in simd(TICK):
        o.narrow[LATENCY + i] = signal[i]
    for i in simd(TICK):
        signal[i] = o.narrow[i]


@stage
def widen(o: Record) -> None:
    """Fills `wide` from the tick last given to `delay`."""
    for phase in range(FACTOR):
        for i in simd(TICK):
            total = 0.0
            for tap in range(_TAPS):
                total += _PHASES[phase, tap] * o.narrow[LATENCY + i - tap]
            o.added[phase * TICK + i] = total
    for i in simd(TICK):
        for phase in range(FACTOR):
            o.wide[i * FACTOR + phase] = o.added[phase * TICK + i]


@stage
def add_back(o: Record, signal: Samples) -> None:
    """Brings `added` down to the output rate and sums it into the signal."""
    for phase in range(FACTOR):
        for i in simd(LATENCY):
            o.phases[phase, i] = o.phases[phase, TICK + i]
    for i in simd(TICK):
        for phase in range(FACTOR):
            o.phases[phase, LATENCY + i] = o.added[i * FACTOR + phase]
    for i in simd(TICK):
        o.added[i] = 0.0
    for phase in range(FACTOR):
        for i in simd(TICK):
            total = 0.0
            for tap in range(_TAPS):  # the sinc is symmetric, so the same taps serve backwards
                total += _PHASES[phase, tap] * o.phases[phase, i + tap]
            o.added[i] += total
    for i in simd(TICK):
        signal[i] += o.added[i] * (1.0 / 4.0)
