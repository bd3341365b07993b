"""Audio loops, as a render hears them."""

import numpy as np
import pytest

from engine.looper import channel_player
from engine.model.errors import UserError
from tests.looper.takes import BAR, BEAT, SEAM, bar, noise, played, roughness, same, sine
from tests.studio import RATE

ONE_BAR = "channel add L audio; @3 loop record; @7 loop play;"  # it holds bar 1, counted from 0
SMOOTH = 3 * roughness(sine(1))


@pytest.mark.parametrize("block", [64, 1000])
def test_the_input_comes_back_sample_for_sample_from_bar_line_to_bar_line(block):
    heard = noise(5)
    take = played(ONE_BAR, heard, bars=5, block=block)
    assert abs(take.audio[: 2 * BAR - SEAM]).max() == 0
    for again in (2, 3, 4):
        same(bar(take.audio, again), bar(heard, 1))
    assert take.warnings == []


def test_nothing_depends_on_the_block_size():
    script = f"""{ONE_BAR} @8.3 set channel L level 0.5; @9 loop record; @13.1 set project bpm 131
        @15 loop play; @17 set channel L warp tape; @19 loop pause; @21 loop play"""
    one, other = (played(script, noise(7), bars=7, block=block).audio for block in (171, 4096))
    same(one, other)


def test_scene_two_is_idle_and_scene_one_is_intact_on_return():
    heard = noise(8)
    state = "get channel L state"
    take = played(
        f"""{ONE_BAR} @8 scene_add; @9 scene_next; @9 get channel L; @12 {state}; @13 loop record
        @17 {state}; @19 loop play; @21 scene_prev; @25 {state}; @25 scene_prev""",
        heard,
        bars=8,
    )
    waiting, *states = take.answers
    assert {"scene": 1, "state": "looping", "next_scene": 2, "wait": 3}.items() <= waiting.items()
    assert states == ["idle", "record", "looping"]
    assert abs(bar(take.audio, 3, 2)).max() == 0
    for when, recorded in ((2, 1), (5, 4), (6, 1), (7, 4)):
        same(bar(take.audio, when), bar(heard, recorded))


@pytest.mark.parametrize(("resume", "bar_heard"), [("place", 1), ("top", 0), ("sync", 2)])
@pytest.mark.parametrize("away", [("loop pause", "loop play"), ("scene_next", "scene_prev")])
def test_a_scene_keeps_its_position(resume, bar_heard, away):
    heard = noise(3)
    script = f"""channel add L audio; scene_add; set channel L resume {resume}; loop record
        @11 loop play; @15 {away[0]}; @19 {away[1]}"""
    take = played(script, heard, bars=6)
    assert abs(bar(take.audio, 4)).max() == 0
    same(bar(take.audio, 5), bar(heard, bar_heard))


def test_a_change_of_scene_closes_the_take():
    heard = noise(1)
    take = played(
        "channel add L audio; scene_add; loop record; @3 scene_next; @7 scene_next", heard, bars=3
    )
    same(bar(take.audio, 2), bar(heard, 0))
    assert [len(scene.takes) for scene in take.project.channels[0].scenes] == [1, 0]


def test_a_free_loop_is_as_long_as_it_was_played():
    heard, first, length = noise(2), round(0.3 * BEAT), round(2.37 * BEAT)
    script = "channel add L audio; set channel L quantize free; @0.3 loop record; @2.67 loop play"
    audio = played(script, heard, bars=3).audio
    for again in (2, 3):
        same(audio[first + again * length :][: length - SEAM], heard[first:][: length - SEAM])


def test_a_take_of_set_length_closes_by_itself():
    heard = noise(4)
    take = played("channel add L audio; set channel L bars 2; loop record", heard, bars=4)
    same(bar(take.audio, 2, 2), bar(heard, 0, 2))


def test_overdubs_add_up_over_many_passes_and_are_undone_one_by_one():
    heard = noise(9)
    cycle = "; ".join(f"@{beat} loop cycle" for beat in (0, 3, 7, 15, 19, 23))
    take = played(
        f"channel add L audio; {cycle}; @27.5 undo; @31.5 loop undo; @35.5 undo", heard, bars=10
    )
    first, second, third = bar(heard, 0), bar(heard, 2) + bar(heard, 3), bar(heard, 5)
    same(bar(take.audio, 2), first)
    same(bar(take.audio, 3), first + bar(heard, 2))
    same(bar(take.audio, 4), first + second)
    same(bar(take.audio, 6, 0.8), (first + second + third)[: round(0.8 * BAR) - SEAM])
    same(bar(take.audio, 7, 0.8), (first + second)[: round(0.8 * BAR) - SEAM])
    same(bar(take.audio, 8, 0.8), first[: round(0.8 * BAR) - SEAM])
    same(bar(take.audio, 9), first + second)


