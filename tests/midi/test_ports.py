"""Through real ports on a JACK server, between a rig's process and another's."""

import signal
import subprocess
from contextlib import contextmanager
from itertools import pairwise

import pytest

from tests.midi.gear import gear
from tests.services import jack_ports, jack_server, served
from tests.terminal import PATIENCE, eventually

SYNTH = "strip add Keys\nsound add Keys Lead juno\nsound add Keys Synth midi"


class ServedRig:
    def __init__(self, rig, client):
        self.rig, self.client = rig, client

    def do(self, lines):
        return [self.client.run(line) for line in lines.split("\n")][-1]

    def until(self, line, check):
        fits = check if callable(check) else lambda answer: answer == check
        eventually(lambda: fits(self.do(line)), lambda: f"{line}: {self.do(line)}")

    def state(self, way, name):
        return next((s for port, s in self.do("midi status")[way].items() if name in port), None)

    def sees(self, way, name, state):
        eventually(lambda: self.state(way, name) == state, lambda: self.do("midi status"))

    def voices(self, count):
        self.until("status", lambda status: status["voices"] == count)


@contextmanager
def served_rig(*arguments, **options):
    with served("--midi-api", "jack", *arguments, **options) as (rig, client):
        yield ServedRig(rig, client)


@pytest.fixture
def other(monkeypatch, request):
    with jack_server(monkeypatch, **getattr(request, "param", {})), gear() as other:
        yield other


def test_notes_come_in_from_a_port_that_appears_late_and_end_when_it_vanishes(other):
    with served_rig(audio="system") as rig:
        rig.do(f"{SYNTH}\nentry on")
        assert {"Stepdeck:Stepdeck In", "Stepdeck:Stepdeck Out"} <= set(jack_ports())
        for round_ in (1, 2):
            other.plug("Keys")
            rig.sees("inputs", "Keys", "on")
            other.send("Keys", f"note_on note={60 + round_} velocity=127", "note_on note=70")
            rig.voices(2)
            rig.until(f"get step Lead {round_} pitches", [60 + round_, 70])
            other.unplug("Keys")
            rig.sees("inputs", "Keys", None)
            rig.voices(0)
        assert rig.do("midi monitor")[-1] == "Gear:Keys: ch 1  Bb5 (70) vel 64: Lead"


def test_ports_that_are_also_connected_to_our_own_carry_each_message_once(other):
    other.plug("Keys")
    other.plug("Box", "in")
    with served_rig() as rig:
        rig.do(f"{SYNTH}\nselect Synth\nmidi output add Box")
        keys, box = (next(p for p in jack_ports() if p.endswith(n)) for n in (":Keys", ":Box"))
        for pair in ((keys, "Stepdeck In:Stepdeck In"), ("Stepdeck Out:Stepdeck Out", box)):
            subprocess.run(["jack_connect", *pair], check=True)
        assert rig.do("midi input add Keys")["message"] == "Connected Gear:Keys"
        other.send("Keys", "note_on note=50", "note_off note=50", "control_change control=1")
        other.hears("Box", "control_change")
        rig.do("control Synth 2 1")
        other.hears("Box", "control_change", 2)
        assert [m.type for m in other.heard("Box")][:-2] == ["note_on", "note_off"]


def test_a_port_that_is_back_before_it_is_missed_is_connected_again(other):
    other.plug("Keys")
    with served_rig() as rig:
        rig.do(SYNTH)
        other.send("Keys", "note_on note=50")
        rig.voices(1)
        other.replug("Keys")
        rig.voices(0)
        rig.sees("inputs", "Keys", "on")
        other.send("Keys", "note_on note=51")
        rig.voices(1)


