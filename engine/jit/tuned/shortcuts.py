"""Leaves out work of numba's that is repeated, or that no kernel needs. It shortens a build."""

import operator
from collections.abc import Callable
from typing import Any

from numba.core import typed_passes, types, untyped_passes
from numba.core.types.containers import StarArgTuple
from numba.core.types.misc import unliteral
from numba.extending import intrinsic

# These are for `with`, closures, comprehensions, `literally` and arithmetic on whole arrays.
UNUSED_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.NopythonRewrites,
)

_OPERATORS = {each for each in vars(operator).values() if callable(each)}
_get_call_type = types.BaseFunction.get_call_type
_signatures: dict[tuple[Any, ...], Any] = {}


def _remembered_call_type(self: Any, context: Any, args: Any, kws: Any) -> Any:
    """numba tries every form of an operator anew each time that it meets one."""
    if kws or self.typing_key not in _OPERATORS:
        return _get_call_type(self, context, args, kws)
    if (key := (self, context, *args)) not in _signatures:
        _signatures[key] = _get_call_type(self, context, args, kws)
    return _signatures[key]


def _short_name(self: Any) -> str:
    """Each pass describes its arguments for a profiler, and the state has hundreds of fields."""
    return f"Record({', '.join(self.fields)})"


types.BaseFunction.get_call_type = _remembered_call_type  # type: ignore[method-assign]
types.Record.__repr__ = _short_name  # type: ignore[method-assign]


def _extreme(beats: Callable[[Any, Any], Any]) -> Any:
    """`min` or `max` of numbers. numba compiles a function for each mix of their types."""

    def typed(context: Any, *values: Any) -> Any:
        if len(values) < 2 or not all(isinstance(each, types.Number) for each in values):
            return None
        kind = unliteral(context.unify_types(*values))

        def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
            compare = context.get_function(beats, types.boolean(kind, kind))
            best, *others = (
                context.cast(builder, builder.extract_value(given[0], place), own, kind)
                for place, own in enumerate(values)
            )
            for other in others:
                best = builder.select(compare(builder, (other, best)), other, best)
            return best

        return kind(StarArgTuple.from_types(values)), emit

    return intrinsic(typed)


BUILT_INS: dict[Any, Any] = {min: _extreme(operator.lt), max: _extreme(operator.gt)}
