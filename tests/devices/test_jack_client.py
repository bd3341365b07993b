"""The JACK client on a real server, with a stand-in for the engine."""

import ctypes
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest

from benchmarks.jack_probe import Probe
from engine.devices import opening
from engine.devices.jack import devices
from engine.devices.jack.connection import JackConnection
from engine.devices.jack.midi_system import JackMidiSystem
from engine.devices.midi.messages import Packet
from engine.realtime.devices.jack_midi import CAPACITY, RESERVE
from tests.devices.counter import STEP, Counter
from tests.services import jack_server
from tests.terminal import eventually

IN, OUT = "Stepdeck In", "Stepdeck Out"
MARK = 100_000  # the engine's frame at which the probe first hears it
AHEAD = 48_000  # frames; far more than a busy machine holds the test up


@pytest.fixture
def rig(monkeypatch):
    """`zero` is the server's frame for the engine's frame 0, found from the audio."""
    with ExitStack() as stack:
        stack.enter_context(jack_server(monkeypatch))
        jack = stack.enter_context(closing(JackConnection("Stepdeck")))
        output = opening.open_output(jack, devices.find(jack.open(), inputs=False), None, None)
        heard, engine = [], Counter(MARK - 1500)
        midi = JackMidiSystem(jack, (IN, OUT), lambda: None, heard.extend)
        stack.callback(midi.close)
        midi.look()
        midi.settle()
        probe = stack.enter_context(Probe(threshold=(MARK - 0.5) * STEP))
        probe.listen("Stepdeck:out_1", f"{OUT}:{OUT}")
        engine.play_on(output)
        zero = eventually(lambda: probe.onsets)[0] - MARK
        yield SimpleNamespace(**locals())


def sent(rig, count):
    eventually(lambda: len(rig.probe.messages()) >= count)
    return [(frame - rig.zero, message.hex()) for frame, message in rig.probe.messages()]


def test_a_device_with_one_port_gets_the_mean_of_both_sides(rig):
    rig.output.callback.detach()
    with Probe("mono", threshold=(MARK - 0.5) * STEP / 4) as mono:  # the mean of 1 and -0.5
        found = [i for i in devices.find(rig.jack.client, inputs=False) if i["name"] == "mono"]
        output = opening.open_output(rig.jack, found, None, None)
        rig.jack.client.wait_for(0)
        Counter(MARK - 1500).play_on(output)
        onset = eventually(lambda: mono.onsets)[0]
    assert (onset - rig.zero - MARK) % 1024 == 0  # as far into its block as it was in stereo


def test_messages_leave_on_their_frames_even_while_the_gil_is_held(rig):
    frames = [rig.engine.frame + AHEAD + 333 * n for n in range(20)]
    rig.midi.send([Packet(0, OUT, bytes([0xB0, 1, n]), at) for n, at in enumerate(frames)])
    ctypes.PyDLL(None).usleep(1_300_000)
    assert sent(rig, 20) == [(at, f"b001{n:02x}") for n, at in enumerate(frames)]


def test_a_played_note_passes_scheduled_ones_but_no_end_passes_its_start(rig):
    now, later = rig.engine.frame, rig.engine.frame + AHEAD
    for frame, messages in ((later, ("903c40", "b00701")), (now, ("803c00", "b00702", "904040"))):
        rig.midi.send([Packet(0, OUT, bytes.fromhex(each), frame) for each in messages])
    played, *scheduled = sent(rig, 5)
    assert (played[0] < later, played[1]) == (True, "904040")
    assert scheduled == [(later, each) for each in ("903c40", "b00701", "803c00", "b00702")]


def test_messages_come_stamped_with_their_frame_and_their_port(rig):
    with Probe("one", plays=True) as one, Probe("two", plays=True) as two:
        rig.midi.connect({IN, "one:midi_out", "two:midi_out"}, {OUT})
        eventually(lambda: len(rig.midi.inputs.open) == 3)
        expected = [
            (f"{name}:midi_out", keys.send(b"\x90\x3c\x40", keys.now + 2345) - rig.zero)
            for name, keys in (("one", one), ("two", two), ("one", one))
        ]
        eventually(lambda: len(rig.heard) == 3)
    assert [(packet.port, packet.frame) for packet in rig.heard] == expected


def test_a_full_ring_is_counted_and_still_takes_the_ends_of_notes(rig):
    later = rig.engine.frame + AHEAD
    flood = [Packet(0, OUT, b"\x90\x3c\x40", later + n) for n in range(CAPACITY)]
    rig.midi.send([*flood, Packet(0, OUT, b"\x80\x3c\0", later)])
    taken = CAPACITY - RESERVE + 1
    assert rig.midi.losses() == CAPACITY - taken
    assert sent(rig, taken + 1)[-1][1] == "803c00"


def test_more_than_a_cycle_holds_is_carried_over_and_a_full_input_ring_is_counted(rig):
    rig.jack.client.call("connect", f"{OUT}:{OUT}", f"{IN}:{IN}")
    rig.jack.client.wait_for(0)
    count, later = CAPACITY - RESERVE, rig.engine.frame + AHEAD
    for _ in range(2):
        rig.midi.send([Packet(0, OUT, b"\xb0\x01\x40", later)] * count)
        rig.jack.client.wait_for(0)
    assert rig.midi.losses() == 0
    ctypes.PyDLL(None).usleep(2_000_000)  # so nothing reads the input's ring
    assert len(sent(rig, 2 * count)) == 2 * count
    assert rig.midi.losses() == count
