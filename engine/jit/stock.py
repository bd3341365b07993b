"""The stock compiler: the twin of `jit/tuned`, made of numba's documented interface alone.

It takes over if numba's internals are not as expected, and it is the tests' reference. Its code is
slower: `simd` is a plain `range`, and `disjoint` promises nothing.
"""

from collections.abc import Callable
from functools import cache
from types import CodeType, FunctionType
from typing import Any

import numba
import numpy as np
from numba.extending import overload

from engine.jit.options import ARITHMETIC
from engine.jit.vectorise import simd

Function = Callable[..., Any]


def inline(function: Function) -> Any:
    return _helper(function, forceinline=True)


def routine(function: Function) -> Any:
    return _helper(function)


disjoint = routine


def kernel(function: Function, signature: Any) -> Any:
    return numba.njit(signature, cache=True, **ARITHMETIC)(_narrowed(function))


def c_function(function: Function, signature: Any) -> Any:
    return numba.cfunc(signature, cache=True, **ARITHMETIC)(_narrowed(function))


def _helper(function: Function, **options: Any) -> Function:
    """It is narrowed on its first use, by when all the names in its module are defined."""
    register = overload(function, jit_options=ARITHMETIC | options, strict=False)
    register(lambda *arguments, **named: _narrowed(function))
    return function


@cache
def _narrowed(function: FunctionType) -> FunctionType:
    """A copy in which each float constant or global is a float32."""
    names = {name: _narrow(value) for name, value in function.__globals__.items()}
    code = _narrow(function.__code__)
    return FunctionType(code, names, None, function.__defaults__, function.__closure__)


def _narrow(value: Any) -> Any:
    if isinstance(value, CodeType):
        return value.replace(co_consts=tuple(map(_narrow, value.co_consts)))
    if value is simd:
        return range
    return np.float32(value) if type(value) is float else value
