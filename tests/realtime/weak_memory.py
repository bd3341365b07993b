"""Tries every order in which an aarch64 processor may make two threads' memory accesses.

On aarch64 a store reaches all other cores at once, so one memory will do, and each thread makes its
accesses out of order. The model ignores dependencies, so it allows more orders than hardware does.
"""

from collections.abc import Callable
from typing import NamedTuple


class Store(NamedTuple):
    instruction: str  # str, or stlr
    place: str
    value: object


class Load(NamedTuple):
    """A run in which `until` is false of the value is another path, such as a wait, and is dropped.

    One in which `expect` is false of it is a fault.
    """

    instruction: str  # ldr, ldapr or ldar
    place: str
    until: Callable = lambda value: True
    expect: Callable = lambda value: True


def _may_pass(later, earlier):
    return not (
        later.place == earlier.place
        or earlier.instruction in ("ldar", "ldapr")
        or later.instruction == "stlr"
        or (earlier.instruction, later.instruction) == ("stlr", "ldar")
    )


def outcomes(*threads, **initial):
    """Of the runs that finish: "right", "fault", or both. Memory starts as 0 unless given."""
    start = tuple(map(tuple, threads)), frozenset(initial.items()), "right"
    seen, unexplored, found = {start}, [start], set()
    while unexplored:
        pending, _, outcome = state = unexplored.pop()
        if not any(pending):
            found.add(outcome)
        following = set(_steps(*state)) - seen
        seen |= following
        unexplored += following
    return found


def _steps(pending, memory, outcome):
    values = dict(memory)
    for thread, accesses in enumerate(pending):
        for index, access in enumerate(accesses):
            if not all(_may_pass(access, earlier) for earlier in accesses[:index]):
                continue
            rest = accesses[:index] + accesses[index + 1 :]
            left = (*pending[:thread], rest, *pending[thread + 1 :])
            if isinstance(access, Store):
                yield left, frozenset((values | {access.place: access.value}).items()), outcome
            elif access.until(value := values.get(access.place, 0)):
                yield left, memory, outcome if access.expect(value) else "fault"
