"""How this project's Python becomes machine code: four decorators, and what they assume."""

import platform
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir as llvm
from numba.core import (
    caching,
    cgutils,
    compiler,
    compiler_machinery,
    ir,
    typed_passes,
    types,
    untyped_passes,
)
from numba.extending import intrinsic

from engine.dsp import cache, vectorise

F = TypeVar("F", bound=Callable[..., Any])


class SharedFolder(caching.UserProvidedCacheLocator):  # type: ignore[misc]
    """Leaves the install path out of the cache's name: the folder is named for the sources."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""


numba.config.CACHE_DIR = str(cache.folder())
numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{SharedFolder.__name__}"


class _NarrowConstants(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Makes every float constant a float32. A float64 would widen its whole expression.

    An int widens too, so kernels write `2.0 * x`, and `real(i)` for an index.
    """

    _name = "narrow_constants"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                source = assignment.value
                if isinstance(source, ir.Const | ir.Global) and type(source.value) is float:
                    assignment.value = ir.Global("narrow", np.float32(source.value), source.loc)
        return True


compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)(_NarrowConstants)


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        library = self.state.library = self.state.targetctx.codegen().create_library("stepdeck")
        library.enable_object_caching()
        library._optimize_final_module = partial(self.optimise, library)
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_NarrowConstants, untyped_passes.IRProcessing)
        pipeline.add_pass_after(vectorise.FindLoops, _NarrowConstants)
        pipeline.passes = [
            (vectorise.Lowering if step is typed_passes.NativeLowering else step, purpose)
            for step, purpose in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]

    def optimise(self, library: Any) -> None:
        # Private copies of the helpers, or the linker would choose the unoptimised ones.
        for function in library._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        type(library)._optimize_final_module(library)


class _InnerPipeline(_Pipeline):
    def optimise(self, library: Any) -> None:
        """A helper is optimised once, within the entry point that it ends up in."""


# Kernels keep the GIL: a block takes less time than winning it back could. The fast-math flags
# leave out "no NaN" and "no infinity", since those are how a faulty voice is caught.
_OPTIONS: dict[str, Any] = {
    "pipeline_class": _Pipeline,
    "fastmath": {"contract", "nsz", "arcp", "afn"},
    "error_model": "numpy",
    "_nrt": False,  # nothing allocates, so nothing counts references
}
_INNER: dict[str, Any] = {
    **_OPTIONS,
    "pipeline_class": _InnerPipeline,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def inline(function: F) -> F:
    """Arithmetic that is folded into its caller's loop, and vectorised with it."""
    return cast(F, numba.njit(forceinline=True, **_INNER)(function))


def stage(function: F) -> F:
    """A piece of a kernel that holds its own loops."""
    return cast(F, numba.njit(**_INNER)(function))


def kernel(*arguments: Any) -> Callable[[F], F]:
    """An entry point for Python. It is compiled or loaded on import, and never again."""
    signature = tuple(map(_numba_type, arguments))
    compile_now = numba.njit(signature, cache=True, no_cfunc_wrapper=True, **_OPTIONS)
    return cast(Callable[[F], F], compile_now)


def plugin(function: Callable[[Any], None], record: np.dtype[Any]) -> Any:
    """A function of one record, which a kernel can `call` by its `.address`."""
    return numba.cfunc(types.void(_numba_type(record)), cache=True, **_OPTIONS)(function)


def _numba_type(example: Any) -> Any:
    if isinstance(example, np.ndarray):
        return numba.typeof(example)
    return numba.from_dtype(np.dtype(example))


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


def _instruction(name: str) -> Any:
    """One of LLVM's own functions of a float. numba's are library calls, which do not vectorise."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = values[0].type
        function = builder.module.declare_intrinsic(name, [kind], llvm.FunctionType(kind, [kind]))
        return builder.call(function, values)

    return intrinsic(lambda context, value: (value(value), emit))


FLUSH_DENORMALS = 0x9FC0  # MXCSR: flush to zero, denormals are zero, all exceptions masked

call: Callable[[int, Any], None] = intrinsic(_call)
floats_at: Callable[[int], Any] = intrinsic(_floats_at)  # memory that Python keeps alive
swap_float_mode: Callable[[int], int] = intrinsic(_swap_float_mode)
float_from_bits: Callable[[Any], float] = _reinterpret(types.int32, types.float32)
bits_of_float: Callable[[float], int] = _reinterpret(types.float32, types.int32)
real = cast(Callable[[Any], float], np.float32)
sqrt: Callable[[float], float] = _instruction("llvm.sqrt")
floor: Callable[[float], float] = _instruction("llvm.floor")
nearest: Callable[[float], float] = _instruction("llvm.rint")