@pytest.mark.parametrize("undo", ["undo", "loop undo"])
def test_undo_during_an_overdub_drops_only_that(undo):
    heard = noise(6)
    take = played(f"{ONE_BAR} @11 loop record; @18 {undo}", heard, bars=6)
    same(bar(take.audio, 5), bar(heard, 1))


@pytest.mark.parametrize("removal", ["loop clear", "scene_remove", "channel remove L"])
def test_a_loop_can_be_taken_away_as_it_plays_and_had_back(removal):
    heard = noise(2)
    take = played(f"{ONE_BAR} @8 scene_add; @10 {removal}; @17 undo", heard, bars=6)
    assert abs(bar(take.audio, 3.01)).max() == 0
    same(bar(take.audio, 5), bar(heard, 1))
    assert take.warnings == []


@pytest.mark.parametrize(
    "script",
    [
        "",
        "@9.1 set channel L level 0.3; @9.105 set scene L 1 level 2",
        "@9 loop pause; @13 loop play",
        "@12 loop pause; @16 loop play",
        "@8 scene_add; @9 loop record; @13 scene_next; @17 scene_remove",
        "@9.3 loop clear; @10.7 undo",
        "@9.3 stop; @10 play; @13.3 locate 2.2",
        "@9 set channel L quantize free; @9.3 loop record; @10.9 loop play",
        "@9.2 set project bpm 133; @14 set project bpm 101",
        "set channel L warp tape; @9.2 set project bpm 133; @14 set project bpm 101",
        "@9 loop record; @13 set project bpm 97; @19 loop play",
        "@1.3 set channel L monitor on; @2.6 set channel L monitor off",
    ],
)
def test_no_seam_or_change_clicks(script):
    take = played(ONE_BAR + script, sine(16), bars=6, tail=0.1)
    peak = abs(take.audio).max()
    assert peak > 0.19
    assert roughness(take.audio) < SMOOTH * peak / 0.2


def test_the_same_phrase_cut_without_a_seam_would_click():
    assert roughness(np.tile(sine(16)[BAR : 2 * BAR], (2, 1))) > 50 * SMOOTH


def test_an_attack_on_the_downbeat_is_whole_even_with_no_notice():
    heard = np.zeros((BAR, 2), np.float32)
    heard[:100] = 0.3
    take = played("channel add L audio; loop record; @4 loop play; @8 loop pause", heard, bars=3)
    same(bar(take.audio, 1), bar(heard, 0))
    assert abs(take.audio[2 * BAR - SEAM :]).max() == 0


def beeps():
    """One bar, with a burst of 500 Hz on each beat."""
    heard = sine(2, 500)
    heard[np.arange(BAR) % BEAT >= 2000] = 0
    return heard


@pytest.mark.parametrize("bpm", [100, 150])
@pytest.mark.parametrize("warp", ["stretch", "tape"])
def test_at_another_tempo_a_loop_stays_on_the_beat(bpm, warp):
    script = f"channel add L audio; set channel L warp {warp}; loop record; @3 loop play"
    audio = played(f"{script}; @5 set project bpm {bpm}", beeps(), bars=5).audio[5 * BEAT :, 0]
    beat = RATE * 60 // bpm
    loud = np.flatnonzero(abs(audio) > 0.05)
    onsets = loud[1:][np.diff(loud) > 3000]
    assert abs(onsets[:14] - beat * np.arange(1, 15)).max() <= 0.003 * RATE
    assert abs(onsets[2::4][:3] - beat * np.arange(3, 15, 4)).max() <= 2  # at each wrap
    burst = audio[7 * beat :][:1500] * np.hanning(1500)
    hz = abs(np.fft.rfft(burst, RATE)).argmax()
    assert hz == pytest.approx(500 * (bpm / 120 if warp == "tape" else 1), abs=2)


def test_a_stretched_note_holds_its_level():
    audio = played(f"{ONE_BAR} @8 set project bpm 104", sine(4), bars=3).audio[2 * BAR :, 0]
    peaks = abs(audio[: 420 * 240]).reshape(-1, 240).max(axis=1)
    assert peaks.min() > 0.19


@pytest.mark.parametrize("source", ["Drums", "master"])
def test_a_resampled_loop_stands_in_for_what_it_recorded(source, studio):
    studio.add("Kick", "kick", "x...x..x", strip="Drums")
    script = f"channel add L audio; set channel L source {source}; @3 loop record; @7 loop play"
    studio.do("set strip Drums volume 0.3")
    take = played(f"{script}; @7.9 set strip Drums mute on", bars=4, project=studio.project)
    assert abs(bar(take.audio, 1)).max() > 0.05
    same(bar(take.audio, 3, 0.9), bar(take.audio, 1, 0.9))


