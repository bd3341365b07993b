"""The child processes that serve ALSA, CoreMIDI and Windows.

A test machine has no ALSA sequencer, so here the real rtmidi is pointed at a JACK server.
"""

import sys
import time
from contextlib import closing

import pytest

from engine.devices.midi.messages import Packet
from engine.devices.midi.system import RtMidiSystem
from tests.midi.gear import gear
from tests.services import jack_server
from tests.terminal import eventually

OWN = "Stepdeck In", "Stepdeck Out"
CHILD = """
import runpy
from engine.devices.midi import rtmidi_ports
rtmidi_ports._API = "API_UNIX_JACK"
runpy.run_module("engine.devices.midi.{}", run_name="__main__")
"""


@pytest.fixture
def connected(monkeypatch):
    heard = []
    system = RtMidiSystem(OWN, lambda: None, heard.extend)
    for role, process, own in zip(
        ("listener", "sender"), (system._listener, system._sender), OWN, strict=True
    ):
        process._command = sys.executable, "-c", CHILD.format(role), own
    with jack_server(monkeypatch), gear() as other, closing(system):
        other.plug("Box", "in out")
        system.look()
        eventually(lambda: system.inputs.listed)
        ins, outs = (next(name for name in system.inputs.listed if "Box" in name),) * 2
        system.connect({ins}, {outs})
        eventually(lambda: ins in system.inputs.open and outs in system.outputs.open)
        yield system, other, heard, ins


def wake_ups(process):
    with open(f"/proc/{process.pid}/status") as status:  # noqa: PTH123
        return next(int(line.split()[1]) for line in status if line.startswith("voluntary"))


def test_the_listener_sleeps_until_a_message_comes(connected):
    system, other, heard, port = connected
    other.send("Box", "note_on note=60")
    eventually(lambda: heard)
    before = wake_ups(system._listener._process)
    time.sleep(0.5)
    assert wake_ups(system._listener._process) - before < 50  # a scan or two; a poll took 500
    other.send("Box", "note_off note=60")
    eventually(lambda: len(heard) == 2)
    assert [(p.port, p.data.hex()) for p in heard] == [(port, "903c40"), (port, "803c40")]
    system.connect((), ())
    eventually(lambda: port not in system.inputs.open)
    assert system.inputs.problem is None


def test_the_sender_keeps_an_end_behind_its_start_and_ends_what_is_left(connected):
    system, other, _, port = connected
    system.send([Packet(time.monotonic() + 1, port, b"\x90\x3c\x40")])
    system.send([Packet(0, port, b"\x80\x3c\0"), Packet(0, port, b"\x90\x40\x40")])
    other.hears("Box", "note_off")
    system.close()
    other.hears("Box", "note_off", 2)
    assert [m.hex()[:5] for m in other.heard("Box")] == ["90 40", "90 3C", "80 3C", "80 40"]
