"""Mapped controls, and learning them."""

import pytest

from engine.midi import renames
from engine.model.errors import UserError
from engine.rig.services.midi_host import RigHost
from tests.midi.test_keys import off, on
from tests.terminal import eventually

VOLUME = "get strip Drums volume"


def turn(desk, *levels, number=7, **options):
    for level in levels:
        desk.send(f"control_change control={number} value={level}", **options)


def test_a_knob_waits_until_it_passes_the_value_and_lets_go_when_that_is_changed(desk):
    desk.do("midi map cc 7 strip Drums volume")
    turn(desk, 10, 40)
    assert desk.do(VOLUME) == 0.75
    turn(desk, 127, 64)
    assert desk.do(VOLUME) == 0.5
    desk.do("set strip Drums volume 0.1")
    turn(desk, 70)
    assert desk.do(VOLUME) == 0.1
    turn(desk, 0)
    assert desk.do(VOLUME) == 0


def test_a_sweep_is_one_undo_step_and_a_flood_one_command(desk):
    desk.do("midi map cc 7 strip Drums volume")
    for level in [*range(128), *range(127, 31, -1)]:
        desk.inputs.take(0, "Keys", bytes([0xB0, 7, level]))
    assert len(desk._jobs) == 1
    turn(desk, 31, 30, 32)
    assert desk.do(VOLUME) == 0.25
    assert desk.do(f"undo\n{VOLUME}") == 0.75


@pytest.mark.parametrize(
    ("mode", "levels"),
    [
        ("relative", (1, 1, 3, 127)),
        ("relative-offset", (65, 65, 67, 63)),
        ("relative-sign", (1, 1, 3, 65)),
    ],
)
def test_an_encoder_nudges_and_none_of_its_clicks_are_lost(desk, mode, levels):
    desk.do(f"midi map cc 7 project bpm\nset mapping 1 mode {mode}")
    desk.send(*(f"control_change control=7 value={level}" for level in levels))
    assert desk.do("get project bpm") == 124


def test_buttons_toggle_hold_and_run_commands_and_play_no_note(desk):
    desk.do("midi map note 36 strip Drums mute\nmidi map note 37 sound Lead reverb")
    desk.do("midi map cc 64 play-stop\nset sound Lead reverb 0.125")
    desk.send(on(36), off(36), on(37))
    turn(desk, 127, 0, number=64)
    assert (desk.do("get strip Drums mute"), desk.do("get sound Lead reverb")) == (True, 1)
    desk.send(off(37))
    assert (desk.do("get sound Lead reverb"), desk.do("status")["playing"]) == (0.125, True)
    assert desk.notes() == []


@pytest.mark.parametrize(
    ("mode", "levels", "runs"),
    [
        ("press", (127, 0, 127, 0), 2),
        ("press", (127, 127), 2),
        ("press", (70, 90, 110), 1),
        ("latch", (127, 0, 127), 3),
    ],
)
def test_foot_switches_of_each_kind(desk, mode, levels, runs):
    desk.do(f"midi map cc 7 nudge project bpm 1\nset mapping 1 mode {mode}")
    turn(desk, *levels)
    assert desk.do("get project bpm") == 120 + runs


def test_a_held_button_is_let_go_when_its_device_goes(desk):
    desk.do("midi map note 36 strip Drums mute\nset mapping 1 mode hold")
    desk.send(on(36))
    assert desk.do("get strip Drums mute") is True
    desk.inputs.lost(0, "Keys")
    desk.work()
    assert desk.do("get strip Drums mute") is False


def test_a_star_is_whatever_is_selected_or_a_strip_by_its_place(desk):
    desk.do("midi map note 1 sound * mute\nmidi map note 2 queue mute strip *2\nselect Hat")
    desk.do("midi map cc 1 param * cutoff")  # which a hat does not have
    desk.send(on(1), on(2))
    assert (desk.do("get sound Hat mute"), desk.do("get strip Keys mute")) == (True, True)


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
def test_learning_tells_what_kind_of_control_moved(desk, target, levels, mode):
    desk.do(f"midi learn {target}")
    turn(desk, *levels)
    desk.wait(0.5)
    wanted = {
        "kind": "cc",
        "number": 7,
        "target": target,
        "channel": 1,
        "port": "Keys",
        "mode": mode,
    }
    assert desk.do("midi mappings") == [wanted]
    assert desk.notices == [f"Learned cc 7 ch 1 ({mode}): {target}"]


def test_a_learned_knob_works_at_once_and_only_from_its_own_port_and_channel(desk):
    desk.do("midi learn strip Drums volume")
    turn(desk, 10, 11, 12, 13, 64)
    turn(desk, 127, port="Other")
    desk.send("control_change control=7 value=127 channel=3")
    assert desk.do(VOLUME) == 0.5
    desk.do("midi learn project bpm")
    turn(desk, 3, 2, 1, 0)
    assert [each["target"] for each in desk.do("midi mappings")] == ["project bpm"]


def test_learning_can_be_cancelled(desk):
    desk.do("midi learn undo\nmidi learn")
    desk.send(on(60))
    assert (desk.do("midi mappings"), desk.notes()) == ([], [("Lead", 60)])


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
def test_a_refusal_names_the_cause_and_changes_nothing(desk, line, message):
    desk.do("midi map note 1 undo")
    before = desk.session.config
    with pytest.raises(UserError, match=message):
        desk.do(line)
    assert desk.session.config is before


def test_routes_and_mappings_follow_a_rename(desk):
    desk.do("midi route 2 Lead\nmidi map cc 1 param lead cutoff\nmidi map note 1 hit Lead")
    desk.do("midi map cc 2 strip Keys mute")
    old = desk.session.project
    desk.do("sound rename Lead 'Big lead'\nstrip rename Keys Lead")
    config = renames.following(desk.session.config.midi, old, desk.session.project)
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
