"""The rings and the block's handshake on aarch64, which reorders accesses that x86 never does.

The real code is compiled for aarch64. Its instructions then go into a model of that processor.
"""

import numpy as np
import pytest

from engine.jit.compiler import plugin
from engine.jit.layout import record
from engine.realtime import block, ring
from tests.jit.machine_code import aarch64_instructions, llvm_code
from tests.realtime.weak_memory import Load, Store, outcomes

# The payload is the only halfword, so `ldrh` and `strh` are its accesses.
RING = ring.ring(record(payload=np.dtype(np.uint16)), 4)
PAIR = record(ring=RING, copy=np.dtype(np.int64))
ORDERED = ("ldar", "ldapr", "stlr")


def write_one(pair):
    if ring.room(pair.ring):
        ring.back(pair.ring).payload = 7
        ring.push(pair.ring)


def read_one(pair):
    if ring.waiting(pair.ring):
        pair.copy = ring.front(pair.ring).payload
        ring.pop(pair.ring)


def read_too_late(pair):
    if ring.waiting(pair.ring):
        item = ring.front(pair.ring)
        ring.pop(pair.ring)
        pair.copy = item.payload


def render_untimed(b):
    b.clock.function = 0  # leaves the call of the engine as the only call
    block.render_block(b)


def accesses(code, *others):
    return [name for name in aarch64_instructions(code) if name in (*ORDERED, *others)]


def ring_accesses(function):
    return accesses(llvm_code(plugin(function, PAIR)), "ldrh", "strh")


@pytest.fixture(scope="module")
def compiled():
    """The instruction of each ordered access, and that each is on its side of the payload."""
    room, payload_store, push = ring_accesses(write_one)
    waiting, payload_load, pop = ring_accesses(read_one)
    assert (payload_store, payload_load) == ("strh", "ldrh")
    (load,), (store,) = (accesses(llvm_code(kernel)) for kernel in (ring.load, ring.store))
    compiled_ends = {"room": room, "push": push, "waiting": waiting, "pop": pop}
    return compiled_ends | {"load": load, "store": store}


def test_the_counters_use_ldar_and_stlr(compiled):
    assert {compiled[name] for name in ("room", "waiting", "load")} == {"ldar"}
    assert {compiled[name] for name in ("push", "pop", "store")} == {"stlr"}


def test_the_instructions_show_a_relaxed_counter_and_a_late_read():
    relaxed = llvm_code(plugin(write_one, PAIR)).replace("seq_cst", "monotonic")
    assert accesses(relaxed, "strh") == ["strh"]
    assert ring_accesses(read_too_late) == ["ldar", "stlr", "ldrh"]


def ring_outcomes(room, push, waiting, pop):
    """Five records of two words go through two slots."""
    writer, reader = [], []
    for n in range(5):
        words = [f"slot {n % 2} word {word}" for word in range(2)]
        writer += [Load(room, "read", until=lambda read, n=n: n - read < 2)]
        writer += [*(Store("str", word, n + 1) for word in words), Store(push, "written", n + 1)]
        reader += [Load(waiting, "written", until=lambda written, n=n: written > n)]
        reader += [Load("ldr", word, expect=lambda got, n=n: got == n + 1) for word in words]
        reader += [Store(pop, "read", n + 1)]
    return outcomes(writer, reader)


@pytest.mark.parametrize("writer", ["room push", "load store"], ids=["compiled", "Python"])
@pytest.mark.parametrize("reader", ["waiting pop", "load store"], ids=["compiled", "Python"])
def test_a_ring_delivers_each_record_whole_in_every_order(compiled, writer, reader):
    assert ring_outcomes(*(compiled[name] for name in f"{writer} {reader}".split())) == {"right"}


@pytest.mark.parametrize(
    "weaker", [{"room": "ldr"}, {"push": "str"}, {"waiting": "ldr"}, {"pop": "str"}]
)
def test_the_model_finds_a_fault_if_any_counter_is_relaxed(weaker):
    strong = {"room": "ldar", "push": "stlr", "waiting": "ldar", "pop": "stlr"}
    assert "fault" in ring_outcomes(**strong | weaker)


def handshake_outcomes(enter, look, leave, attach, detach, wait):
    """A block is rendered while an engine is set up, attached, detached and freed."""
    callback = [
        Store(enter, "busy", 1),
        Load(look, "state", until=bool),
        Load("ldr", "engine", expect=lambda engine: engine == "ready"),
        Store(leave, "busy", 0),
    ]
    python = [
        Store("str", "engine", "ready"),
        Store(attach, "state", 1),
        Store(detach, "state", 0),
        Load(wait, "busy", until=lambda busy: not busy),
        Store("str", "engine", "freed"),
    ]
    return outcomes(callback, python)


def test_the_callback_never_meets_a_detached_engine_in_any_order(compiled):
    found = accesses(llvm_code(plugin(render_untimed, block.BLOCK)), "blr")
    assert found[:3] == ["stlr", "ldar", "blr"]
    enter, look, leave = (name for name in found if name in ORDERED)
    store, load = compiled["store"], compiled["load"]
    assert handshake_outcomes(enter, look, leave, store, store, load) == {"right"}


@pytest.mark.parametrize(
    "weaker",
    [
        *({name: "str"} for name in ("enter", "leave", "attach", "detach")),
        # Plain acquire and release are too weak here: a load must not pass the store before it.
        *({name: load} for name in ("look", "wait") for load in ("ldr", "ldapr")),
    ],
)
def test_the_model_finds_a_fault_if_any_step_of_the_handshake_is_relaxed(weaker):
    strong = dict.fromkeys(("enter", "leave", "attach", "detach"), "stlr")
    assert "fault" in handshake_outcomes(**strong | {"look": "ldar", "wait": "ldar"} | weaker)
