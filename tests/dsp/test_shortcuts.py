"""Each fast way of working something out, against the plain one."""

import platform

import numba
import numpy as np
import pytest

from engine.dsp import edges, ladder
from engine.dsp.delay_line import seal, sweep
from engine.jit.compiler import routine
from engine.jit.layout import LANES, QUANTUM, allocate
from engine.jit.transpose import transpose
from engine.jit.vectorise import simd
from tests import measure as m

SAMPLES = 64


def callable_(function):
    """Kernels' pieces can be called only from compiled code."""
    return numba.njit(lambda *arguments: function(*arguments))


def test_transposing_moves_every_number_to_its_place():
    source = np.arange(QUANTUM * LANES, dtype=np.float32).reshape(QUANTUM, LANES)
    target = np.zeros((LANES, QUANTUM), np.float32)
    callable_(transpose)(source, target)
    assert (target == source.T).all()


@callable_
@routine
def saw_and_square(w, jumps, phase, step, out):
    edges.begin(w, jumps, SAMPLES)
    for n in simd(LANES):
        edges.plan_saw(w, n, phase[n], step[n], 1.0)
    edges.draw(w, jumps, SAMPLES, edges.SAW)
    for n in simd(LANES):
        edges.plan_square(w, n, phase[n], step[n], 0.5)
    edges.draw(w, jumps, SAMPLES, edges.SQUARE)
    for n in range(LANES):
        edges.lead_in(w, jumps, n)
        for i in range(SAMPLES):
            out[i, n] = edges.next_sample(w, jumps, i, n)


def test_edges_add_up_to_the_waves_that_a_b_spline_leaves():
    rng, wave = np.random.default_rng(0), allocate(edges.WAVE)
    jumps, out = np.ones((2, SAMPLES + edges.MARGIN, LANES), np.float32)
    step = np.geomspace(0.004, 0.24, LANES, dtype=np.float32)
    k = np.arange(1, 1500)[:, None, None]
    for phase in (np.zeros(LANES), np.full(LANES, 0.5), *rng.uniform(-1, 1, (3, LANES))):
        phase = phase.astype(np.float32)
        saw_and_square(wave[0], jumps, phase, step, out)
        turns = phase + np.arange(1, SAMPLES + 1)[:, None] * step.astype(float)
        levels = 2 / np.pi / k * (-((-1.0) ** k) + k % 2) * np.sinc(k * step) ** 4
        assert m.peak(out[:SAMPLES] - (levels * np.sin(2 * np.pi * k * turns)).sum(axis=0)) < 1e-4


@callable_
@routine
def through_ladder(f, signal, share, feedback):
    for n in range(LANES):
        into, out = ladder.begin(f, n, share[n], feedback[n])
        for i in range(SAMPLES):
            signal[i, n] = out * ladder.run(f, n, into * signal[i, n])
        ladder.end(f, n)


def test_the_ladder_is_four_poles_in_a_loop_however_its_cutoff_jumps():
    rng, f, poles = np.random.default_rng(0), allocate(ladder.LADDER), np.zeros((4, LANES))
    feedback = np.linspace(0, 3.9, LANES, dtype=np.float32)
    for _ in range(20):
        signal = rng.uniform(-6, 6, (SAMPLES, LANES)).astype(np.float32)
        share = (0.97 * 10 ** rng.uniform(-4, 0, LANES)).astype(np.float32)
        g, expected = share.astype(float), []
        for x in signal:
            stored = (1 - g) * np.polyval(poles, g)
            x = np.clip((x - feedback * stored) / (1 + feedback * g**4), -4.5, 4.5)
            x = x - x**3 / 60.75
            for pole in poles:
                x = pole + g * (x - pole)
                pole[:] = 2 * x - pole
            expected.append(x)
        through_ladder(f[0], signal, share, feedback)
        assert m.peak(signal - expected) < 1e-3


@callable_
@routine
def swept(ring, at, before, after, mask, out):
    seal(ring, 0, mask)
    sweep(ring, at, before, after, mask, out)


@pytest.mark.parametrize(("before", "after"), [(0, 0), (7.5, 7.6), (40.9, 41.1), (90.2, 3.7)])
def test_a_swept_tap_interpolates_across_the_rings_end(before, after):
    ring = np.random.default_rng(0).uniform(-1, 1, 128 + QUANTUM).astype(np.float32)
    out, delays = np.ones(QUANTUM, np.float32), np.linspace(before, after, QUANTUM + 1)[1:]
    for at in range(0, 128, QUANTUM):
        swept(ring, at, np.float32(before), np.float32(after), 127, out)
        expected = np.interp(at + np.arange(QUANTUM) - delays, range(128), ring[:128], period=128)
        assert m.peak(out - expected) < 1e-4


@pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86 is slow on denormal numbers")
def test_the_mixer_takes_denormal_numbers_for_zero_and_leaves_pythons_alone():
    assert m.through(m.impulse(0.01, 1e-30)).any()
    assert not m.through(m.impulse(0.01, 1e-39)).any()
    assert np.float32(1e-38) / np.float32(10) > 0
