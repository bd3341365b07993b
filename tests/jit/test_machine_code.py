"""A loop that is not vectorised still gives the right sound, at a tenth of the speed.

These read LLVM's code, where a vector has `LANES` or `FEW` floats on any processor.
"""

import re

import pytest

from engine.jit.layout import LANES
from engine.model.engines import SYNTHS
from engine.realtime import master, process
from engine.scheduler.voicing import VOICINGS
from tests.jit.machine_code import llvm_code

VECTOR = f"<{LANES} x float>"
KERNELS = {
    "mixer": process.process,
    "master": master.render,
    **{name: voicing.synth.render for name, voicing in VOICINGS.items()},
    **{f"{name} effect": v.synth.effect for name, v in VOICINGS.items() if v.synth.effect},
}
every_kernel = pytest.mark.parametrize("kernel", KERNELS)


def code_of(kernel):
    return llvm_code(KERNELS[kernel])


def whole_vectors(kernel, types):
    """How many are as wide as a row, or as all the lanes that the kernel's synth uses."""
    lanes = VOICINGS[kernel].synth.lanes if kernel in VOICINGS else LANES
    return sum(each in (VECTOR, f"<{lanes} x float>") for each in types)


def arithmetic(engine):
    """An engine's code, and the type of each of its operations on floats."""
    code = code_of(engine)
    assert "double" not in code
    return code, re.findall(r"= f(?:add|sub|mul|div) [a-z ]*?(<\d+ x \w+>|float|double) ", code)


@pytest.mark.parametrize("engine", SYNTHS)
def test_a_synth_works_on_whole_vectors_of_float32(engine):
    types = arithmetic(engine)[1]
    vectors = whole_vectors(engine, types)
    assert vectors > 40
    assert len(types) - vectors < vectors / 20


def test_the_sampler_sums_its_taps_in_vectors():
    """Its voices read apart, so what surrounds those sums is scalar."""
    code, types = arithmetic("sampler")
    assert types.count(VECTOR) > 40
    assert re.search(rf"%vec\.phi\S* = phi [a-z ]*{VECTOR}", code)


@every_kernel
def test_every_simd_loop_stores_whole_vectors(kernel):
    """Whatever such a loop reads or writes is in an access group, and stays in it."""
    stored = re.findall(r"store (<\d+ x \w+>|float|double) .*!llvm\.access\.group", code_of(kernel))
    assert whole_vectors(kernel, stored) > {"mixer": 200, "master": 50}.get(kernel, 5)
    assert not {"float", "double"} & set(stored)


@every_kernel
def test_no_loop_is_still_waiting_to_be_vectorised(kernel):
    assert "llvm.loop.vectorize.enable" not in code_of(kernel)


@every_kernel
def test_no_vector_of_64_bit_integers_becomes_floats(kernel):
    """Only AVX-512 has an instruction for it. `maths.counted` goes by way of 32 bits."""
    assert not re.search(r"itofp [a-z ]*<\d+ x i64>", code_of(kernel))


@pytest.mark.parametrize("kernel", ["mixer", "master"])
def test_the_meters_find_their_peaks_in_vectors(kernel):
    assert re.search(rf"call .*@llvm\.\S*max\.v{LANES}i32", code_of(kernel))
