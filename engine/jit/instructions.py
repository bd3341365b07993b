"""What kernels need from the processor, and numba has no word for."""

import platform
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir as llvm
from numba.core import cgutils, types
from numba.extending import intrinsic


def _call(context: Any, address: Any, record: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        function = llvm.FunctionType(llvm.VoidType(), [values[1].type])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), [values[1]])

    return types.void(types.int64, record), emit


def _swap_float_mode(context: Any, mode: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if platform.machine().lower() not in ("x86_64", "amd64"):
            return values[0]  # only x86 is slow on denormal numbers

        def access(name: str, slot: Any) -> None:
            kind = llvm.FunctionType(llvm.VoidType(), [cgutils.voidptr_t])
            function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.sse.{name}")
            builder.call(function, [builder.bitcast(slot, cgutils.voidptr_t)])

        before = cgutils.alloca_once(builder, llvm.IntType(32))
        access("stmxcsr", before)
        access("ldmxcsr", cgutils.alloca_once_value(builder, values[0]))
        return builder.load(before)

    return types.int32(types.int32), emit


def _reinterpret(source: Any, target: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(values[0], context.get_value_type(target))

    return intrinsic(lambda context, value: (target(source), emit))


def _floats_at(context: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], llvm.FloatType().as_pointer())

    return types.CPointer(types.float32)(types.int64), emit  # type: ignore[attr-defined]


def _choose(context: Any, condition: Any, first: Any, second: Any) -> Any:
    kind = context.unify_pairs(first, second)
    return kind(types.boolean, kind, kind), lambda _, builder, __, values: builder.select(*values)


def _fused(context: Any, a: Any, b: Any, c: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = llvm.FunctionType(llvm.FloatType(), [llvm.FloatType()] * 3)
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.fmuladd.f32")
        return builder.call(function, values)

    return types.float32(types.float32, types.float32, types.float32), emit


def _lowest_bit(context: Any, bits: Any) -> Any:
    return bits(bits), lambda _, builder, __, values: builder.cttz(values[0], cgutils.true_bit)


def _instruction(name: str) -> Any:
    """One of LLVM's own functions of a float. numba's are library calls, which do not vectorise."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = values[0].type
        function = builder.module.declare_intrinsic(name, [kind], llvm.FunctionType(kind, [kind]))
        return builder.call(function, values)

    return intrinsic(lambda context, value: (value(value), emit))


FLUSH_DENORMALS = 0x9FC0  # MXCSR: flush to zero, denormals are zero, all exceptions masked

call: Callable[[int, Any], None] = intrinsic(_call)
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
