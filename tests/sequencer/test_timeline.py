import numpy as np
import pytest
import soundfile

from engine import UserError, load, save
from engine.commands import scopes
from engine.model.arrangement.timeline import MAX_DEPTH
from engine.sequencer.events import Release, SetMix
from engine.sequencer.timeline.movement import is_ramped, is_read_by_notes
from tests.studio import STEP, Studio
from tests.terminal import eventually

BEAT = 4 * STEP


@pytest.fixture
def line(studio):
    studio.add("Kick", "kick", "x...x...x...x...", strip="Drums")
    studio.add("Keys", "juno", strip="Top", release=2, chorus="off", sustain=1, attack=1)
    studio.do("""set project mode timeline
        sequence add Tune Keys
        note add Tune 0 60 1
        note add Tune 1 64 3""")
    return studio


def beats(take, sound):
    return [frame / BEAT for frame in take.of(sound)]


def sounding(take, start, end):
    return abs(take.left[int(start * BEAT) : int(end * BEAT)]).max() > 0.01


def test_a_pattern_clip_loops_from_its_start_for_its_length_and_the_music_ends_there(line):
    line.do("clip add A pattern Drums 'Pattern 1' 1.5 6")
    take = line.take(bars=None)
    assert (beats(take, "Kick"), len(take.audio)) == ([1.5, 2.5, 3.5, 4.5, 5.5, 6.5], 7.5 * BEAT)
    assert take.of("Kick", "step") == [1, 5, 9, 13, 1, 5]
    assert line.take("@8 status", bars=3).answers[0]["playing"] is False


def test_one_sequence_placed_many_times_changes_everywhere(line):
    line.do(
        """sequence add Pair
            clip add A sequence Tune 0 4 0 Pair
            clip add B sequence Tune 4 2 0 Pair"""
    )
    line.do("clip add One sequence Pair 0 8\nclip clone One Two")
    assert beats(line.take(bars=None), "Keys") == [0, 1, 4, 5, 8, 9, 12, 13]
    line.do("set note Tune 2 start 1.5\nset note Tune 2 pitch G5")
    take = line.take(bars=None)
    assert beats(take, "Keys") == [0, 1.5, 4, 5.5, 8, 9.5, 12, 13.5]
    assert take.of("Keys", "pitch") == [60, 67] * 4
    assert (sounding(take, 5.6, 6), sounding(take, 6.1, 7.9)) == (True, False)


def test_offset_gain_mute_and_a_sequences_own_loop(line):
    line.do(
        """clip add A sequence Tune 0 5
            set sequence Tune loop 2
            set clip A offset 1
            set clip A gain 0.5"""
    )
    take = line.take(bars=None)
    assert (beats(take, "Keys"), take.of("Keys", "pitch")) == (
        [0, 1, 2, 3, 4],
        [64, 60, 64, 60, 64],
    )
    assert set(take.of("Keys", "velocity")) == {0.425}
    assert line.take("set clip A mute on", bars=None).notes == []


def test_a_cycle_is_refused_and_so_is_endless_depth(line):
    line.do(
        "sequence add A\nsequence add B\nclip add X sequence A 0 4\nclip add Y sequence B 0 4 0 A"
    )
    for inner, outer in (("A", "A"), ("A", "B"), ("Main", "B")):
        with pytest.raises(UserError, match="would hold itself"):
            line.do(f"clip add Z sequence {inner} 0 4 0 {outer}")
    outer = "B"
    with pytest.raises(UserError, match=f"at most {MAX_DEPTH} deep"):  # noqa: PT012
        for depth in range(MAX_DEPTH):
            line.do(f"sequence add S{depth}\nclip add C{depth} sequence S{depth} 0 4 0 {outer}")
            outer = f"S{depth}"


def test_nesting_that_multiplies_without_end_is_cut_short_and_reported(line):
    inner = "Tune"
    for depth in range(10):
        line.do(f"sequence add S{depth}")
        for copy in range(8):
            line.do(f"clip add C{depth}-{copy} sequence {inner} 0 1 {copy} S{depth}")
        inner = f"S{depth}"
    line.do(f"clip add Top sequence {inner} 0 1")
    assert "overlap" in line.take(bars=None).warnings[0]


