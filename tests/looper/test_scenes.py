"""Channels and scenes, by command, with the music stopped."""

import pytest

from engine.commands.completion import complete
from engine.model.errors import UserError
from tests.studio import Studio


def test_next_and_previous_wrap_round(studio):
    assert studio.do("channel add L midi\nscene_add\nscene_add\nget channel L scene") == 1
    assert [studio.do("scene_next\nget channel L scene") for _ in range(3)] == [2, 3, 1]
    assert [studio.do("scene_prev\nget channel L scene") for _ in range(3)] == [3, 2, 1]
    assert studio.do("get channel L state") == "idle"


def test_add_stops_at_sixteen_and_remove_keeps_one(studio):
    studio.do("channel add L audio" + "\nscene_add" * 15)
    with pytest.raises(UserError, match="at most 16 scenes"):
        studio.do("scene_add")
    assert studio.do("scene_prev\nscene_remove\nget channel L scene") == 15
    assert studio.do("scene_remove\n" * 14 + "get channel L scenes") == 1
    with pytest.raises(UserError, match="at least one scene"):
        studio.do("scene_remove")


def test_removing_a_scene_moves_the_later_ones_down(studio):
    studio.do("channel add L audio\nscene_add\nscene_add\nset scene L 3 level 0.3")
    studio.do("scene_next\nscene_remove")
    assert (studio.do("get channel L scene"), studio.do("get scene L 2 level")) == (2, 0.3)


def test_commands_act_on_the_selected_channel_which_is_at_first_the_newest(studio):
    with pytest.raises(UserError, match="no looper channel yet"):
        studio.do("scene_add")
    studio.do("channel add A audio\nchannel add B midi\nscene_add\nchannel select A\nscene_add b")
    studio.do("scene_add")
    assert [len(channel.scenes) for channel in studio.project.channels] == [2, 3]
    assert Studio(studio.project).do("get channel B selected") is True
    assert studio.do("channel remove A\nscene_add\nget channel B scenes") == 4
    assert complete(studio.project, "loop record ").options == ["B"]


def test_a_channels_strip_goes_with_it_unless_something_else_plays_there(studio):
    studio.do("channel add A audio\nchannel add B audio\nset channel B strip 'A loop'")
    assert studio.do("channel remove A\nget project strips") == ["A loop", "B loop"]
    assert studio.do("channel remove B\nget project strips") == ["B loop"]


def test_a_channel_outlives_its_strips(studio):
    studio.do("strip add S\nchannel add A audio\nset channel A source S")
    routes = studio.do("strip remove S\nstrip remove 'A loop'\nget channel A")
    assert (routes["source"], routes["strip"]) == ("input", "none")
    with pytest.raises(UserError, match="no strip to play through"):
        studio.do("loop record")


def test_recording_starts_the_music_and_a_second_press_calls_off_a_wait(studio):
    assert studio.do("channel add M midi\nloop record\nget channel M state") == "record"
    assert studio.do("status")["playing"]
    asked = "@1 loop cycle\n@1.5 get channel M\n@2 loop cycle\n@5 get channel M state"
    waiting, after = studio.take(asked, bars=2).answers
    assert {"state": "idle", "next_state": "record", "wait": 2.5}.items() <= waiting.items()
    assert after == "idle"


def test_one_switch_cycles_and_each_scene_keeps_its_own_state(studio):
    studio.add("Kick", "kick").do("channel add M midi\nscene_add")
    steps = ["loop cycle"] * 4 + ["loop pause", "scene_next", "scene_prev", "loop cycle"]
    lines = (f"@{4 * n} {step}\n@{4 * n + 1} get channel M" for n, step in enumerate(steps))
    answers = studio.take("\n".join(lines), bars=8).answers
    assert [(each["state"], each["overdub"], each["position"]) for each in answers] == [
        *(("record", False, 1), ("looping", False, 1), ("record", True, 1), ("looping", False, 1)),
        *(("paused", False, 0), ("idle", False, 0), ("paused", False, 0), ("looping", False, 1)),
    ]
