"""The tools for playing live."""

import pytest

from engine.model.errors import UserError
from engine.sequencer.events import Click, Release, SetMix, Silence
from tests.studio import Studio


@pytest.fixture
def beat(studio):
    return studio.add("S", "kick", "x...x...x...x...")


def filter_moves(take):
    heard = [(when, remix.project.strips[0].filter) for when, remix in take.all(SetMix)]
    return [
        now for before, now in zip([(0, 0.5), *heard], heard, strict=False) if now[1] != before[1]
    ]


@pytest.mark.parametrize(("moved", "returns"), [(0, 16), (3, 16), (3.25, 32), (4, 32)])
def test_the_filter_springs_back_on_the_first_bar_line_a_beat_after_its_move(beat, moved, returns):
    take = beat.take(f"@{moved} set strip Strip filter 0.2", bars=3)
    assert filter_moves(take) == [(4 * moved, 0.2), (returns, 0.5)]
    assert take.project == beat.project


def test_holding_the_filter_at_its_end_keeps_the_spring_off(beat):
    take = beat.take("@1 set strip Strip filter 0\n@3.5 nudge strip Strip filter -1", bars=3)
    assert filter_moves(take) == [(4, 0), (32, 0.5)]


def test_a_latch_keeps_the_filter_until_it_is_let_go(beat):
    beat.do("set strip Strip latch on\nset strip Strip filter 0.8")
    take = beat.take("@9 set strip Strip latch off\n@13 undo\n@13 get strip Strip filter", bars=5)
    assert filter_moves(take) == [(0, 0.8), (48, 0.5), (52, 0.8)]
    assert take.answers == [0.8]


def test_a_sweep_that_has_sprung_back_leaves_no_undo_step(beat):
    sweep = "@1 set strip Strip filter 0.3\n@1 set project swing 60\n@2 set strip Strip filter 0.1"
    take = beat.take(f"{sweep}\n@5 undo", bars=2)
    assert take.project == beat.project
    assert filter_moves(take)[-1] == (16, 0.5)
    with pytest.raises(UserError, match="nothing to undo"):
        beat.take(f"{sweep}\n@5 undo\n@5 undo", bars=2)


def test_redo_does_not_bring_back_a_sweep_that_has_sprung(beat):
    lines = "@1 set strip Strip filter 0.3\n@1 set project swing 60\n@2 undo\n@5 redo"
    take = beat.take(lines, bars=1.5)
    assert take.project == beat.project.but(swing=60)


def test_a_spring_does_not_split_a_run_of_nudges(beat):
    nudges = "".join(f"@{when} nudge project swing 1\n" for when in (3, 5, 6))
    take = beat.take(f"@1 set strip Strip filter 0.3\n{nudges}@7 undo", bars=2)
    assert take.project == beat.project


@pytest.mark.parametrize("what", ["sound S", "strip Strip"])
def test_a_queued_mute_lands_on_the_bar(beat, what):
    take = beat.take(f"@1.5 queue mute {what}\n@2 get {what} mute\n@6 queue mute {what}", bars=3)
    assert take.when("S") == [0, 4, 8, 12, 32, 36, 40, 44]
    assert take.answers == [True]


@pytest.mark.parametrize("second", ["queue mute sound S", "undo"])
def test_a_queued_mute_can_be_called_off(beat, second):
    assert len(beat.take(f"@1 queue mute sound S\n@2 {second}", bars=2).notes) == 8


def test_a_queued_mute_is_immediate_when_stopped(beat):
    assert beat.take("queue mute sound S").notes == []


@pytest.mark.parametrize("what", ["sound S", "strip Strip"])
def test_a_plain_mute_overtakes_a_queued_one(beat, what):
    assert beat.take(f"@0.5 queue mute {what}\n@1.5 set {what} mute on").when("S") == [0, 4]


def test_an_early_downbeat_goes_with_its_bar_when_a_mute_is_queued(beat):
    beat.do("steps S x\nset step S 1 nudge -0.25")
    take = beat.take("@1 queue mute sound S\n@5 queue mute sound S", bars=3.5)
    assert take.when("S") == [0, 32, 47.75]


def test_solo_overrides_mute_and_silences_the_other_strips(beat):
    beat.add("T", "hihat", "x", strip="Other").do("set strip Other mute on")
    assert {note.sound for note in beat.take().notes} == {"S"}
    assert {note.sound for note in beat.take("set strip Other solo on").notes} == {"T"}


@pytest.fixture
def fills(studio):
    studio.add("S", "snare", "x.......x").do(
        "set step S 1 condition fill\nset step S 9 condition fill"
    )
    return studio


def test_a_latched_fill_holds_until_it_is_turned_off(fills):
    assert fills.take("@1 fill\n@7 fill", bars=3).when("S") == [8, 16, 24]
    assert fills.take("@1 fill on\n@7 fill off", bars=3).when("S") == [8, 16, 24]


def test_a_single_fill_takes_the_next_pass_of_the_longest_loop(fills):
    assert fills.take("@1 fill once", bars=3).when("S") == [16, 24]
    assert fills.take("fill once", bars=2).when("S") == [0, 8]
    fills.add("Long", "kick").do("set sound Long length 32")
    assert fills.take("@1 fill once", bars=5).when("S") == [32, 40, 48, 56]


def test_a_single_fill_is_not_played_again_after_going_back(fills):
    assert fills.take("@1 fill once\n@8 locate 0", bars=4).when("S") == [16, 24]


