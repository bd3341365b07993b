"""The internals that the tuned compiler relies on.

Most are methods that it overrides or replaces. If numba renamed one, nothing would raise: the
replacement would never be called.
"""

import inspect
from pkgutil import resolve_name

# Each function under numba.core, and its parameters after `self` or `cls`.
FUNCTIONS = {
    "analysis:compute_cfg_from_blocks": "blocks",
    "caching:FunctionCache._load_overload": "sig target_context",
    "caching:FunctionCache.load_overload": "sig target_context",
    "caching:UserProvidedCacheLocator.get_suitable_cache_subpath": "py_file",
    "codegen:JITCPUCodegen._add_module": "module",
    "codegen:JITCPUCodegen._create_empty_module": "name",
    "codegen:JITCodeLibrary._finalize_final_module": "",
    "codegen:JITCodeLibrary._optimize_final_module": "",
    "codegen:JITCodeLibrary._optimize_functions": "ll_module",
    "codegen:JITCodeLibrary.enable_object_caching": "",
    "compiler:CompilerBase.define_pipelines": "",
    "compiler_machinery:PassManager.add_pass_after": "pass_cls location",
    "lowering:Lower.lower_block": "block",
    "lowering:Lower.lower_expr": "resty expr",
    "lowering:Lower.lower_function_body": "",
    "lowering:Lower.lower_getitem": "resty expr value index signature",
    "lowering:Lower.lower_setitem": "target_var index_var value_var signature",
    "types:BaseFunction.get_call_type": "context args kws",
}
ATTRIBUTES = (
    "codegen:JITCPUCodegen._pass_builder",
    "compiler:DefaultPassBuilder.define_nopython_pipeline",
    "compiler:Flags.noalias",
    "config:CACHE_LOCATOR_CLASSES",
    "typed_passes:NativeLowering.lowering_class",
    "untyped_passes:IRProcessing",
)


def check() -> None:
    """Raises RuntimeError for the first that is missing or has other parameters."""
    for name in (*FUNCTIONS, *ATTRIBUTES):
        try:
            found = resolve_name(f"numba.core.{name}")
        except (ImportError, AttributeError):
            raise RuntimeError(f"numba.core.{name} is missing") from None
        if name in FUNCTIONS:
            parameters = [each for each in inspect.signature(found).parameters if each != "self"]
            if parameters != FUNCTIONS[name].split():
                raise RuntimeError(f"numba.core.{name} has other parameters")
