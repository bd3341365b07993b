"""Nothing that an audio callback can reach enters the interpreter, allocates or waits.

Compiled functions reach each other by address, so every C function in the engine is read.
`test_stock.py` repeats these on the twin.
"""

import ast
import gc
import pkgutil
import re
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest
from numba.core.ccallback import CFunc
from numba.core.errors import TypingError

from engine.jit import instructions
from engine.jit.compiler import IS_STOCK, callback, inline, routine
from engine.realtime import process, ring
from tests.conftest import ROOT
from tests.jit.machine_code import llvm_code

# LLVM's own functions become instructions, or at worst calls of memcpy and the maths library.
ALLOWED = r"llvm\..*|mem(cpy|move|set)"
# Stock numba counts references to arrays. These are views of records, which have no count: only an
# allocation would make one, and that is not allowed.
REFERENCE_COUNTS = r"NRT_(incref|decref|MemInfo_call_dtor)"

# The C functions that are called by address, by the field or variable that holds it.
C_CALLS = {
    "block.py": {"function"},  # clock_gettime
    "devices/clock.py": {"nanosleep"},  # with no device, between blocks
    "devices/jack.py": {"get_buffer", "write"},  # a pipe that never blocks, to wake Python
    "devices/jack_midi.py": {
        *("port_get_buffer", "midi_get_event_count", "midi_event_get"),
        *("midi_clear_buffer", "midi_event_write"),
    },
    # The second is pthread_setcancelstate, in a signal handler and not in the audio callback.
    "devices/portaudio.py": {"function", "value"},  # sched_setscheduler, once
}

MODULES = [
    import_module(found.name)
    for name in ("dsp", "effects", "synths", "realtime")
    for found in pkgutil.walk_packages([str(ROOT / "engine" / name)], f"engine.{name}.")
]
C_FUNCTIONS = {
    f"{each.__wrapped__.__module__}.{each.__name__}": each
    for each in gc.get_objects()
    if type(each) is CFunc and each.__wrapped__.__module__.startswith("engine.")
}


def faults(function):
    """What a C function refers to and must not."""
    code = llvm_code(function)
    bodies = dict(re.findall(r'^define [^@]*@"?([^"(]+)(.*?)^}', code, re.MULTILINE | re.DOTALL))
    external = set(re.findall(r'^declare [^@]*@"?([^"(]+)', code, re.MULTILINE))
    allowed = f"{ALLOWED}|{REFERENCE_COUNTS}" if IS_STOCK else ALLOWED
    found = set()
    for name, body in bodies.items():
        # Stock numba leaves the wrapper's error path in. Only a raise in the body can lead there.
        if not (IS_STOCK and name == function.native_name):
            used = external & set(re.findall(r'@"?([\w.$]+)', body))
            found |= {each for each in used if not re.fullmatch(allowed, each)}
    return found | ({"raise"} if "picklebuf" in code else set())


def test_the_search_finds_the_callbacks_and_what_they_call():
    names = " ".join(C_FUNCTIONS)
    for part in ("jack.process", "portaudio.play", "process.", "master.", "loops.", "juno.render"):
        assert part in names


@pytest.mark.parametrize("name", sorted(C_FUNCTIONS))
def test_a_c_function_refers_to_nothing_but_arithmetic(name):
    assert faults(C_FUNCTIONS[name]) == set()


@routine
def sum_in_steps(step):
    total = 0
    for n in range(0, 100, step):  # raises if the step is 0
        total += n
    return total


def test_a_hidden_raise_is_found():
    found = faults(callback(np.int64, np.int64)(lambda step: sum_in_steps(step)))
    assert "raise" in found
    assert IS_STOCK or "numba_gil_ensure" in found


def test_a_call_of_the_interpreter_is_found():
    assert "numba_gil_ensure" in faults(callback(None, np.int64)(lambda n: print(n)))


def test_an_allocation_is_found_or_does_not_compile():
    def allocating(n):
        return np.ones(n).ctypes.data

    if IS_STOCK:
        assert "NRT_MemInfo_alloc_aligned" in faults(callback(np.int64, np.int64)(allocating))
    else:
        with pytest.raises(TypingError, match="ones"):
            callback(np.int64, np.int64)(allocating)


def nodes(module, kind):
    tree = ast.parse(Path(module.__file__).read_text("utf-8"))
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


def test_only_the_listed_c_functions_are_called_by_address():
    called = {}
    for module in MODULES:
        for call in nodes(module, ast.Call):
            if ast.unparse(call.func).endswith("call_c"):
                file = "/".join(module.__name__.split(".")[2:]) + ".py"
                called.setdefault(file, set()).add(ast.unparse(call.args[0]).rpartition(".")[2])
    assert called == C_CALLS


def uses_a_shared_word(function):
    """Follows the names in its code to the helpers that it calls."""
    function = getattr(function, "py_func", function)
    if function.__module__ == instructions.__name__:
        return function.__name__.endswith("_shared")
    if not function.__module__.startswith(("engine.", __name__)):
        return False
    names = function.__code__.co_names
    near = [function.__globals__.get(name) for name in names]
    near += [vars(m).get(name) for m in near if isinstance(m, ModuleType) for name in names]
    return any(uses_a_shared_word(each) for each in near if hasattr(each, "__code__"))


def test_no_disjoint_function_uses_a_shared_word():
    """Its promise would let LLVM move a record's reads and writes across the counter's."""
    disjoint = [
        getattr(module, function.name)
        for module in MODULES
        for function in nodes(module, ast.FunctionDef)
        if "disjoint" in map(ast.unparse, function.decorator_list)
    ]
    assert len(disjoint) > 10
    assert [each for each in disjoint if uses_a_shared_word(each)] == []
    assert uses_a_shared_word(inline(lambda records: ring.pop(records)))


def test_shared_words_are_still_atomic_after_inlining():
    code = llvm_code(process.process)
    assert set(re.findall(r"(load|store) atomic .* (\w+), align 8", code)) == {
        ("load", "seq_cst"),
        ("store", "seq_cst"),
    }