def test_a_clip_that_comes_to_cover_the_playhead_starts_mid_way(line):
    line.do("clip add A sequence Tune 8 4\nclip add B pattern Drums 'Pattern 1' 8 4")
    take = line.take("@2.5 set clip A start 0\n@2.5 set clip B start 0", bars=None)
    assert [(n.frame / BEAT, n.pitch, n.step) for n in take.notes] == [
        (2.5, 64, None),
        (3, None, 13),
    ]
    assert len(take.audio) == 4 * BEAT


@pytest.mark.parametrize(
    "edit",
    [
        "clip remove A",
        "set clip A start 6",
        "set clip A length 1.5",
        "sequence remove Tune",
        "note remove Tune 2",
        "set project mode pattern",
        "sound remove Keys",
    ],
)
def test_what_stops_covering_the_playhead_ends(line, edit):
    line.do(
        "clip add A sequence Tune 0 4\nsteps Kick .\nclip add Rest pattern Drums 'Pattern 1' 0 8"
    )
    take = line.take(f"@2 {edit}", bars=1)
    assert (sounding(take, 1.9, 2), sounding(take, 2.1, 4), take.warnings) == (True, False, [])


def test_a_note_that_is_still_covered_is_not_struck_again(line):
    line.do("clip add A sequence Tune 0 2")
    take = line.take(
        "@1.5 set clip A length 4\n@1.7 clip rename A B\n@1.8 set clip B row 3", bars=None
    )
    assert (beats(take, "Keys"), sounding(take, 3.8, 4)) == ([0, 1], True)


def test_a_held_step_is_picked_up_and_is_cut_at_the_clips_end(line):
    line.do("steps Keys x\nset step Keys 1 length 16\nclip add A pattern Top 'Pattern 1' 0 3")
    take = line.take("locate 2", bars=1)
    assert (beats(take, "Keys"), sounding(take, 0.9, 1), sounding(take, 1.1, 4)) == (
        [0],
        True,
        False,
    )


def test_loop_bounds_repeat_exactly_and_a_render_plays_through_them_once(line):
    line.do("clip add A sequence Tune 0 4\nclip add B pattern Drums 'Pattern 1' 0 4")
    line.do("set project loop_start 1.5\nset project loop_end 3")
    take = line.take("@7 status", bars=2)
    assert beats(take, "Kick") == [0, 1, 2, 3.5, 5, 6.5]
    assert beats(take, "Keys") == [0, 1, 3, 4.5, 6, 7.5]
    assert take.answers[0]["beat"] == 2.5
    assert len(line.take(bars=None).audio) == 4 * BEAT


def test_a_loop_beyond_the_last_clip_keeps_playing(line):
    line.do("clip add B pattern Drums 'Pattern 1' 0 1\nset project loop_end 3")
    assert beats(line.take(bars=2), "Kick") == [0, 3, 6]


def level(take, beat):
    return np.std(take.left[int(beat * BEAT) - 1100 : int(beat * BEAT) + 1100])


@pytest.fixture
def fade(line):
    line.do("""note remove Tune 1
        set note Tune 2 start 0
        set note Tune 2 length 8
        set param Keys envelope 0
        clip add A sequence Tune 0 8
        clip add Fade automation 'sound Keys volume' 2 4
        point add Fade 4 0""")
    return line


def test_automation_moves_a_setting_while_it_covers_and_never_edits_the_project(fade):
    take = fade.take(bars=None)
    assert [level(take, b) / level(take, 1) for b in (3, 4, 5, 7)] == pytest.approx(
        [0.75, 0.5, 0.25, 1], abs=0.03
    )
    assert take.project == fade.project


def test_locating_inside_automation_picks_it_up(fade):
    assert level(fade.take("locate 4", bars=1), 1) == pytest.approx(
        level(fade.take(bars=2), 5), rel=0.05
    )


def test_automation_gives_the_same_audio_at_any_block_size(fade):
    fade.do("clip add Rush automation 'project bpm' 0 8\npoint add Rush 8 250")
    one, other = (fade.take(bars=None, block=block).audio for block in (64, 104))
    np.testing.assert_allclose(one, other, atol=1e-4)
    assert len(one) / 48000 == pytest.approx(8 * 60 / 130 * np.log(250 / 120), rel=0.003)


def test_a_fade_to_the_end_does_not_jump_back_up_in_the_tail(fade):
    fade.do("set clip Fade start 4\nset param Keys release 3000")
    assert abs(fade.take(bars=None, tail=0.5).left[-20000:]).max() < 0.003


