"""A cache for functions of the model, whose values compare quickly but cannot be hashed."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")

_MOST_SLOTS = 128  # more than a screen shows


def memo(slot: Callable[..., Hashable]) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Keeps the last result in each slot, for as long as the arguments stay equal."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        kept: dict[Hashable, tuple[Any, R]] = {}

        @wraps(function)
        def remembering(*arguments: P.args, **named: P.kwargs) -> R:
            key, inputs = slot(*arguments, **named), (arguments, named)
            if key not in kept or kept[key][0] != inputs:
                if len(kept) >= _MOST_SLOTS:
                    kept.clear()
                kept[key] = inputs, function(*arguments, **named)
            return kept[key][1]

        return remembering

    return decorate
