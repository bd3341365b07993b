"""The passes that mark `simd` loops for LLVM's vectoriser.

Left to itself, LLVM unrolls a short loop before it looks for vectors, and gives up on a long one
when it cannot prove that rows of one record do not overlap.
"""

from typing import Any

from llvmlite import ir as llvm
from numba.core import analysis, compiler_machinery, ir, typed_passes

from engine.jit.layout import FEW, LANES
from engine.jit.tuned import arrays
from engine.jit.vectorise import simd

_WIDTHS = "simd_widths"  # key in numba's metadata


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=False)
class FindLoops(compiler_machinery.FunctionPass):  # type: ignore[misc]
    """Notes the width of the vectors for each marked line, and makes its loop a plain range."""

    _name = "find_simd_loops"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        widths = state.metadata[_WIDTHS] = {}
        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                line, source = assignment.loc.line, assignment.value
                if isinstance(source, ir.Global) and source.value is simd:
                    widths[line] = LANES
                    assignment.value = ir.Global("range", range, assignment.loc)
                elif isinstance(source, ir.Global) and source.name == "FEW" and line in widths:
                    widths[line] = FEW
        return True


class _Distinct(llvm.MDValue):  # type: ignore[misc]
    """A metadata node that is never merged with its like. llvmlite has no way to make one."""

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __init__(self, module: Any) -> None:
        super().__init__(module, [], name=str(len(module.metadata)))

    def descr(self, buffer: list[str]) -> None:
        buffer.append("distinct ")
        super().descr(buffer)


class _Lower(arrays.Lower):
    def lower_function_body(self) -> Any:
        self._emitted: dict[int, list[Any]] = {}
        self._counters: dict[int, Any] = {}  # by source line
        entry = super().lower_function_body()
        loops = analysis.compute_cfg_from_blocks(self.blocks).loops().values()
        for label, block in self.blocks.items():
            for step in block.find_exprs("iternext"):
                if counter := self._counters.get(step.loc.line):
                    around = [loop for loop in loops if label in loop.body]
                    inmost = min(around, key=lambda loop: len(loop.body))
                    self._mark(inmost, counter, self.metadata[_WIDTHS][step.loc.line])
        # Indexes stay within their arrays. Told so, LLVM sees that a buffer cannot reach the rows
        # before it in a record, and keeps those in registers.
        for block in self.function.blocks:
            for instruction in block.instructions:
                if instruction.opname == "getelementptr":
                    instruction.inbounds = True
        return entry

    def lower_block(self, block: Any) -> None:
        first, count = self.builder.block, len(self.function.blocks)
        super().lower_block(block)
        self._emitted[id(block)] = [first, *self.function.blocks[count:]]

    def lower_expr(self, result_type: Any, expr: Any) -> Any:
        if expr.op != "iternext" or expr.loc.line not in self.metadata[_WIDTHS]:
            return super().lower_expr(result_type, expr)
        # numba's own count branches, and LLVM drops the loop's marks as it straightens that out.
        builder, name = self.builder, expr.value.name
        counter = self.context.make_helper(builder, self.typeof(name), self.loadvar(name))
        result = self.context.make_helper(builder, result_type)
        self._counters[expr.loc.line] = counter.iter
        result.first = index = builder.load(self._counters[expr.loc.line])
        result.second = builder.icmp_signed("<", index, counter.stop)
        return result._getvalue()

    def _mark(self, loop: Any, counter: Any, width: int) -> None:
        accesses, hints = _Distinct(self.module), _Distinct(self.module)
        done = self.module.add_metadata(["llvm.loop.isvectorized", llvm.IntType(32)(1)])
        hints.operands = (
            hints,
            self.module.add_metadata(["llvm.loop.parallel_accesses", accesses]),
            self.module.add_metadata(["llvm.loop.vectorize.enable", llvm.IntType(1)(1)]),
            self.module.add_metadata(["llvm.loop.vectorize.width", llvm.IntType(32)(width)]),
            self.module.add_metadata(["llvm.loop.interleave.count", llvm.IntType(32)(1)]),
            self.module.add_metadata(["llvm.loop.unroll.disable"]),
            self.module.add_metadata(["llvm.loop.vectorize.followup_all", done]),  # may unroll
        )
        # The marks go on a block of their own. It does the counting, since an empty one would go.
        header, latch = self.blkmap[loop.header], llvm.IRBuilder(self.function.append_basic_block())
        index = latch.load(counter)
        latch.store(latch.add(index, index.type(1), flags=["nsw", "nuw"]), counter)
        latch.branch(header).set_metadata("llvm.loop", hints)
        for label in loop.body:
            for block in self._emitted[id(self.blocks[label])]:
                for instruction in block.instructions:
                    if instruction.opname in ("load", "store", "call"):
                        instruction.set_metadata("llvm.access.group", accesses)
                    elif instruction.opname == "br":
                        instruction.replace_usage(header, latch.block)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "simd_lowering"

    @property
    def lowering_class(self) -> Any:
        return _Lower
