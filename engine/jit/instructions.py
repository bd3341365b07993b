"""Processor instructions that numba has no function for.

Both compilers use these, so they keep to numba's documented `intrinsic` and llvmlite's builder.
"""

import platform
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir as llvm
from numba import from_dtype, types
from numba.extending import intrinsic

from engine.jit.compiler import inline, type_of

# It includes acquire and release, and on aarch64 it takes the same instructions as they do.
_ORDER = "seq_cst"


def _call(context: Any, address: Any, record: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        function = llvm.FunctionType(llvm.VoidType(), [values[1].type])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), [values[1]])

    return types.void(types.int64, record), emit


def _swap_float_mode(context: Any, mode: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if platform.machine().lower() not in ("x86_64", "amd64"):
            return values[0]  # only x86 is slow on denormal numbers

        with builder.goto_entry_block():
            before, after = builder.alloca(values[0].type), builder.alloca(values[0].type)
        builder.store(values[0], after)
        pointer = llvm.IntType(8).as_pointer()
        kind = llvm.FunctionType(llvm.VoidType(), [pointer])
        for name, slot in (("stmxcsr", before), ("ldmxcsr", after)):
            function = builder.module.declare_intrinsic(f"llvm.x86.sse.{name}", (), kind)
            builder.call(function, [builder.bitcast(slot, pointer)])
        return builder.load(before)

    return types.int32(types.int32), emit


def _reinterpret(source: Any, target: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(target))

    return intrinsic(lambda context, value: (target(source), emit))


def _floats_at(context: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], llvm.FloatType().as_pointer())

    return types.CPointer(types.float32)(types.int64), emit


def _call_c(context: Any, address: Any, arguments: Any) -> Any:
    words = types.UniTuple(types.int64, len(arguments))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word = llvm.IntType(64)
        function = llvm.FunctionType(word, [word] * len(words))
        given = [builder.extract_value(values[1], index) for index in range(len(words))]
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), given)

    return types.int64(types.int64, words), emit


def _address_of(context: Any, record: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.ptrtoint(values[0], llvm.IntType(64))

    return types.int64(record), emit


def record_at(layout: np.dtype[Any]) -> Callable[[int], Any]:
    """Makes a function that gives the record at an address. Python keeps that memory alive."""
    kind = type_of(layout)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(kind))

    return cast(Callable[[int], Any], intrinsic(lambda context, at: (kind(types.int64), emit)))


def _word_at(builder: Any, address: Any) -> Any:
    return builder.inttoptr(address, llvm.IntType(64).as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def _load_at(context: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load_atomic(_word_at(builder, values[0]), _ORDER, 8)

    return types.int64(address), emit


@intrinsic  # type: ignore[untyped-decorator]
def _store_at(context: Any, address: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store_atomic(values[1], _word_at(builder, values[0]), _ORDER, 8)

    return types.void(address, types.int64), emit


@intrinsic  # type: ignore[untyped-decorator]
def _add_at(context: Any, address: Any, amount: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.atomic_rmw("add", _word_at(builder, values[0]), values[1], _ORDER)

    return types.int64(address, types.int64), emit


@inline
def load_shared(word: Any) -> int:
    """Reads a `SHARED` word. The reader then sees all that was written before it was stored."""
    return _load_at(word.ctypes.data)  # type: ignore[no-any-return]


@inline
def store_shared(word: Any, value: int) -> None:
    _store_at(word.ctypes.data, value)


@inline
def add_shared(word: Any, amount: int) -> int:
    """Returns the value from before."""
    return _add_at(word.ctypes.data, amount)  # type: ignore[no-any-return]


def _choose(context: Any, condition: Any, first: Any, second: Any) -> Any:
    kind = from_dtype(np.promote_types(first.name, second.name))
    return kind(types.boolean, kind, kind), lambda _, builder, __, values: builder.select(*values)


def _fused(context: Any, a: Any, b: Any, c: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = llvm.FunctionType(llvm.FloatType(), [llvm.FloatType()] * 3)
        function = builder.module.declare_intrinsic("llvm.fmuladd", [llvm.FloatType()], kind)
        return builder.call(function, values)

    return types.float32(types.float32, types.float32, types.float32), emit


def _lowest_bit(context: Any, bits: Any) -> Any:
    never_zero = llvm.IntType(1)(1)
    return bits(bits), lambda _, builder, __, values: builder.cttz(values[0], never_zero)


def _instruction(name: str) -> Any:
    """One of LLVM's own functions of a float. numba's are library calls, which do not vectorise."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = values[0].type
        function = builder.module.declare_intrinsic(name, [kind], llvm.FunctionType(kind, [kind]))
        return builder.call(function, values)

    return intrinsic(lambda context, value: (value(value), emit))


FLUSH_DENORMALS = 0x9FC0  # MXCSR: flush to zero, denormals are zero, all exceptions masked

call: Callable[[int, Any], None] = intrinsic(_call)
# A C function of integers and pointers, given as a tuple. If it returns an `int`, only the low 32
# bits of the result count.
call_c: Callable[[int, tuple[int, ...]], int] = intrinsic(_call_c)
address_of: Callable[[Any], int] = intrinsic(_address_of)  # of a record
# `a if condition else b` with no branch, which LLVM might turn into slow masked loads and stores.
choose: Callable[[bool, float, float], float] = intrinsic(_choose)
# `a * b + c`. Of two products in a sum, LLVM may fuse the one that nothing is waiting for.
fused: Callable[[float, float, float], float] = intrinsic(_fused)
lowest_bit: Callable[[Any], int] = intrinsic(_lowest_bit)  # its place, in a number that is not 0
floats_at: Callable[[int], Any] = intrinsic(_floats_at)  # memory that Python keeps alive
swap_float_mode: Callable[[int], int] = intrinsic(_swap_float_mode)
float_from_bits: Callable[[Any], float] = _reinterpret(types.int32, types.float32)
bits_of_float: Callable[[float], int] = _reinterpret(types.float32, types.int32)
real = cast(Callable[[Any], float], np.float32)
sqrt: Callable[[float], float] = _instruction("llvm.sqrt")
floor: Callable[[float], float] = _instruction("llvm.floor")
nearest: Callable[[float], float] = _instruction("llvm.rint")