def test_a_learned_knob_survives_a_replug_a_rename_and_a_restart(other):
    def sweep(rig, strip, level):
        rig.sees("inputs", "Knobs", "on")
        other.send("Knobs", *(f"control_change control=21 value={v}" for v in (1, 126, level)))
        rig.until(f"get strip {strip} volume", round(level / 127, 2))

    other.plug("Knobs")
    with served_rig() as rig:
        rig.do(f"{SYNTH}\nmidi learn strip Keys volume")
        sweep(rig, "Keys", 20)
        other.unplug("Knobs")
        rig.sees("inputs", "Knobs", None)
        other.plug("Knobs")
        sweep(rig, "Keys", 100)
        rig.do("strip rename Keys Top")
        rig.until("get mapping 1 target", "strip Top volume")
    with served_rig() as rig:
        sweep(rig, "Top", 50)


def test_notes_and_exactly_96_pulses_a_bar_go_out_through_saves_and_loads(other, tmp_path):
    with served_rig(audio="system") as rig:
        assert "when it appears" in rig.do("midi output add box")["message"]
        other.plug("Box", "in")
        rig.sees("outputs", "Box", "on")
        rig.do(f"{SYNTH}\nset project bpm 240\nset step Synth 1 pitches 60\nset midi clock_out on")
        rig.do("play")
        while len(other.heard("Box", "note_on")) < 5:
            rig.do(f"save {tmp_path}/a\nopen {tmp_path}/a")
        rig.do("stop")
        other.hears("Box", "stop")
        kinds = [message.type for message in other.heard("Box")]
    kinds = kinds[kinds.index("start") : kinds.index("stop")]
    notes = [place for place, kind in enumerate(kinds) if kind == "note_on"]
    assert kinds[:3] == ["start", "clock", "note_on"]
    assert {kinds[a:b].count("clock") for a, b in pairwise(notes)} == {96}
    assert "continue" not in kinds


@pytest.mark.parametrize(
    ("other", "ending"),
    [
        *(({}, ending) for ending in ("stop", "quit", signal.SIGTERM, "midi output remove Box")),
        ({"timeout": 300}, signal.SIGKILL),
    ],
    indirect=["other"],
)
def test_gear_is_left_silent_and_stopped(other, ending):
    other.plug("Box", "in")
    with served_rig() as rig:
        assert rig.do("midi output add Box")["message"] == "Connected Gear:Box"
        rig.do(f"{SYNTH}\nset midi clock_out on\nplay\ncontrol Synth 64 127\npress Synth 60")
        other.hears("Box", "note_on")
        other.hears("Box", "clock", 12)
        rig.do(ending) if isinstance(ending, str) else rig.rig.send_signal(ending)
        other.hears("Box", "stop")
        eventually(lambda: not other.sounding("Box"))
        assert other.hears("Box", "control_change", 2)[-1].value == 0
        if ending not in ("stop", "midi output remove Box"):
            rig.rig.wait(PATIENCE)
            eventually(lambda: not any("Stepdeck" in port for port in jack_ports()))


@pytest.mark.parametrize("other", [{"timeout": 300}], indirect=True)
def test_a_killed_rig_also_ends_the_notes_of_gear_on_its_own_port(other):
    other.plug("Box", "in")
    with served_rig(audio="system") as rig:
        subprocess.run(["jack_connect", "Stepdeck Out:Stepdeck Out", "Gear:Box"], check=True)
        rig.do(f"{SYNTH}\nmidi input add Keys\npress Synth 60")  # adding waits for a port scan
        other.hears("Box", "note_on")
        rig.rig.kill()
        assert [m.note for m in other.hears("Box", "note_off")] == [60]


def test_a_synth_unplugged_in_mid_note_gets_its_end_and_program_when_it_returns(other):
    other.plug("Box", "in")
    with served_rig() as rig:
        rig.do(f"{SYNTH}\nset sound Synth port box\nset param Synth program 7")
        rig.do("press Synth 60")
        other.hears("Box", "note_on")
        other.unplug("Box")
        rig.sees("outputs", "Box", None)
        other.plug("Box", "in")
        assert [m.program for m in other.hears("Box", "program_change", 2)] == [6, 6]
        assert other.sounding("Box") == set()


