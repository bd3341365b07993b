"""Frames from a note to each point in the signal path. Whatever joins the path at a point is
delayed by that much, so a part that adds latency needs only to be counted here."""

from engine.dsp import decimator, oversampler
from engine.effects import dynamics

TO_STRIP = decimator.LATENCY + oversampler.LATENCY
TO_MASTER = TO_STRIP + oversampler.LATENCY


def to_output(rate: int) -> int:
    return TO_MASTER + round(dynamics.LOOKAHEAD * rate)
