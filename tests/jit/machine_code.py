"""Reads the code that numba made for a kernel or a C function."""

import re
from functools import cache

from llvmlite import binding as llvm


@cache
def llvm_code(compiled):
    """`inspect_llvm` is empty for code from the cache, but the copy for linking is kept."""
    if hasattr(compiled, "overloads"):
        (result,) = compiled.overloads.values()
        return str(result.library._get_module_for_linking())
    return str(compiled._library._get_module_for_linking())


def aarch64_instructions(code):
    """The mnemonics of the first function in some LLVM code, optimised for a Raspberry Pi 5."""
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    target = llvm.Target.from_triple("aarch64-unknown-linux-gnu")
    machine = target.create_target_machine(cpu="cortex-a76", opt=3)
    module = llvm.parse_assembly(code)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    first, *others = (function for function in module.functions if not function.is_declaration)
    first.linkage = "external"
    for function in others:
        function.linkage = "internal"  # so that the optimiser drops numba's wrappers
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(module, passes)
    body = machine.emit_assembly(module).partition(".Lfunc_end0:")[0]
    return re.findall(r"^\t([a-z]\S*)", body, re.MULTILINE)
