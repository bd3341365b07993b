from random import Random

import numpy as np
import pytest
import soundfile

from engine import UserError, load, render, save
from engine.model.prune_references import pruned
from engine.sequencer.song_player import SongPlayer
from tests.studio import STEP, Studio

BAR = 16 * STEP


@pytest.fixture
def song(studio):
    """Slices A (1 bar), B (2) and C (1). The kick's loop has 3 steps in A and 7 in B."""
    studio.add("Kick", "kick", "x").add("Hat", "hihat", "x", strip="Top")
    studio.do("""set sound Hat length 5
        set sound Kick length 3
        sound snapshot Kick Three
        set sound Kick length 7
        set param Kick decay 99
        sound snapshot Kick Seven
        steps Kick .x
        set sound Kick length auto
        reset param Kick decay
        slice add A 1
        slice add B 2
        slice add C 1
        slice cell A Kick Three
        slice cell B Kick Seven
        set project mode song""")
    return studio


def steps(take, sound):
    return [frame / STEP for frame in take.of(sound)]


def test_slices_change_on_the_exact_frame_and_every_loop_restarts(song):
    take = song.take(bars=None)
    assert len(take.audio) == 4 * BAR
    assert steps(take, "Kick") == [0, 3, 6, 9, 12, 15, 16, 23, 30, 37, 44, 48, 55, 62]
    assert steps(take, "Hat") == [0, 5, 10, 15, 16, 21, 26, 31, 36, 41, 46, 48, 53, 58, 63]


@pytest.mark.parametrize("block", [64, 104, 1024])
def test_slices_keep_to_their_frames_through_tempo_changes(song, block):
    song.do("set project bpm 133\nset slice B bpm 97\nset slice C bpm 171")
    take = song.take("@12 get project bpm\n@12.01 get project bpm", bars=None, block=block)
    edges = np.cumsum([0, 1 / 133, 2 / 97, 1 / 171]) * 4 * 60 * 48000
    assert {round(edge) for edge in edges[:3]} <= set(take.of("Kick")) & set(take.of("Hat"))
    assert len(take.audio) == round(edges[3])
    assert take.answers == [97, 171]
    assert song.do("get song")["seconds"] == pytest.approx(edges[3] / 48000, abs=1e-3)


def test_the_first_note_of_a_slice_has_its_settings_and_an_empty_cell_keeps_them(song):
    take = song.take(
        "@1 get param Kick decay\n@5 get param Kick decay\n@13 get param Kick decay", bars=None
    )
    default = song.project.sound_named("Kick").spec.params["decay"].default
    assert take.answers == [default, 99, 99]
    plain = Studio().add("Kick", "kick", "x", decay=99).take(bars=2)
    song.do("set cell A Kick mute on\nset cell B Kick mute off\nset sound Hat mute on")
    np.testing.assert_allclose(
        song.take(bars=2).left[BAR:][:STEP], plain.left[BAR:][:STEP], atol=1e-4
    )


def test_after_the_last_slice_it_stops_on_the_first_and_plays_the_same_again(song):
    song.do("slice cell A Kick none\nset part C Top mute on\nset slice C bpm 120")
    take = song.take("@17 status\n@20 play", bars=9)
    status = take.answers[0]
    assert (status["playing"], status["slice"], status["beat"]) == (False, "A", 0)
    for sound in ("Kick", "Hat"):
        first = [step for step in steps(take, sound) if step < 80]
        assert max(first) < 64
        assert steps(take, sound) == first + [step + 80 for step in first]


def test_the_tail_is_not_cut_by_the_first_slices_mutes(song):
    song.do("set part A Top mute on\nset part B Top mute off\nset param Hat decay 2000")
    assert abs(song.take(bars=None, tail=0.2).left[-2400:]).max() > 0.003


def test_go_acts_on_the_next_bar_or_at_once_when_stopped(song):
    take = song.take("@5 slice go A\n@7 status\n@9 status", bars=None)
    assert [(s["slice"], s["beat"]) for s in take.answers] == [("B", 7), ("A", 1)]
    assert steps(take, "Kick")[6:12] == [16, 23, 30, 32, 35, 38]
    assert len(take.audio) == 6 * BAR
    song.do("slice go B")
    assert (song.do("get param Kick decay"), song.do("status")["beat"]) == (99, 4)
    assert len(song.take(bars=None).audio) == 4 * BAR  # a render starts at the top
    assert len(song.take("slice go B", bars=None).audio) == 3 * BAR


def test_a_slice_loops_until_go_and_a_song_loops_for_ever(song):
    song.do("set slice A loop on\nset project song_loop on")
    take = song.take("@13 slice go C\n@15 status\n@17 status\n@21 status", bars=6)
    assert [status["slice"] for status in take.answers] == ["A", "C", "A"]
    assert {16, 32, 48, 64, 80} <= set(steps(take, "Hat"))
    assert len(song.take(bars=None).audio) == 4 * BAR


