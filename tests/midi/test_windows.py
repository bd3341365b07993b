"""MIDI as Windows has it, by mocks: no virtual ports, numbered names, and a coarse clock."""

import queue
import sys
import time
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest

from engine.devices.midi import child, names, sender
from engine.devices.midi.messages import Packet, PortStatus
from engine.devices.midi.rtmidi_ports import RtMidiPorts
from engine.midi.ports import PortTable
from engine.midi.surfaces.profile import load_profiles
from engine.midi.wiring import wired
from engine.model.midi import MidiConfig
from tests.terminal import eventually

TICK = 1 / 64  # seconds
OWN = "Stepdeck In", "Stepdeck Out"


@pytest.fixture
def windows(monkeypatch):
    """A stand-in for rtmidi. `live` holds the clients that have not been deleted."""
    system = SimpleNamespace(devices=[], busy=set(), live=[], made=0, sent=[])

    class Client:
        def __init__(self, api, name):
            system.live.append(self)
            system.made += 1

        def get_ports(self):
            return [f"{name} {index}" for index, name in enumerate(system.devices)]

        def open_virtual_port(self, name):
            raise NotImplementedError

        def open_port(self, index, name):
            if system.devices[index] in system.busy:
                raise OSError

        def delete(self):
            system.live.remove(self)

    apis = {"API_UNSPECIFIED": 0, "API_LINUX_ALSA": 0, "get_compiled_api": list}
    monkeypatch.setitem(sys.modules, "rtmidi", SimpleNamespace(MidiOut=Client, **apis))
    monkeypatch.setattr(names, "ON_WINDOWS", True)
    return system


def test_a_virtual_port_is_tried_once_and_no_retry_leaves_a_client(windows):
    windows.devices, windows.busy = ["Synth"], {"Synth"}
    ports = RtMidiPorts(None)
    for _ in range(100):
        ports.offer(OWN[1])
    assert windows.made == 2  # one of them lists the ports
    for _ in range(100):
        ports.connect({"Synth"}, print)
    assert (len(windows.live), ports.open, ports.refused) == (1, {}, {"Synth"})
    windows.busy.clear()
    ports.connect({"Synth"}, print)
    assert (len(windows.live), [*ports.open], ports.refused) == (2, ["Synth"], set())


def test_a_port_that_another_program_holds_is_shown_as_that():
    held = PortStatus(listed=("Keys",), refused=frozenset({"Keys"}))
    table = PortTable(SimpleNamespace(inputs=held, outputs=held), OWN, enabled=True)
    table.rewire(MidiConfig(), {}, ())
    assert {port.note for port in (*table.info.inputs, *table.info.outputs)} == {"in use elsewhere"}


def test_a_port_keeps_its_name_and_stays_open_when_it_is_renumbered(windows):
    windows.devices = ["Pad", "2- Pad", "Keystation 49"]
    ports, wanted = RtMidiPorts(None), {"Pad", "Keystation 49"}
    assert ports.connect(wanted, print) == ["Pad", "Pad #2", "Keystation 49"]
    keys = ports.open["Keystation 49"]
    del windows.devices[0]
    assert ports.connect(wanted, print) == ["Pad", "Keystation 49"]
    assert ports.open == {"Keystation 49": keys}  # Pad is now the other one, and is opened next


@pytest.mark.parametrize(
    ("stored", "found"),
    [
        ("Keystation 49", "Keystation 49"),
        ("Keystation 49 3", "Keystation 49"),
        ("MIDIIN2 (2- LPX MIDI) 1", "MIDIIN2 (LPX MIDI)"),
        ("Keystation 61", None),
    ],
)
def test_a_name_that_was_stored_with_its_index_still_finds_its_port(windows, stored, found):
    there = "Keystation 88", "Keystation 49", "MIDIIN2 (LPX MIDI)"
    assert names.matching(stored, there) == found


@pytest.mark.parametrize(
    ("device", "profile", "lit"),
    [
        ("LPX MIDI", "launchpad-x", {"MIDIIN2 (LPX MIDI)": "MIDIOUT2 (LPX MIDI)"}),
        (
            "3- LPMiniMK3 MIDI",
            "launchpad-mini-mk3",
            {"MIDIIN2 (LPMiniMK3 MIDI)": "MIDIOUT2 (LPMiniMK3 MIDI)"},
        ),
        ("APC mini mk2", "apc-mini-mk2", {"APC mini mk2": "APC mini mk2"}),
    ],
)
def test_a_pad_controller_is_used_on_the_right_one_of_its_ports(windows, device, profile, lit):
    ins = names.steady([f"{device} 0", f"MIDIIN2 ({device}) 1"])
    outs = names.steady(["Wavetable Synth 0", f"{device} 1", f"MIDIOUT2 ({device}) 2"])
    wiring = wired(MidiConfig(), (ins, outs), OWN, load_profiles()[0], ())
    assert {port: p.name for port, p in wiring.inputs.items() if p} == dict.fromkeys(lit, profile)
    assert wiring.lights == lit


def test_messages_leave_on_time_though_a_wait_on_a_lock_ends_only_on_a_tick(windows, monkeypatch):
    """The clock is simulated, and moves only while the sender waits."""
    clock, dues = [100.0], [100.05 + 0.0208 * pulse for pulse in range(24)]

    class Orders:
        def empty(self):
            return True

        def get(self, timeout):
            if len(windows.sent) == len(dues):
                raise EOFError
            clock[0] = -(-(clock[0] + timeout) // TICK) * TICK if timeout else clock[0]
            raise queue.Empty

    def sleep(seconds):
        clock[0] += seconds + 0.0002

    port = sender.Sender(OWN[1])
    port.orders, port.ports, port._scan_due = Orders(), RtMidiPorts(None), 1000
    port.ports.open["Synth"] = SimpleNamespace(send_message=lambda _: windows.sent.append(clock[0]))
    for module in (child, sender):
        simulated = SimpleNamespace(perf_counter=lambda: clock[0], sleep=sleep)
        monkeypatch.setattr(module, "time", simulated)
    for name in ("signal", "priority", "threading"):
        monkeypatch.setattr(child, name, MagicMock())
    port.take([Packet(due, "Synth", b"\xf8") for due in dues])
    with pytest.raises(EOFError):
        port.run()
    assert windows.sent == pytest.approx(dues, abs=0.0005)


def test_the_rig_times_midi_without_the_coarse_clock(windows, monkeypatch, start_rig):
    """As on Windows, `monotonic` is coarse here and has another zero, and the callback no clock."""
    from engine.devices import audio
    from engine.realtime import block
    from engine.rig.services.midi import Midi

    monkeypatch.setattr(time, "monotonic", lambda: time.perf_counter() // TICK * TICK - 5000)
    monkeypatch.setattr(block, "set_up_clock", lambda clock: None)
    monkeypatch.setattr(audio, "_CAN_PACE_ITSELF", False)
    rig, timed = start_rig(), []
    host = rig.session.service(Midi)._host
    rig.engine.on_events = lambda events: timed.extend(
        (host.now(), rig.engine.timebase.seconds(instant)) for instant, _ in events
    )
    for line in ("strip add A", "sound add A Gear midi", "steps Gear xxxxxxxx", "play"):
        rig.run(line)
    eventually(lambda: len(timed) > 6)
    # The two clocks are 5000 s apart, so any use of the wrong one shows.
    assert all(abs(due - now) < 100 > abs(now - time.perf_counter()) for now, due in timed)
    assert abs(rig.engine.seconds() - time.perf_counter()) < 100
