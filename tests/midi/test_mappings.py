"""Mapped controls, and learning them."""

import pytest

from engine.midi import renames
from engine.model.errors import UserError
from engine.rig.services.midi_host import RigHost
from tests.midi.test_keys import off, on
from tests.terminal import eventually

VOLUME = "get strip Drums volume"


def turn(sim, *levels, number=7, **options):
    for level in levels:
        sim.send(f"control_change control={number} value={level}", **options)


def test_a_knob_waits_until_it_passes_the_value_and_lets_go_when_that_is_changed(sim):
    sim.do("midi map cc 7 strip Drums volume")
    turn(sim, 10, 40)
    assert sim.do(VOLUME) == 0.75
    turn(sim, 127, 64)
    assert sim.do(VOLUME) == 0.5
    sim.do("set strip Drums volume 0.1")
    turn(sim, 70)
    assert sim.do(VOLUME) == 0.1
    turn(sim, 0)
    assert sim.do(VOLUME) == 0


def test_a_sweep_is_one_undo_step_and_a_flood_one_command(sim):
    sim.do("midi map cc 7 strip Drums volume")
    for level in [*range(128), *range(127, 31, -1)]:
        sim.inputs.take(0, "Keys", bytes([0xB0, 7, level]))
    assert len(sim._jobs) == 1
    turn(sim, 31, 30, 32)
    assert sim.do(VOLUME) == 0.25
    assert sim.do(f"undo\n{VOLUME}") == 0.75


@pytest.mark.parametrize(
    ("mode", "levels"),
    [
        ("relative", (1, 1, 3, 127)),
        ("relative-offset", (65, 65, 67, 63)),
        ("relative-sign", (1, 1, 3, 65)),
    ],
)
def test_an_encoder_nudges_and_none_of_its_clicks_are_lost(sim, mode, levels):
    sim.do(f"midi map cc 7 project bpm\nset mapping 1 mode {mode}")
    sim.send(*(f"control_change control=7 value={level}" for level in levels))
    assert sim.do("get project bpm") == 124


def test_buttons_toggle_hold_and_run_commands_and_play_no_note(sim):
    sim.do("midi map note 36 strip Drums mute\nmidi map note 37 sound Lead reverb")
    sim.do("midi map cc 64 play-stop\nset sound Lead reverb 0.125")
    sim.send(on(36), off(36), on(37))
    turn(sim, 127, 0, number=64)
    assert (sim.do("get strip Drums mute"), sim.do("get sound Lead reverb")) == (True, 1)
    sim.send(off(37))
    assert (sim.do("get sound Lead reverb"), sim.do("status")["playing"]) == (0.125, True)
    assert sim.notes() == []


@pytest.mark.parametrize(
    ("mode", "levels", "runs"),
    [
        ("press", (127, 0, 127, 0), 2),
        ("press", (127, 127), 2),
        ("press", (70, 90, 110), 1),
        ("latch", (127, 0, 127), 3),
    ],
)
def test_foot_switches_of_each_kind(sim, mode, levels, runs):
    sim.do(f"midi map cc 7 nudge project bpm 1\nset mapping 1 mode {mode}")
    turn(sim, *levels)
    assert sim.do("get project bpm") == 120 + runs


def test_a_held_button_is_let_go_when_its_device_goes(sim):
    sim.do("midi map note 36 strip Drums mute\nset mapping 1 mode hold")
    sim.send(on(36))
    assert sim.do("get strip Drums mute") is True
    sim.inputs.lost(0, "Keys")
    sim.work()
    assert sim.do("get strip Drums mute") is False


def test_a_star_is_whatever_is_selected_or_a_strip_by_its_place(sim):
    sim.do("midi map note 1 sound * mute\nmidi map note 2 queue mute strip *2\nselect Hat")
    sim.do("midi map cc 1 param * cutoff")  # which a hat does not have
    sim.send(on(1), on(2))
    assert (sim.do("get sound Hat mute"), sim.do("get strip Keys mute")) == (True, True)


