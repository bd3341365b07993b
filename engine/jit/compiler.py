"""How this project's Python becomes machine code: the decorators, and what they assume."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding as llvmlite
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

from engine.jit import cache, vectorise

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


def _leave_as_it_is(module: Any) -> None:
    """In place of numba's pass over each function, whose work would be done again."""


def _fold_in_helpers(library: Any) -> None:
    """And tidies just enough to leave the shapes of a record's arrays as constants."""
    passes = llvmlite.create_new_module_pass_manager()
    passes.add_always_inliner_pass()
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    passes.run(library._final_module, library.codegen._pass_builder())


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        library = self.state.library = self.state.targetctx.codegen().create_library("stepdeck")
        library.enable_object_caching()
        library._optimize_functions = _leave_as_it_is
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
        _fold_in_helpers(library)
        builder = library.codegen._pass_builder()
        builder.getModulePassManager().run(library._final_module, builder)


class _InnerPipeline(_Pipeline):
    def optimise(self, library: Any) -> None:
        """A helper is optimised once, within the entry point that it ends up in."""
        _fold_in_helpers(library)
        # It needs no machine code of its own. numba only wants a place to leave a pointer.
        stub = library.codegen._create_empty_module("stub")
        for variable in library._final_module.global_variables:
            if variable.name.startswith("_ZN08NumbaEnv"):
                slot = llvm.GlobalVariable(stub, cgutils.voidptr_t, variable.name)
                slot.linkage, slot.initializer = "common", cgutils.voidptr_t(None)
        library._finalize_final_module = partial(_stand_in, library, stub)


def _stand_in(library: Any, stub: Any) -> None:
    library.codegen._add_module(llvmlite.parse_assembly(str(stub)))
    library._finalized = True


class _DisjointPipeline(_InnerPipeline):
    def define_pipelines(self) -> list[Any]:
        self.state.flags.noalias = True
        return super().define_pipelines()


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


def routine(function: F) -> F:
    """A piece of a kernel that holds its own loops."""
    return cast(F, numba.njit(**_INNER)(function))


def disjoint(function: F) -> F:
    """A routine that reaches nothing it writes through more than one argument: C's `restrict`.

    A filter's state can then stay in registers, and what is steady is worked out once.
    """
    return cast(F, numba.njit(**_INNER | {"pipeline_class": _DisjointPipeline})(function))


def kernel(*arguments: Any) -> Callable[[F], F]:
    """An entry point for Python. It is compiled or loaded on import, and never again."""
    signature = tuple(map(_numba_type, arguments))
    compile_now = numba.njit(signature, cache=True, no_cfunc_wrapper=True, **_OPTIONS)
    return cast(Callable[[F], F], compile_now)


def plugin(function: Callable[[Any], None], record: np.dtype[Any]) -> Any:
    """A function of one record, which a kernel can `call` by its `.address`."""
    return numba.cfunc(types.void(_numba_type(record)), cache=True, **_OPTIONS)(function)


def callback(result: Any, *arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """A C function for a library to call by its `.address`. A record is passed as a pointer."""
    returned = types.void if result is None else _numba_type(result)
    signature = returned(*map(_numba_type, arguments))
    return cast(Callable[..., Any], numba.cfunc(signature, cache=True, **_OPTIONS))


def _numba_type(example: Any) -> Any:
    if isinstance(example, np.ndarray):
        return numba.typeof(example)
    return numba.from_dtype(np.dtype(example))