def test_slices_switch_patterns_and_mutes(song):
    song.do("""pattern add Top Busy
        set part B Top pattern Busy
        set part C Top mute on
        pattern switch Top Busy
        steps Hat xxxxx
        pattern switch Top 'Pattern 1'""")
    assert steps(song.take(bars=None), "Hat") == [0, 5, 10, 15, *range(16, 48)]


def test_an_early_first_step_comes_from_the_slice_that_it_belongs_to(song):
    song.do("""sound-snapshot load Kick Seven
        set sound Kick length 16
        set step Kick 1 nudge -0.25
        sound snapshot Kick Seven""")
    assert steps(song.take(bars=None), "Kick")[5:] == [15, 15.75, 31.75, 47.75]


def test_locating_takes_up_all_the_slices_before(song):
    take = song.take("locate 13\nget param Kick decay", bars=None)
    assert (take.answers, steps(take, "Kick"), len(take.audio)) == ([99], [3, 10], 12 * STEP)
    with pytest.raises(UserError, match="ends on beat 16"):
        song.do("locate 16")


def test_leaving_restores_the_sounds_as_one_step_even_after_a_reload(song, tmp_path):
    song.do("set project mode pattern")
    before = song.project
    song.do("set project mode song\nslice go B\nset param Hat decay 77")
    save(song.project, tmp_path / "mid")
    reopened = Studio(load(tmp_path / "mid"))
    reopened.do("set project mode pattern")
    assert reopened.project.strips == before.strips
    reopened.do("undo")
    assert reopened.project == song.project


def test_an_edit_that_a_slice_overwrites_can_be_had_back(song):
    lines = """@1 set param Kick click 0.9
        @5 get param Kick click
        @6 stop
        @6 undo
        @6 get param Kick click"""
    overwritten, regained = song.take(lines, bars=2).answers
    assert (overwritten != 0.9, regained) == (True, 0.9)


def test_undo_while_playing_takes_back_the_edit_and_not_the_song(song):
    take = song.take(
        "@1 set sound Hat pan 1\n@5 undo\n@6 get sound Hat pan\n@6 get param Kick decay", bars=None
    )
    assert take.answers == [0, 99]
    assert take.of("Kick") == song.take(bars=None).of("Kick")


def test_an_edit_made_before_the_session_hears_of_a_slice_does_not_undo_the_slice(song):
    job, block = song.session.machine, np.zeros((BAR + STEP, 2), np.float32)
    song.do("play")
    stale = song.project
    job.renderer.fill(block)
    song.session.commit(stale.but(swing=60.0))  # no catching up first, as in a race
    assert job.settled_sequencer().project.sound_named("Kick").param("decay") == 99
    assert (song.do("get param Kick decay"), song.do("get project swing")) == (99, 60)


@pytest.mark.parametrize(
    ("edit", "bars", "then"),
    [
        ("slice remove B", 3, "C"),
        ("set slice B bars 1", 3, "C"),
        ("slice move B 3", 3, "B"),
        ("slice rename B Z", 4, "Z"),
    ],
)
def test_the_playing_slice_can_be_edited(song, edit, bars, then):
    take = song.take(f"@5 {edit}\n@9 status", bars=None)
    assert (len(take.audio), take.answers[0]["slice"], take.warnings) == (bars * BAR, then, [])


@pytest.mark.parametrize(
    "removal",
    [
        "sound remove Kick",
        "strip remove Strip",
        "sound-snapshot remove Kick Seven",
        "pattern remove Top X",
    ],
)
def test_removing_what_cells_use_leaves_nothing_dangling(song, removal, tmp_path):
    song.do(
        "pattern add Top X\nset part C Top pattern X\nset sound Hat duck_source Kick\nslice capture"
    )
    take = song.take(f"@5 {removal}", bars=None)
    assert take.warnings == []
    assert pruned(take.project) is take.project
    save(take.project, tmp_path / "after")
    assert load(tmp_path / "after") == take.project


def test_renames_keep_the_cells(song):
    before = song.take(bars=None).of("Kick")
    song.do("sound-snapshot rename Kick Seven Lucky\nsound rename Kick Drum")
    assert song.do("get cell B Drum snapshot") == "Lucky"
    assert song.take(bars=None).of("Drum") == before


def test_the_table_is_cloned_moved_and_never_emptied(song):
    song.do("slice clone A\nslice move C 1\nslice remove B")
    assert song.do("get song")["slices"] == ["C", "A", "A (copy)"]
    song.do("slice remove C\nslice remove A")
    with pytest.raises(UserError, match="at least one"):
        song.do("slice remove 'A (copy)'")
    with pytest.raises(UserError, match="1 to 64"):
        song.do("slice add Long 65")


