"""Each decorator and instruction against numpy. `test_stock.py` repeats them on the twin."""

import ctypes
import platform

import numpy as np
import pytest

from engine.jit import instructions as cpu
from engine.jit import self_test
from engine.jit.compiler import callback, disjoint, inline, kernel, plugin, routine
from engine.jit.layout import FEW, LANES, SHARED, WHOLE, allocate, reals, record
from engine.jit.transpose import transpose
from engine.jit.vectorise import simd

FLOATS, WORDS = np.zeros(0, np.float32), np.zeros(0, np.int64)
EDGES = [0.0, -0.0, 0.5, 1.5, 2.5, -0.5, -1.5, 1e-30, 3e38, np.inf, -np.inf, np.nan]
X = np.float32([*EDGES, *np.random.default_rng(1).normal(0, 100, 91)])  # not whole vectors
THIRD = 1 / 3
COUNTER = record(word=SHARED, count=WHOLE, samples=reals(4))
counter_at = cpu.record_at(COUNTER)


@inline
def third_of(x):
    return x * THIRD * 0.7


@kernel(FLOATS, np.zeros((0, 0), np.float32))
def arithmetic(x, out):
    for n in simd(len(x)):
        out[0, n] = cpu.floor(x[n])
        out[1, n] = cpu.nearest(x[n])
        out[2, n] = cpu.sqrt(abs(x[n]))
        out[3, n] = cpu.choose(x[n] > 1.0, x[n], -2.0)
        out[4, n] = cpu.fused(x[n], 0.25, 3.0)
        out[5, n] = cpu.float_from_bits(np.int32(cpu.bits_of_float(x[n]) & 0x7FFFFFFF))
        out[6, n] = cpu.real(np.int32(n))
        out[7, n] = third_of(x[n])


EXPECTED = {
    "floor": np.floor(X),
    "nearest": np.rint(X),
    "sqrt": np.sqrt(abs(X)),
    "choose": np.where(X > 1, X, -2),
    "fused": X / 4 + 3,
    "bits": abs(X),
    "real": np.arange(len(X)),
    "float32 constants": X * np.float32(THIRD) * np.float32(0.7),
}


@pytest.mark.parametrize(("row", "name"), list(enumerate(EXPECTED)))
def test_arithmetic_equals_numpys_in_float32(row, name):
    out = np.zeros((len(EXPECTED), len(X)), np.float32)
    arithmetic(X, out)
    np.testing.assert_allclose(out[row], EXPECTED[name], rtol=3e-7 if name == "sqrt" else 0)


def test_choose_widens_to_hold_either_value():
    @kernel(np.bool_, np.float32, np.float64)
    def choose(condition, narrow, wide):
        return cpu.choose(condition, narrow, wide)

    assert (choose(True, 0.5, THIRD), choose(False, 0.5, THIRD)) == (0.5, THIRD)


def test_dividing_by_zero_raises_nothing():
    assert kernel(np.float32)(lambda x: 1.0 / x)(0) == np.inf


def test_lowest_bit_gives_its_place():
    lowest = kernel(np.int64)(lambda bits: cpu.lowest_bit(bits))
    assert [lowest(-1 << place) for place in range(64)] == list(range(64))


@pytest.mark.parametrize("shape", [(8, 8), (32, 16), (16, 128)])
def test_transpose_moves_every_number(shape):
    source = np.arange(np.prod(shape), dtype=np.float32).reshape(shape)
    target = np.zeros(shape[::-1], np.float32)
    kernel(source, target)(lambda a, b: transpose(a, b))(source, target)
    assert (target == source.T).all()


@disjoint
def add_few(x, out):
    for n in simd(FEW):
        out[n] += x[n]


@routine
def add_all(x, out):
    for n in simd(LANES):
        out[n] += x[n]


def test_simd_loops_cover_their_lanes_and_no_more():
    @kernel(FLOATS, FLOATS)
    def add(x, out):
        add_few(x, out)
        add_all(x, out)

    out = np.zeros(LANES + 1, np.float32)
    add(np.ones_like(out), out)
    assert out.tolist() == [2] * FEW + [1] * (LANES - FEW) + [0]


def test_shared_words_hold_64_bits():
    @kernel(WORDS, np.int64)
    def exchange(word, value):
        cpu.store_shared(word, value)
        return cpu.add_shared(word, 5), cpu.load_shared(word)

    assert exchange(np.zeros(8, np.int64), -(2**40)) == (-(2**40), 5 - 2**40)


def count_up(counter):
    counter.count += 1


def test_records_and_functions_are_reached_by_address():
    @kernel(np.int64, np.int64, np.int64)
    def use(function, address, samples):
        cpu.call(function, counter_at(address))
        cpu.floats_at(samples)[2] = 0.5
        return cpu.address_of(counter_at(address))

    memory, function = allocate(COUNTER), plugin(count_up, COUNTER)
    address = memory.ctypes.data
    assert use(function.address, address, memory["samples"].ctypes.data) == address
    assert (memory["count"][0], memory["samples"][0].tolist()) == (1, [0, 0, 0.5, 0])


def test_c_can_call_a_callback_which_calls_c():
    @callback(np.int32, np.int64, np.int64, COUNTER)
    def measure(function, text, counter):
        counter.count = cpu.call_c(function, (text, 5))
        return -1

    memory, text = allocate(COUNTER), ctypes.create_string_buffer(b"seven  ")
    call = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 3)(measure.address)
    assert call(ctypes.CDLL(None).strnlen, text, memory.ctypes.data) == -1
    assert memory["count"] == 5


def test_the_float_mode_flushes_denormals_on_x86_until_it_is_put_back():
    swap = kernel(np.int32)(lambda mode: cpu.swap_float_mode(mode))
    halve = kernel(np.float32)(lambda x: cpu.bits_of_float(x * 0.5))
    before = swap(cpu.FLUSH_DENORMALS)
    flushed = halve(2.0**-126)
    assert swap(before) >> 6 == cpu.FLUSH_DENORMALS >> 6  # the low bits record exceptions
    assert halve(2.0**-126) == 1 << 22
    assert flushed == (0 if platform.machine().lower() in ("x86_64", "amd64") else 1 << 22)


def test_the_self_test_passes():
    self_test.run()