@pytest.mark.parametrize(
    ("target", "levels", "mode"),
    [
        ("strip Drums volume", (30, 31, 33, 36), "pickup"),
        ("strip Drums volume", (30,), "pickup"),
        ("strip Drums volume", (127, 127, 126), "relative"),
        ("strip Drums volume", (65, 65), "relative-offset"),
        ("strip Drums volume", (65, 65, 1), "relative-sign"),
        ("strip Drums volume", (127, 0), "hold"),
        ("strip Drums mute", (127, 0), "toggle"),
        ("midi clock_out", (127,), "toggle"),
        ("pattern switch Keys 'Pattern 1'", (127, 0), "press"),
    ],
)
def test_learning_tells_what_kind_of_control_moved(sim, target, levels, mode):
    sim.do(f"midi learn {target}")
    turn(sim, *levels)
    sim.wait(0.5)
    wanted = {
        "kind": "cc",
        "number": 7,
        "target": target,
        "channel": 1,
        "port": "Keys",
        "mode": mode,
    }
    assert sim.do("midi mappings") == [wanted]
    assert sim.notices == [f"Learned cc 7 ch 1 ({mode}): {target}"]


def test_a_learned_knob_works_at_once_and_only_from_its_own_port_and_channel(sim):
    sim.do("midi learn strip Drums volume")
    turn(sim, 10, 11, 12, 13, 64)
    turn(sim, 127, port="Other")
    sim.send("control_change control=7 value=127 channel=3")
    assert sim.do(VOLUME) == 0.5
    sim.do("midi learn project bpm")
    turn(sim, 3, 2, 1, 0)
    assert [each["target"] for each in sim.do("midi mappings")] == ["project bpm"]


def test_learning_can_be_cancelled(sim):
    sim.do("midi learn undo\nmidi learn")
    sim.send(on(60))
    assert (sim.do("midi mappings"), sim.notes()) == ([], [("Lead", 60)])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("midi learn strip Drum volume", "did you mean 'Drums'"),
        ("midi learn plya", "did you mean 'play'"),
        ("midi learn locate", "BEAT is missing"),
        ("midi learn sound Synth port", "cannot choose"),
        ("midi map cc 128 undo", "from 0 to 127"),
        ("midi unmap 2", "from 1 to 1"),
        ("set mapping 1 mode pickup", "one of press, latch"),
        ("midi route 17 Kick", "from 1 to 16"),
        ("midi unroute 3", "no such route"),
        ("midi output remove Nothing", "no output named"),
        ("midi input add ''", "part of a port's name"),
    ],
)
def test_a_refusal_names_the_cause_and_changes_nothing(sim, line, message):
    sim.do("midi map note 1 undo")
    before = sim.session.config
    with pytest.raises(UserError, match=message):
        sim.do(line)
    assert sim.session.config is before


def test_routes_and_mappings_follow_a_rename(sim):
    sim.do("midi route 2 Lead\nmidi map cc 1 param lead cutoff\nmidi map note 1 hit Lead")
    sim.do("midi map cc 2 strip Keys mute")
    old = sim.session.project
    sim.do("sound rename Lead 'Big lead'\nstrip rename Keys Lead")
    config = renames.following(sim.session.config.midi, old, sim.session.project)
    targets = ["param 'Big lead' cutoff", "hit 'Big lead'", "strip Lead mute"]
    assert ([m.target for m in config.mappings], config.routes[0].sound) == (targets, "Big lead")


def test_each_refusal_is_told_once_however_often_its_button_is_pressed(start_rig):
    rig = start_rig()
    host = RigHost(rig)
    for line in ("scene_next", "scene_next", "redo"):
        host.later(lambda session, line=line: session.run(line))
    eventually(lambda: "MIDI: nothing to redo" in rig.notices.since(0)[0])
    host.close()
    assert sum("no looper channel" in text for text in rig.notices.since(0)[0]) == 1