def test_it_starts_follows_and_reports_the_loss_of_a_real_clock(other):
    other.plug("Box")
    with served_rig() as rig:
        rig.do(f"{SYNTH}\nset midi clock_in on")
        other.clock("Box", 150)
        other.send("Box", "start")
        rig.until("status", lambda s: s["playing"] and s["beat"] > 4 and abs(s["bpm"] - 150) < 1)
        other.send("Box", "stop", "songpos pos=64")
        rig.until("status", lambda s: (s["playing"], s["beat"]) == (False, 16))
        other.send("Box", "continue")
        rig.until("status", lambda s: s["playing"] and s["beat"] > 16)
        other.unplug("Box")
        rig.until("midi status", lambda status: status["clock"] == "lost")
        assert rig.do("status")["playing"]


def test_a_loop_back_dies_out_and_a_flood_ends_on_its_last_value(other):
    other.plug("Loop", "in out thru")
    other.plug("Knobs")
    with served_rig(stderr=subprocess.PIPE) as rig:
        rig.do(f"{SYNTH}\nmidi output add Loop\nselect Synth\nmidi map cc 7 strip Keys volume")
        rig.do("set midi clock_out on\nplay\nset step Synth 1 pitches 60")
        rig.until("midi monitor", lambda lines: any("an echo" in line for line in lines))
        other.flood("Knobs", [f"control_change control=7 value={v}" for v in range(128)], 100)
        eventually(
            lambda: (
                other.send("Knobs", "control_change control=7 value=32")
                or rig.do("get strip Keys volume") == 0.25
            )
        )
        rig.do("stop")
        other.hears("Loop", "stop")
        pulses, notes = (len(other.heard("Loop", kind)) for kind in ("clock", "note_on"))
        other.hears("Loop", "clock", pulses + 48)
        assert len(other.heard("Loop", "note_on")) == notes
        assert other.sounding("Loop") == set()
        rig.do("quit")
        assert b"Traceback" not in rig.rig.stderr.read()


def test_a_launchpad_is_woken_at_each_plugging_and_put_back_at_the_end(other):
    name = "LPX MIDI"

    def lights_up(pad):
        eventually(
            lambda: (pad, 45) in [(m.note, m.velocity) for m in other.heard(name, "note_on")]
        )

    with served_rig() as rig:
        rig.do(SYNTH)
        for plugged in (1, 2):
            other.plug(name, "in out")
            other.hears(name, "sysex", plugged)
            other.send(name, f"note_on note={80 + plugged} velocity=127")
            lights_up(80 + plugged)
            if plugged == 1:
                other.unplug(name)
                rig.sees("inputs", name, None)
        assert rig.do("get steps Lead") == "xx" + "." * 14
    assert [m.data[-1] for m in other.hears(name, "sysex", 3)] == [1, 1, 0]


def test_with_no_system_it_says_so_once_and_finds_one_that_starts_or_starts_again(monkeypatch):
    with jack_server(monkeypatch):
        pass  # only for its name
    with served_rig(stderr=subprocess.PIPE) as rig:
        assert rig.do("midi status")["problem"] == "no MIDI system is running"
        for _ in range(2):
            with jack_server(monkeypatch), gear() as other:
                other.plug("Keys")
                rig.sees("inputs", "Keys", "on")
                rig.sees("outputs", "Stepdeck Out", "on")
                rig.do(f"new\n{SYNTH}")
                other.send("Keys", "note_on note=60")
                rig.voices(1)
            rig.until("midi status", lambda status: status["system"] is None)
            rig.voices(0)
        rig.do("quit")
        assert rig.rig.stderr.read().count(b"No MIDI: no MIDI system is running") == 1


def test_a_client_is_told_once_that_there_is_no_system(start_rig):
    rig = start_rig(midi_api="jack")
    rig.run("midi input add Keys")
    assert rig.notices.since(0)[0].count("No MIDI: no MIDI system is running") == 1
