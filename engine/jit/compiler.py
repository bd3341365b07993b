"""The decorators that turn this project's Python into machine code. See docs/jit.md.

In compiled code a float constant is a float32. An int would widen its expression to float64, so
kernels write `2.0 * x`, and `real(i)` for an index.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, TypeVar, cast

import numba
import numpy as np

from engine.jit import cache

IS_STOCK = cache.why_stock() is not None

if IS_STOCK:
    from engine.jit import stock as _compiler
else:
    from engine.jit.tuned import pipeline as _compiler  # type: ignore[no-redef]

F = TypeVar("F", bound=Callable[..., Any])

numba.config.CACHE_DIR = str(cache.folder(stock=IS_STOCK))

type_of = lru_cache(numba.from_dtype)  # a large record takes milliseconds


def inline(function: F) -> F:
    """Arithmetic that is folded into its caller's loop, and vectorised with it."""
    return cast(F, _compiler.inline(function))


def routine(function: F) -> F:
    """A piece of a kernel that holds its own loops."""
    return cast(F, _compiler.routine(function))


def disjoint(function: F) -> F:
    """A routine that reaches nothing it writes through more than one argument: C's `restrict`.

    A filter's state can then stay in registers, and what is steady is worked out once. It also
    promises that no other thread touches its arguments, so it must not use a `SHARED` word.
    """
    return cast(F, _compiler.disjoint(function))


def kernel(*arguments: Any) -> Callable[[F], F]:
    """An entry point for Python. It is compiled or loaded on import, and never again."""
    signature = tuple(map(_numba_type, arguments))
    return partial(_compiler.kernel, signature=signature)


def plugin(function: Callable[[Any], None], record: np.dtype[Any]) -> Any:
    """A function of one record, which a kernel can `call` by its `.address`."""
    return callback(None, record)(function)


def callback(result: Any, *arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """A C function for a library to call by its `.address`. A record is passed as a pointer."""
    returned = numba.void if result is None else _numba_type(result)
    signature = returned(*map(_numba_type, arguments))
    return partial(_compiler.c_function, signature=signature)


def _numba_type(example: Any) -> Any:
    if isinstance(example, np.ndarray):
        return numba.typeof(example)
    return type_of(np.dtype(example))