def test_every_declared_setting_of_a_project_strip_or_sound_can_be_automated(line):
    line.do("distortion add Keys\nroute add Keys cutoff\nclip add A pattern Drums 'Pattern 1' 0 1")
    fixed = {"mode", "song_loop", "loop_start", "loop_end", "engine", "template", "duck_source"}
    fixed |= {"metre", "port", "tuning"}
    places = (
        "project",
        "strip Top",
        "sound Keys",
        "param Keys",
        "turing Keys",
        "distortion Keys 1",
        "route Keys cutoff",
    )

    start = line.project
    for place in places:
        for name, field in scopes.find(start, place.split()).fields.items():
            if name in fixed:
                with pytest.raises(UserError, match="cannot be automated"):
                    line.do(f"clip add C automation '{place} {name}' 0 1")
                continue
            own = scopes.find(start, place.split()).read(name)
            other = next(v for v in (field.kind.at(1), field.kind.at(0)) if v != own)
            line.session.commit(start)
            line.do(
                f"""clip add C automation '{place} {name}' 0 1
                    point add C 0 '{field.kind.show(other)}'
                    play"""
            )
            player = line.session.machine.renderer
            player.fill(np.zeros((64, 2), np.float32))
            heard = scopes.find(player.sequencer.project, place.split()).read(name)
            target = line.project.timeline.main.clips[-1].content.target
            if is_ramped(start, target, field):
                owner, slot = player.mixer.channel_map.slot_of(target)
                is_written = is_read_by_notes(start, target, field)
                assert heard == (other if is_written else own), (place, name)
                heard = pytest.approx(
                    player.mixer.core.state["targets"]["owners"][owner]["value"][slot]
                )
            assert heard == other, (place, name)
            line.do("stop")


def test_automation_of_a_parameter_that_has_gone_lies_dormant(fade, tmp_path):
    fade.do("clip add Cut automation 'param Keys chorus' 0 8\nset sound Keys engine neuro")
    save(fade.project, tmp_path / "dormant")
    assert Studio(load(tmp_path / "dormant")).take(bars=None).warnings == []
    fade.do("set sound Keys engine juno")
    assert fade.do("get points Cut") == [[0, "off"]]
    fade.do("sound remove Keys")
    assert fade.do("get clips") == []


@pytest.fixture
def tape(line, tmp_path):
    """Two seconds of a stereo chirp, from beat 1."""
    time = np.arange(96000) / 48000
    chirp = 0.3 * np.sin(2 * np.pi * (200 * time + 300 * time**2))
    soundfile.write(tmp_path / "chirp.wav", np.stack([chirp, -chirp], 1), 48000, "FLOAT")
    line.do(f"clip add Tape audio Top {tmp_path}/chirp.wav 1.001 auto")
    return chirp * 0.75 * 0.5  # the strip's volume, and the master's headroom


def test_an_audio_clip_plays_sample_for_sample_from_its_frame(line, tape):
    take, start = line.take(bars=2, block=104), round(1.001 * BEAT)
    assert line.do("get clip Tape length") == 4
    np.testing.assert_allclose(take.audio[start:][:96000], np.stack([tape, -tape], 1), atol=1e-5)
    assert abs(take.audio[:start]).max() == abs(take.audio[start + 96000 :]).max() == 0


@pytest.mark.parametrize(
    "lines",
    [
        "locate 3.001",
        "set clip Tape start 9\n@0 set clip Tape start 0\n@0 set clip Tape offset 2",
    ],
)
def test_audio_is_picked_up_at_the_right_offset_without_a_click(line, tape, lines):
    take = line.take(lines, bars=0.5)
    np.testing.assert_allclose(take.left[480:47000], tape[48480:95000], atol=1e-5)
    assert abs(take.left[:8]).max() < 0.002


@pytest.mark.parametrize(
    "edit", ["clip remove Tape", "set strip Top mute on", "stop", "panic", "strip remove Top"]
)
def test_audio_fades_out_when_it_is_ended(line, tape, edit):
    take = line.take(f"@2 {edit}")
    assert abs(take.left[2 * BEAT + 600 :]).max() == 0
    assert abs(np.diff(take.left)).max() < 0.01


def test_audio_at_another_rate_keeps_its_pitch(line, tmp_path):
    soundfile.write(
        tmp_path / "a.flac", 0.5 * np.sin(2 * np.pi * 440 * np.arange(22050) / 22050), 22050
    )
    line.do(f"clip add A audio Top {tmp_path}/a.flac 0 auto")
    assert np.argmax(abs(np.fft.rfft(line.take(bars=None).left))) == 440