def test_a_song_has_at_most_999_slices(studio):
    studio.do("\n".join(f"slice add S{n} 1" for n in range(999)))
    with pytest.raises(UserError, match="999"):
        studio.do("slice add More 1")


def test_captured_slices_play_what_was_playing(studio):
    studio.add("Kick", "kick", "x...").add("Keys", "juno", "..x.", strip="Top")
    studio.do("pattern add Top B")
    first = studio.take()
    studio.do(
        """slice capture One 1
            pattern switch Top B
            steps Keys .xx
            set sound Kick mute on
            set project bpm 240"""
    )
    second = studio.take()
    studio.do("slice capture Two 1\nsteps Kick xxxx\nset project mode song")
    assert len(studio.project.song.snapshots["kick"]) == 1
    later = [(note.frame + BAR, note.sound) for note in second.notes]
    played = [(note.frame, note.sound) for note in studio.take(bars=None).notes]
    assert played == [(note.frame, note.sound) for note in first.notes] + later


def test_a_song_can_start_and_end_while_patterns_play(song):
    song.do("set project mode pattern")
    take = song.take("@9 set project mode song\n@13 status\n@14 set project mode pattern", bars=5)
    assert (take.answers[0]["slice"], take.answers[0]["beat"]) == ("B", 5)
    assert steps(take, "Kick") == [1, 17, 33, 38, 41, 44, 47, 48, 55, 65]


def test_an_empty_song_is_refused_unless_given_a_length(studio, tmp_path):
    studio.do("set project mode song")
    with pytest.raises(UserError, match="song has nothing to play"):
        render(studio.project, tmp_path / "out.wav")
    render(studio.project, tmp_path / "out.wav", bars=1)
    assert soundfile.info(tmp_path / "out.wav").frames == BAR


@pytest.mark.parametrize("seed", range(6))
def test_the_timeline_made_from_a_song_plays_the_same(seed):
    rng, studio = Random(seed), Studio()
    studio.add("Kick", "kick").add("Hat", "hihat").add("Perc", "bia-clone", strip="Top")
    studio.do("pattern add Top B\nset sound Perc sequencer turing\nset project swing 57")
    sounds = ("Kick", "Hat", "Perc")
    for sound, name in ((sound, name) for sound in sounds for name in "XY"):
        for line in (
            "random sound {}",
            "random triggers {}",
            "random chance {}",
            "turing random {}",
        ):
            studio.do(line.format(sound))
        studio.do(f"set sound {sound} length {rng.randint(3, 16)}\nsound snapshot {sound} {name}")
    studio.do(f"set sound {rng.choice(sounds)} mute on")
    for row in "ABCD":
        studio.do(f"slice add {row} 1\nset slice {row} bpm {rng.choice(['keep', 200, 280])}")
        studio.do(f"set part {row} Top pattern {rng.choice('-B')}")
        studio.do(f"set part {row} Strip mute {rng.choice(['-', 'off', 'off', 'on'])}")
        for sound in sounds:
            studio.do(f"slice cell {row} {sound} {rng.choice('-XY')}")
            studio.do(f"set cell {row} {sound} mute {rng.choice(['-', '-', 'off', 'on'])}")
    studio.do("set project mode song")
    as_song = studio.take(bars=None)
    studio.do("timeline from-song")
    as_timeline = studio.take(bars=None)
    assert studio.project.mode == "timeline"
    assert as_song.notes
    assert sorted(map(repr, as_timeline.notes)) == sorted(map(repr, as_song.notes))
    muted = False  # a gap lets tails ring, which the song's mute cuts off
    for bar, row in enumerate(studio.project.song.slices):
        if muted := row.strip_mutes.get("strip", muted):
            studio.do(f"clip add Cut{bar} automation 'strip Strip mute' {4 * bar} 4")
            studio.do(f"set point Cut{bar} 1 value on")
    np.testing.assert_allclose(studio.take(bars=None).audio, as_song.audio, atol=1e-4)


def test_a_song_without_slices_plays_the_patterns_until_one_is_captured(studio):
    studio.add("Kick", "kick", "x").do("set sound Kick length 20")
    take = studio.take("@5 set project mode song\n@11 slice capture A 1\n@13 status", bars=5)
    assert (steps(take, "Kick"), take.answers[0]["slice"]) == ([0, 20, 40, 48], "A")


@pytest.mark.parametrize(("first", "second", "heard"), [("on", "off", [16]), ("off", "on", [0])])
def test_an_early_first_step_obeys_the_mute_of_its_own_slice(studio, first, second, heard):
    studio.add("Kick", "kick", "x").do(f"""set step Kick 1 nudge -0.25
        slice add A 1
        slice add B 1
        set cell A Kick mute {first}
        set part B Strip mute {second}
        set cell B Kick mute off
        set project mode song""")
    assert steps(studio.take(bars=None), "Kick") == heard


