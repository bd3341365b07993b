"""The rings and the block's handshake between real threads, with the GIL released."""

import ctypes
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest

from engine.jit.compiler import inline, plugin
from engine.jit.instructions import call_c, load_shared, store_shared
from engine.jit.layout import SHARED, WHOLE, allocate, many, record
from engine.realtime import block, ring

CAPACITY, WORDS = 8, 24  # a record spans three cache lines
STRESS = 0.3  # seconds
ITEM = record(words=many(WHOLE, WORDS))
TEST = record(
    ring=ring.ring(ITEM, CAPACITY),
    stop=SHARED,
    pause=WHOLE,  # the address of sched_yield
    full=WHOLE,  # how often the writer found no room
    faults=WHOLE,
)


@inline
def fill(item, number):
    for word in range(WORDS):
        item.words[word] = number * WORDS + word + 1


def packed(number):
    return (np.arange(WORDS) + number * WORDS + 1).tobytes()


def write(t):
    number = t.ring.written[0]
    while not load_shared(t.stop):
        if ring.room(t.ring):
            fill(ring.back(t.ring), number)
            ring.push(t.ring)
            number += 1
        else:
            t.full += 1
            call_c(t.pause, (0,))


def write_after_pushing(t):
    item = ring.back(t.ring)
    ring.push(t.ring)
    while ring.room(t.ring) < CAPACITY:
        call_c(t.pause, (0,))
    fill(item, 0)


def read(t):
    number = t.ring.read[0]
    while not load_shared(t.stop):
        if ring.waiting(t.ring):
            for word in range(WORDS - 1, -1, -1):  # the last to be written is read first
                t.faults += ring.front(t.ring).words[word] != number * WORDS + word + 1
            ring.pop(t.ring)
            number += 1
        else:
            call_c(t.pause, (0,))


def new(layout):
    memory = allocate(layout)
    memory["pause"] = ctypes.cast(ctypes.CDLL(None).sched_yield, ctypes.c_void_p).value
    return memory


@contextmanager
def running(memory, *functions):
    """Each runs natively in a thread until `stop` is set. ctypes releases the GIL."""
    compiled = [plugin(function, memory.dtype) for function in functions]
    calls = [ctypes.CFUNCTYPE(None, ctypes.c_void_p)(each.address) for each in compiled]
    threads = [threading.Thread(target=c, args=[memory.ctypes.data], daemon=True) for c in calls]
    for thread in threads:
        thread.start()
    try:
        yield memory[0]
    finally:
        ring.store(memory[0]["stop"], 1)
        for thread in threads:
            thread.join()


def stopwatch():
    """Makes a function for a loop's condition. It keeps the loop going for at least `STRESS`."""
    began = time.monotonic()

    def go_on(has_more_to_do):
        assert time.monotonic() < began + 60, "a thread is stuck"
        return has_more_to_do or time.monotonic() < began + STRESS

    return go_on


def wait_until(is_done):
    go_on = stopwatch()
    while go_on(not is_done()):
        time.sleep(0.002)


@pytest.mark.parametrize("first", [0, 2**31 - 100, 2**32 - 100])
def test_records_cross_between_native_threads_whole_and_in_order(first):
    memory = new(TEST)
    memory["ring"]["written"] = memory["ring"]["read"] = first
    with running(memory, write, read) as t:
        wait_until(lambda: ring.load(t["ring"]["read"]) > first + 200)
    assert t["faults"] == 0


def test_the_reader_notices_a_record_that_was_pushed_before_it_was_filled():
    with running(new(TEST), write_after_pushing, read) as t:
        wait_until(lambda: ring.load(t["ring"]["read"]))
    assert t["faults"] == WORDS


def test_a_native_writer_stops_at_a_full_ring_and_python_reads_on_from_there():
    with running(new(TEST), write) as t:
        wait_until(lambda: t["full"])
        assert ring.load(t["ring"]["written"]) == CAPACITY
        reader, count, go_on = ring.Reader(t["ring"]), 0, stopwatch()
        while go_on(count < 200):
            for item in reader.take():
                assert item == packed(count)
                count += 1


def test_a_native_reader_takes_what_python_writes_in_batches():
    with running(new(TEST), read) as t:
        writer, count, go_on = ring.Writer(t["ring"]), 0, stopwatch()
        while go_on(count < 200):
            if writer.has_room(batch := count % CAPACITY // 2 * 2 + 1):
                for _ in range(batch):
                    writer.add(packed(count))
                    count += 1
                writer.publish()
        wait_until(lambda: ring.load(t["ring"]["read"]) == count)
    assert t["faults"] == 0


def test_pythons_ends_publish_in_batches_refuse_when_full_and_wrap_round():
    r = new(TEST)[0]["ring"]
    writer, reader, count = ring.Writer(r), ring.Reader(r), 0
    for batch in (3, CAPACITY, 1, CAPACITY - 1, CAPACITY):
        items = [packed(count := count + 1) for _ in range(batch)]
        assert writer.has_room(CAPACITY)
        for item in items:
            writer.add(item)
        assert not writer.has_room(CAPACITY - batch + 1)
        assert reader.take() == []
        writer.publish()
        assert reader.take() == items


# The block comes first, so that its address is the whole record's.
DEVICE = record(
    block=block.BLOCK, stop=SHARED, alive=SHARED, inside=SHARED, pause=WHOLE, faults=WHOLE
)


def play(d):
    while not load_shared(d.stop):
        block.render_block(d.block)


def process(d):
    """Stays inside for a while, and counts each sight of an engine that has been freed."""
    store_shared(d.inside, 1)
    d.faults += not load_shared(d.alive)
    call_c(d.pause, (0,))
    d.faults += not load_shared(d.alive)


@pytest.mark.parametrize("waits", [True, False], ids=["detach", "a detach that does not wait"])
def test_the_engine_is_not_touched_after_detach(waits):
    memory, handle, engine = new(DEVICE), block.Block(48000), plugin(process, DEVICE)
    memory["block"][0] = handle.record
    handle.record, rounds, go_on = memory[0]["block"], 0, stopwatch()
    with running(memory, play) as d:
        while go_on(rounds < 20 if waits else not d["faults"]):
            ring.store(d["alive"], 1)
            ring.store(d["inside"], 0)
            handle.attach(1, engine.address)
            while not ring.load(d["inside"]) and go_on(True):
                time.sleep(0)
            if waits:
                handle.detach()
            else:
                ring.store(d["block"]["state"], 0)
            ring.store(d["alive"], 0)
            time.sleep(0)
            rounds += 1
    assert bool(d["faults"]) != waits