def test_audio_moves_with_its_project_and_is_named_when_missing(line, tape, tmp_path):
    line.do("clip add B pattern Drums 'Pattern 1' 0 1")
    save(line.project, tmp_path / "song")
    (moved := tmp_path / "moved").mkdir()
    for name in ("song", "chirp.wav"):
        (tmp_path / name).rename(moved / name)
    assert sounding(Studio(load(moved / "song")).take(), 3, 4)
    take = line.take()
    assert (len(take.notes), sounding(take, 3, 4)) == (1, False)
    assert "chirp.wav: no such file" in take.warnings[0]


def test_a_file_that_is_not_audio_is_refused(line, tmp_path):
    (tmp_path / "text.wav").write_text("hello")
    with pytest.raises(UserError, match=r"text\.wav: it is not an audio file"):
        line.do(f"clip add A audio Top {tmp_path}/text.wav 0 4")


def test_a_live_rig_loads_audio_as_it_plays_and_stops_at_the_end(line, tape, tmp_path, start_rig):
    line.do("set clip Tape start 0\nset project loop_end 4")
    save(line.project, tmp_path / "song")
    rig = start_rig()
    rig.run("play")
    rig.run(f"open {tmp_path}/song")
    eventually(lambda: rig.engine.play_state().peak[0] > -25)
    rig.run("reset project loop_end")
    eventually(lambda: not rig.info().playing)


@pytest.fixture
def looped(line):
    line.do("clip add A pattern Drums 'Pattern 1' 0 4\nset project loop_end 4")
    return line


def test_a_queued_mute_lands_where_the_loop_goes_round(looped):
    assert beats(looped.take("@2.5 queue mute sound Kick", bars=2), "Kick") == [0, 1, 2, 3]


def test_a_filter_springs_back_where_the_loop_goes_round(looped):
    asking = "@7.9 get strip Drums filter\n@8.1 get strip Drums filter"
    assert looped.take(f"@3.5 set strip Drums filter 0.2\n{asking}", bars=3).answers == [0.2, 0.5]


def test_a_single_fill_plays_once_in_a_loop(looped):
    looped.do("steps Kick x\nset step Kick 1 condition fill")
    assert beats(looped.take("@1 fill once", bars=4), "Kick") == [4]


def test_a_loop_is_never_shorter_than_a_step(looped):
    looped.do("set project loop_start 1\nset project loop_end 1.00001")
    assert beats(looped.take(bars=0.5), "Kick") == [0, 1, 1.25, 1.5, 1.75]