def test_an_overwritten_edit_can_be_had_back_while_the_song_plays_on(song):
    lines = "@1 set param Kick click 0.9\n@5 undo\n@6 get param Kick click\n@6 status"
    regained, status = song.take(lines, bars=2).answers
    assert (regained, status["slice"]) == (0.9, "B")


def test_undoing_the_removal_of_the_playing_slice_leaves_its_sounds_alone(song):
    song.do("slice cell C Kick Three")
    take = song.take("@5 slice remove B\n@6 undo\n@7 get song", bars=None)
    assert take.answers[0]["active"] == "B"
    assert take.of("Kick") == song.take(bars=None).of("Kick")


@pytest.mark.parametrize("beat", [1, 16])
def test_a_script_that_turns_to_patterns_does_not_render_for_ever(song, beat):
    assert len(song.take(f"@{beat} set project mode pattern", bars=None).audio) == 4 * BAR


def test_a_script_that_turns_to_patterns_late_ends_the_render_there(song):
    take = song.take("@15 slice go A\n@20 set project mode pattern\n@21 status", bars=None)
    assert (len(take.audio), take.warnings) == (5 * BAR, ["script line 3 comes after the end"])


@pytest.mark.parametrize(
    "lines", ["set project mode song", "set project mode song\nslice move A 2"]
)
def test_a_render_starts_at_the_top_however_the_script_came_to_the_song(song, lines):
    song.do("set project mode pattern" + "\nslice go C" * ("move" not in lines))
    assert len(song.take(lines, bars=None).audio) == 4 * BAR


def test_a_snapshot_may_be_named_like_a_word_for_none_but_not_like_its_sign(song):
    song.do("sound snapshot Kick Keep\nslice cell C Kick keep")
    assert song.do("get cell C Kick snapshot") == "Keep"
    for line in ("sound snapshot Kick -", "sound-snapshot rename Kick Keep -"):
        with pytest.raises(UserError, match="cannot be named -"):
            song.do(line)


def test_a_snapshot_keeps_the_turing_melody_that_is_playing(studio):
    studio.add("T", "juno").do("set sound T sequencer turing\nset turing T stability 0")
    lines = "@6 get register T\n@6 sound snapshot T Now\n@7 stop\n@7 sound-snapshot load T Now"
    playing, kept = studio.take(f"{lines}\n@7 get register T", bars=2).answers
    assert playing == kept != studio.do("get register T")


@pytest.mark.parametrize(
    "edits",
    [
        "steps Hat xx.x\nset project bpm 150",
        "set strip Top solo on\nset part B Top mute on",
        "set step Kick 1 chance 60\nsound snapshot Kick Three\nset step Hat 1 condition neighbour",
    ],
)
def test_the_timeline_made_from_a_song_keeps_edits_solos_and_conditions(song, edits):
    song.do(edits)
    as_song = song.take(bars=None)
    song.do("timeline from-song")
    assert song.take(bars=None).notes == as_song.notes


def test_a_playing_song_becomes_a_timeline_without_losing_its_place(song):
    assert song.take("@1 slice go C\n@5 timeline from-song\n@6 status", bars=2).answers[0][
        "beat"
    ] == pytest.approx(14)


def test_a_fault_in_the_sequencer_is_reported_once_and_a_render_still_ends(song, monkeypatch):
    monkeypatch.setattr(SongPlayer, "take", lambda *_: 1 / 0)
    take = song.take(bars=None)
    assert len(take.warnings) == 1
    assert "missed a beat: ZeroDivisionError" in take.warnings[0]
    assert max(take.when("Hat")) > 16


def test_playing_a_song_leaves_nothing_to_save_but_an_edit_in_it_does(song, tmp_path):
    song.do(f"save {tmp_path}/song\nslice go B")
    assert song.do("status")["unsaved"] is False
    song.do("set param Kick decay 77")
    assert song.do("status")["unsaved"] is True


@pytest.mark.parametrize(
    ("line", "dropped"),
    [
        ("set project mode pattern", True),
        ("toggle project mode", True),
        ("reset project mode", True),
        ("timeline from-song", False),  # it keeps them
        ("set project bpm 90", False),
        ("undo", False),
    ],
)
def test_whichever_command_drops_edits_made_in_song_mode_says_so(song, line, dropped):
    song.do("set param Hat decay 77")
    message = song.session.run(line).get("message", "")
    assert ("undo brings back edits" in message) == dropped
    if dropped:
        song.do("undo")
        assert song.project.sound_named("Hat").param("decay") == 77