@pytest.mark.parametrize("source", ["master", "'L loop'"])
def test_an_overdub_that_would_feed_back_is_refused(source):
    with pytest.raises(UserError, match="would feed back"):
        played(f"{ONE_BAR} set channel L source {source}; @9 loop record", bars=3)


def test_a_change_of_source_calls_off_a_take():
    script = "set channel L source master; @3.5 set channel L source input"
    assert played(ONE_BAR + script, noise(2), bars=3).project.channels[0].current.takes == ()


def test_a_loop_runs_straight_on_while_the_timeline_loops():
    heard = noise(3)
    timeline = "set project loop_end 4; set project mode timeline; channel add L audio"
    take = played(f"{timeline}; @0 loop record; @11 loop play", heard, bars=6)
    same(bar(take.audio, 3.01, 2.99), bar(heard, 0.01, 2.99))


def test_a_count_in_is_waited_for():
    heard = noise(2)
    script = "set record count_in 1; record on; channel add L audio; set channel L bars 1"
    same(bar(played(f"{script}; loop record", heard, bars=3).audio, 2), bar(heard, 1))


def test_levels_and_the_strip_shape_a_loop():
    heard = noise(2)
    script = """set channel L level 0.5; set scene L 1 level 1.5; strip add Other
        set channel L strip Other; @12 set strip Other mute on"""
    take = played(ONE_BAR + script, heard, bars=4)
    same(bar(take.audio, 2), bar(heard, 1) * 0.5 * 1.5 * 0.75)
    assert abs(bar(take.audio, 3.01, 0.9)).max() == 0


def test_one_side_of_the_input_is_recorded_and_monitored_in_the_middle():
    heard = noise(2)
    script = "set channel L source input-right; set channel L monitor on"
    take = played(ONE_BAR + script, heard, bars=3)
    same(bar(take.audio, 0.1, 1.8), bar(heard, 0.1, 1.8)[:, [1, 1]])
    same(bar(take.audio, 2), bar(heard, 1)[:, [1, 1]])


@pytest.mark.parametrize(("stop", "beats"), [(6, 8), (4.5, 4)])
def test_a_stop_keeps_the_take_in_whole_bars(stop, beats):
    heard = noise(2)
    project = played(f"channel add L audio; loop record; @{stop} stop", heard, bars=2).project
    assert project.channels[0].current.beats == beats
    again = played("", project=project, bars=2).audio
    same(bar(again, 0.01, 0.9), bar(heard, 0.01, 0.9))
    assert (abs(bar(again, 1.5, 0.4)).max() == 0) == (beats == 8)


def test_a_loop_keeps_its_place_in_the_music_through_a_restart_and_a_locate():
    heard = noise(3)
    project = played("channel add L audio; @3 loop record; @11 loop play", heard, bars=4).project
    audio = played("@8 locate 4", project=project, bars=3).audio
    for when, recorded in ((0, 2), (1, 1), (2, 1)):
        same(bar(audio, when + 0.01, 0.9), bar(heard, recorded + 0.01, 0.9))


def test_the_longest_take_closes_on_a_bar_line_and_says_so(monkeypatch):
    monkeypatch.setattr(channel_player, "LONGEST_TAKE", 3)
    heard = sine(10)
    heard[:1000] *= np.hanning(2000)[:1000, None]  # as an instrument would start
    take = played("channel add L audio; loop record; @9 get channel L state", heard, bars=5)
    assert take.answers == ["looping"]
    assert "closes its take at the limit" in take.warnings[0]
    same(bar(take.audio, 2, 2), bar(heard, 0, 2))
    assert roughness(take.audio[3 * BAR :]) < SMOOTH


def test_a_render_with_no_input_says_what_to_give():
    with pytest.raises(UserError, match=r"line 2: L records the input.*--input"):
        played(ONE_BAR, bars=2)


@pytest.mark.parametrize("jump", ["restore jump", "snapshot load Before"])
@pytest.mark.parametrize("before", ["", "channel add L audio; loop record; @3 loop play;"])
def test_a_jump_that_has_no_place_for_a_take_in_progress_leaves_it_to_undo(jump, before):
    heard, fresh = noise(3), "@8 loop clear" if before else "@8 channel add L audio"
    script = f"{before} @5 restore set; @5 snapshot save Before; {fresh}; @8 loop record"
    take = played(f"{script}; @11 {jump}; @13 undo", heard, bars=5)
    same(bar(take.audio, 4, 0.75), bar(heard, 2, 0.75))


def test_a_jump_leaves_a_take_to_go_on_if_its_scene_is_the_same():
    heard = noise(1)
    script = "channel add L audio; restore set; loop record; @1 restore jump; @3 loop play"
    same(bar(played(script, heard, bars=2).audio, 1), bar(heard, 0))