def test_jumping_to_the_restore_point_keeps_the_beat_and_can_be_undone(beat):
    lines = "@0 restore set\n@0.5 steps S xxxxxxxxxxxxxxxx\n@1.6 restore jump\n@3.5 undo"
    assert beat.take(lines).when("S") == [0, 2, 3, 4, 5, 6, 8, 12, 14, 15]


def test_the_restore_point_takes_its_patterns_back_at_once(beat):
    beat.do(
        "pattern add Strip B\npattern switch Strip B\nsteps S .\npattern switch Strip 'Pattern 1'"
    )
    take = beat.take("@1 pattern switch Strip B\n@5.5 restore jump", bars=2)
    assert take.when("S") == [0, 4, 8, 12, 24, 28]


@pytest.mark.parametrize(
    ("taps", "bpm"),
    [([0, 0.8], 150), ([0, 1, 2, 3], 120), ([0, 0.1], 300), ([0, 3.5], 40), ([0, 5, 5.8], 150)],
)
def test_tapping_sets_the_tempo_within_its_range(studio, taps, bpm):
    take = studio.take("\n".join(f"@{when} tap" for when in taps), bars=2)
    assert take.project.bpm == bpm


def test_the_metronome_clicks_each_beat_and_accents_the_bar(studio):
    take = studio.take("metronome on\n@5.5 metronome", bars=2)
    clicks = [(when, click.accent) for when, click in take.all(Click)]
    assert clicks == [(0, True), (4, False), (8, False), (12, False), (16, True), (20, False)]
    assert abs(take.audio).max() > 0.01


def test_recording_writes_the_nearest_step_and_sounds_each_hit_once(studio):
    take = studio.add("S", "snare").take("record on\n@0.95 hit S none 0.5\n@2.05 hit S", bars=2)
    assert take.when("S") == [3.8, 8.2, 20, 24]
    assert take.of("S", "step") == [None, None, 5, 9]
    assert take.of("S", "velocity") == [0.5, 0.85] * 2


def test_a_hit_just_before_the_loops_end_is_recorded_on_its_first_step(studio):
    take = studio.add("S", "snare").take("record on\n@3.95 hit S\n@5 get steps S", bars=2)
    assert take.answers == ["x" + "." * 15]


def test_recording_follows_swing(studio):
    take = studio.add("S", "snare").take(
        "set project swing 75\nrecord on\n@0.42 hit S\n@1 get steps S"
    )
    assert take.answers == [".x" + "." * 14]


@pytest.mark.parametrize(("engine", "later"), [("juno", (60, 64, 67)), ("neuro", (67,))])
def test_keys_struck_together_record_a_chord_and_a_later_pass_adds_to_it(studio, engine, later):
    lines = "record on\n@1 hit S 60\n@1.02 hit S 64\n@2 get step S 5 pitches\n@5 hit S 67"
    take = studio.add("S", engine).take(f"{lines}\n@6 get step S 5 pitches", bars=2)
    assert take.answers == [later[:2] if engine == "juno" else (64,), later]


def test_a_take_is_one_undo_step(studio):
    studio.add("S", "snare")
    take = studio.take("record on\n@1 hit S\n@2 hit S\n@2.5 record off\n@3 hit S\n@3.5 undo")
    assert take.project == studio.project


def test_recording_leaves_the_length_of_a_shifted_loop_alone(studio):
    studio.add("S", "snare").do("set sound S top 8")
    assert Studio(studio.take("record on\n@3 hit S").project).do("get sound S steps") == 16


def test_a_hit_on_a_switch_is_recorded_on_the_new_patterns_first_step(studio):
    studio.add("S", "snare").do("set sound S length 12\npattern add Strip B")
    take = studio.take("record on\n@1 pattern switch Strip B\n@3.95 hit S", bars=2)
    assert take.when("S") == [15.8, 28]


def test_hits_are_not_recorded_while_stopped(studio):
    before = studio.add("S", "snare").project
    studio.do("record on\nhit S")
    assert studio.project == before


def test_a_note_played_by_hand_outlasts_a_start_or_a_jump(studio):
    take = studio.add("S", "juno").take("audition S 60\n@0.5 locate 8")
    assert (take.when("S"), [when for when, _ in take.all(Release)]) == ([0], [4])


def test_a_muted_sound_says_why_it_cannot_be_auditioned(beat):
    beat.do("set strip Strip mute on")
    with pytest.raises(UserError, match="Strip is muted"):
        beat.do("audition S")


def test_locate_moves_the_music_whether_playing_or_stopped(beat):
    assert beat.take("locate 2").of("S", "step") == [9, 13, 1, 5]
    take = beat.take("@1.5 locate 3\n@2 status")
    assert list(zip(take.when("S"), take.of("S", "step"), strict=True))[2:4] == [(6, 13), (10, 1)]
    assert take.answers[0]["beat"] == 3.5


def test_stop_goes_back_to_the_start_and_play_twice_changes_nothing(beat):
    take = beat.take("@0.5 play\n@1.5 stop\n@2.5 play")
    assert (take.when("S"), take.of("S", "step")) == ([0, 4, 10, 14], [1, 5, 1, 5])


def test_panic_silences_what_sounds_and_the_music_goes_on(studio):
    studio.add("S", "juno", "x...........x", release=9000).do("set step S 1 length 16")
    take = studio.take("@1 panic")
    assert [when for when, _ in take.all(Silence)] == [4]
    assert abs(take.audio[30000:71000]).max() < 1e-4 < abs(take.audio[72000:]).max()