def test_a_locked_turing_machine_is_the_same_on_every_lap(looped):
    looped.do("set sound Kick sequencer turing\nset turing Kick lock on")
    pitches = looped.take(bars=2).of("Kick", "pitch")
    assert pitches == pitches[: len(pitches) // 2] * 2


def test_a_turing_note_is_picked_up_mid_way(line):
    line.do("set sound Keys sequencer turing\nclip add A pattern Top 'Pattern 1' 0 4")
    assert line.take("locate 0.1").of("Keys")[0] == 0


def test_a_recorded_hit_is_not_played_again_by_its_clip(looped):
    looped.do("steps Kick .")
    assert beats(looped.take("record on\n@0.95 hit Kick", bars=2), "Kick") == [0.95, 5]


def test_patterns_play_at_once_after_a_timeline_that_went_back(looped):
    lines = "set project mode pattern\n@9 set project mode timeline\n@10 set project mode pattern"
    assert beats(looped.take(lines, bars=4), "Kick") == list(range(16))


@pytest.mark.parametrize("loop_end", ["off", 4])
def test_opening_a_shorter_timeline_does_not_stop_the_music(looped, loop_end, tmp_path):
    looped.do(f"set project loop_end {loop_end}\nsave {tmp_path}/short")
    looped.do("set clip A length 16\nset project loop_end off")
    assert beats(looped.take(f"@9 open {tmp_path}/short", bars=3), "Kick") == list(range(12))


def test_a_fade_in_starts_from_silence(fade):
    fade.do("set clip Fade start 0\npoint add Fade 0 0\npoint add Fade 4 1")
    assert abs(fade.take().left[:480]).max() < 0.003


def test_level_automation_does_not_keep_the_mixer_busy(line):
    line.do("clip add A sequence Tune 0 4\nclip add Hold automation 'sound Keys pan' 0 4")
    assert {when for when, _ in line.take().all(SetMix)} == {0}


@pytest.mark.parametrize("setting", ["bpm 200", "speed 0.5"])
def test_audio_is_picked_up_where_tempo_automation_has_brought_it(line, tape, setting):
    name, value = setting.split()
    line.do(f"""sequence add Tempo
        clip add Bend automation 'project {name}' 0 1 0 Tempo
        point add Bend 1 {value}
        clip add Nested sequence Tempo 1 1
        clip add Mark pattern Drums 'Pattern 1' 3 1
        set sound Kick volume 0""")
    whole, picked_up = line.take(bars=None), line.take("locate 3", bars=None)
    after_the_mark = whole.left[whole.of("Kick")[0] :]
    np.testing.assert_allclose(picked_up.left[480:9000], after_the_mark[480:9000], atol=0.02)
    assert abs(picked_up.left[480:9000]).max() > 0.1


def test_a_raw_file_is_refused(line, tmp_path):
    (tmp_path / "a.raw").write_bytes(bytes(100))
    with pytest.raises(UserError, match="use WAV or FLAC"):
        line.do(f"clip add A audio Top {tmp_path}/a.raw 0 4")


def test_new_clips_find_free_rows_and_names_whatever_was_edited_before(line):
    line.do(
        "clip add A sequence Tune 0 4\nclip add B sequence Tune 8 4\nclip add C sequence Tune 3 2"
    )
    line.do("clip add D sequence Tune 4 4\nclip remove A\nclip add a sequence Tune 0 4")
    assert [line.do(f"get clip {name} row") for name in "BCDA"] == [0, 1, 0, 0]
    line.do("undo\nundo")
    with pytest.raises(UserError, match="already taken"):
        line.do("clip add a sequence Tune 0 4")


def test_a_project_holds_at_most_10000_clips_and_then_fewer_undo_steps(line):
    line.do("\n".join(f"clip add C{n} sequence Tune {n} 1" for n in range(10_000)))
    assert len(line.session.machine.renderer.inbox) < 100  # or every project would be in memory
    for more in ("clip add More sequence Tune 0 1", "clip clone C0", "sequence copy Main Copy"):
        with pytest.raises(UserError, match="at most 10000 clips"):
            line.do(more)
    line.do("undo\n" * 1000)
    with pytest.raises(UserError, match="nothing to undo"):
        line.do("undo")


@pytest.fixture
def sixteenths(line):
    """Four notes and four steps, on the same sixteenths."""
    line.do("set project swing 75\nsequence add Run Keys\nsteps Kick xxxx")
    for index in range(4):
        line.do(f"note add Run {index / 4} {60 + index} 0.25")
    line.do("clip add Beat pattern Drums 'Pattern 1' 0 4\nclip add Run sequence Run 0 4")
    return line


def test_notes_swing_with_the_steps_and_so_do_their_ends(sixteenths):
    take = sixteenths.take()
    assert take.when("Keys") == take.when("Kick") == [0, 1.5, 2, 3.5]
    assert [when for when, _ in take.all(Release)] == [1.5, 2, 3.5, 4]


def test_swing_belongs_to_the_bar_and_not_to_the_clip(sixteenths):
    assert sixteenths.take("set clip Run start 0.25").when("Keys") == [1.5, 2, 3.5, 4]


def test_a_sequence_of_notes_can_stay_straight(sixteenths):
    take = sixteenths.take("set sequence Run swing off")
    assert (take.when("Keys"), take.when("Kick")) == ([0, 1, 2, 3], [0, 1.5, 2, 3.5])
    with pytest.raises(UserError, match="swing"):
        sixteenths.do("set sequence Main swing off")


@pytest.mark.parametrize("change", ["set project swing 50", "set project swing 80", "stop"])
@pytest.mark.parametrize("beat", [0.3, 0.38])
def test_a_change_around_a_late_note_neither_doubles_it_nor_leaves_it_on(sixteenths, change, beat):
    take = sixteenths.take(f"@{beat} {change}")
    played = 4 if change != "stop" else 1 + (beat > 0.375)
    assert take.of("Keys", "pitch") == [60, 61, 62, 63][:played]
    assert len(take.all(Release)) == played
    assert not sounding(take, 3, 4)


def test_a_drum_that_swing_has_yet_to_play_is_not_lost_by_a_locate(sixteenths):
    take = sixteenths.take("set sequence Run sound Kick\nclip remove Beat\nlocate 0.3125")
    assert take.when("Kick") == [0.25, 0.75, 2.25]
