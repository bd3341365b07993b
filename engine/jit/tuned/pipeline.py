"""numba's pipeline with this project's passes, and with one optimisation for each entry point."""

from collections.abc import Callable
from functools import partial
from types import BuiltinFunctionType
from typing import Any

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
    untyped_passes,
)

from engine.jit.options import ARITHMETIC
from engine.jit.tuned import shortcuts, simd_loops

Function = Callable[..., Any]


class SharedFolder(caching.UserProvidedCacheLocator):  # type: ignore[misc]
    """Leaves the install path out of the cache's name: the folder is named for the sources."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""


numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{SharedFolder.__name__}"

_load_overload = caching.FunctionCache.load_overload


def _load_cached(self: Any, sig: Any, target_context: Any) -> Any:
    """numba first imports all that it could compile, and scipy: a third of a second, and 20 MB.
    Our cached code needs none of that. Any other code in this process is loaded as usual."""
    if not self._py_func.__module__.startswith("engine."):
        return _load_overload(self, sig, target_context)
    return self._load_overload(sig, target_context)


caching.FunctionCache.load_overload = _load_cached


class _ReplaceConstants(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Makes every float constant a float32. A float64 would widen its whole expression.
    It also puts in the quicker forms of built-in functions."""

    _name = "replace_constants"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                source = assignment.value
                if isinstance(source, ir.Const | ir.Global) and type(source.value) is float:
                    assignment.value = ir.Global("narrow", np.float32(source.value), source.loc)
                elif isinstance(source, ir.Global) and type(source.value) is BuiltinFunctionType:
                    quicker = shortcuts.BUILT_INS.get(source.value, source.value)
                    assignment.value = ir.Global(source.name, quicker, source.loc)
        return True


compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)(_ReplaceConstants)


def _skip_function_passes(module: Any) -> None:
    """Replaces numba's passes over each function, which the module's passes would repeat."""


def _inline_helpers(library: Any) -> None:
    """Also simplifies just enough to make the shapes of a record's arrays constants."""
    passes = llvmlite.create_new_module_pass_manager()
    passes.add_always_inliner_pass()
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    passes.run(library._final_module, library.codegen._pass_builder())


def _drop_error_path(library: Any) -> None:
    """A C function's wrapper takes the GIL if its body raises. That goes if the body cannot."""
    passes = llvmlite.create_new_module_pass_manager()
    passes.add_ipsccp_pass()
    passes.add_simplify_cfg_pass()
    passes.run(library._final_module, library.codegen._pass_builder())


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        library = self.state.library = self.state.targetctx.codegen().create_library("stepdeck")
        library.enable_object_caching()
        library._optimize_functions = _skip_function_passes
        library._optimize_final_module = partial(self.optimise, library)
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_ReplaceConstants, untyped_passes.IRProcessing)
        pipeline.add_pass_after(simd_loops.FindLoops, _ReplaceConstants)
        pipeline.passes = [
            (simd_loops.Lowering if step is typed_passes.NativeLowering else step, purpose)
            for step, purpose in pipeline.passes
            if step not in shortcuts.UNUSED_PASSES
        ]
        pipeline.finalize()
        return [pipeline]

    def optimise(self, library: Any) -> None:
        # Private copies of the helpers, or the linker would choose the unoptimised ones.
        for function in library._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        _inline_helpers(library)
        builder = library.codegen._pass_builder()
        builder.getModulePassManager().run(library._final_module, builder)
        _drop_error_path(library)


class _HelperPipeline(_Pipeline):
    def optimise(self, library: Any) -> None:
        """A helper is optimised once, within the entry point that it ends up in."""
        _inline_helpers(library)
        # It needs no machine code of its own. numba only wants a place to leave a pointer.
        stub = library.codegen._create_empty_module("stub")
        for variable in library._final_module.global_variables:
            if variable.name.startswith("_ZN08NumbaEnv"):
                slot = llvm.GlobalVariable(stub, cgutils.voidptr_t, variable.name)
                slot.linkage, slot.initializer = "common", cgutils.voidptr_t(None)
        library._finalize_final_module = partial(_finalize_with_stub, library, stub)


def _finalize_with_stub(library: Any, stub: Any) -> None:
    library.codegen._add_module(llvmlite.parse_assembly(str(stub)))
    library._finalized = True


class _DisjointPipeline(_HelperPipeline):
    def define_pipelines(self) -> list[Any]:
        self.state.flags.noalias = True
        return super().define_pipelines()


_ENTRY: dict[str, Any] = {
    **ARITHMETIC,
    "pipeline_class": _Pipeline,
    "_nrt": False,  # nothing allocates, so nothing counts references
}
_HELPER: dict[str, Any] = {
    **_ENTRY,
    "pipeline_class": _HelperPipeline,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def inline(function: Function) -> Any:
    return numba.njit(forceinline=True, **_HELPER)(function)


def routine(function: Function) -> Any:
    return numba.njit(**_HELPER)(function)


def disjoint(function: Function) -> Any:
    return numba.njit(**_HELPER | {"pipeline_class": _DisjointPipeline})(function)


def kernel(function: Function, signature: Any) -> Any:
    return numba.njit(signature, cache=True, no_cfunc_wrapper=True, **_ENTRY)(function)


def c_function(function: Function, signature: Any) -> Any:
    return numba.cfunc(signature, cache=True, **_ENTRY)(function)
