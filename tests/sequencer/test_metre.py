import json
from itertools import accumulate
from random import Random

import pytest

from engine.model.bars.metre import metre_of
from engine.model.errors import UserError
from engine.render import script
from engine.render.job import Render
from engine.sequencer.events import Click, Note
from engine.storage import projects
from tests.studio import RATE, STEP, Studio


@pytest.fixture
def s(studio):
    """One marks each pass of an automatic loop. All plays each of sixteen steps in turn."""
    studio.add("One", "kick", "x").add("All", "hihat", "x" * 16).do("set sound All length 16")
    return studio


def clicks(take):
    return [(step, click.accent) for step, click in take.all(Click)]


@pytest.mark.parametrize(
    ("metre", "steps"), [("7/8", 14), ("3/4", 12), ("5/4", 20), ("2/2", 16), ("1/16", 1)]
)
def test_a_render_and_an_automatic_loop_last_whole_bars(s, metre, steps):
    take = s.take(f"set project meter {metre}", bars=2)
    assert (take.when("One"), len(take.audio)) == ([0, steps], 2 * steps * STEP)


@pytest.mark.parametrize("word", ["0/4", "33/4", "7/3", "7", "4/32", "x/8"])
def test_a_metre_out_of_range_is_refused(s, word):
    with pytest.raises(UserError, match="metre must be 1 to 32 over 2, 4, 8 or 16"):
        s.do(f"set project metre {word}")


def test_a_loop_whose_bars_pass_the_last_step_ends_with_a_rest(s):
    s.do("set project metre 7/8\nset step One 128 active on\nset sound One speed 2")
    assert s.take(bars=5.5).when("One") == [0, 63.5, 70]


@pytest.mark.parametrize(("length", "loop"), [(4, 16), (4.5, 16), (5, 32), (21, 48)])
def test_an_automatic_loop_holds_its_last_note(s, length, loop):
    s.add("Pad", "juno", "." * 12 + "x").do(f"set step Pad 13 length {length}")
    assert s.do("get sound Pad steps") == loop


@pytest.mark.parametrize("beat", [0.3, 3.9, 4])
def test_a_change_while_playing_starts_on_the_bar_line_and_moves_no_step(s, beat):
    take = s.take(f"@{beat} set project metre 7/8\n@8 set project metre 3/4", bars=5)
    assert take.when("One") == [0, 16, 30, 44, 56]
    assert take.when("All") == list(range(68))
    assert take.of("All", "step") == [n % 16 + 1 for n in range(68)]


def test_a_progression_keeps_a_chord_to_a_bar_through_many_changes(studio):
    studio.add("Bass", "juno", "x").do("set step Bass 1 note 0\nset sound Bass follow root")
    metres = ["2/4", "3/8", "1/4", "3/16", "2/4", "5/8"]
    starts = accumulate((metre_of(metre).beats for metre in metres), initial=0)
    lines = [f"@{beat} set project metre {m}" for beat, m in zip(starts, metres, strict=False)]
    take = studio.take("\n".join(["set project chords 'C D E F'", *lines]), bars=6)
    assert take.of("Bass", "pitch") == [36, 38, 40, 41, 36, 38]


def test_a_change_that_is_undone_before_its_bar_line_is_never_heard(s):
    s.do("set step One 17 active on")
    take = s.take("@1 set project metre 7/8\n@2 undo", bars=3)
    assert (take.when("One"), take.of("One", "step")) == ([0, 16, 32], [1, 17, 1])


def test_an_early_first_step_plays_once_at_a_change(s):
    take = s.take("set step One 1 nudge -0.5\n@1 set project metre 3/8", bars=3)
    assert take.when("One") == [0, 15.5, 21.5, 27.5]


@pytest.mark.parametrize(("quantize", "lands"), [("beat", 18), ("bar", 28), ("pattern", 42)])
def test_a_switch_waits_for_the_metres_lines(studio, quantize, lands):
    studio.add("K", "kick", "." * 28 + "x").do(
        f"set project metre 7/8\nset project quantize {quantize}"
    )
    studio.do(
        "pattern add Strip B\npattern switch Strip B\nsteps K .x\npattern switch Strip 'Pattern 1'"
    )
    take = studio.take("@3.6 pattern switch Strip B", bars=4)
    assert take.when("K")[take.of("K", "step").index(2)] == lands + 1


def test_a_queued_switch_lands_where_a_new_metre_restarts_its_loop(studio):
    studio.add("K", "kick", "x" + "." * 47 + "x").do("pattern add Strip B\npattern switch Strip B")
    studio.do("steps K .x\npattern switch Strip 'Pattern 1'")
    take = studio.take("@1 pattern switch Strip B\n@2 set project metre 7/8", bars=3)
    assert take.when("K") == [0, 17, 31]


def test_queued_mutes_springs_and_fills_wait_for_the_metres_bar(s):
    s.do("set project metre 7/8\nset step One 1 condition fill\nset sound All length 14")
    asked = "@1 queue mute sound All\n@1 fill once\n@1 set strip Strip filter 0.2"
    take = s.take(f"{asked}\n@3.4 get strip Strip filter\n@3.6 get strip Strip filter", bars=3)
    assert (take.when("All")[-1], take.when("One"), take.answers[-2:]) == (13, [14], [0.2, 0.5])


def test_the_metronome_counts_the_metres_pulses_and_accents_its_bars(s):
    take = s.take("metronome on\nset project metre 3/8\n@1 set project metre 2/2", bars=2)
    assert clicks(take) == [(0, True), (2, False), (4, False), (6, True), (14, False)]


def test_a_count_in_is_a_bar_of_the_metre(s):
    take = s.take("set project metre 3/8\nset record count_in 1\nrecord on", bars=2)
    assert (clicks(take), take.when("One")) == ([(0, True), (2, False), (4, False)], [6])


def test_swing_starts_afresh_with_each_bar(s):
    take = s.take("set project metre 3/16\nset project swing 75", bars=2)
    assert take.when("All") == [0, 1.5, 2, 3, 4.5, 5]


def test_a_sound_can_have_its_own_swing(s):
    s.add("Keys", "juno").do("steps One .x\nset project swing 75\nset sound All swing 50")
    s.do("set sound Keys swing 62.5\nsequence add Tune Keys\nnote add Tune 0.25 60")
    s.do("clip add A pattern Strip 'Pattern 1' 0 4\nclip add B sequence Tune 0 4")
    take = s.take("set project mode timeline\n@0.5 set sound All swing project", bars=0.25)
    assert take.when("All") == [0, 1, 2, 3.5]
    assert (take.when("One"), take.when("Keys")) == ([1.5], [1.25])


@pytest.mark.parametrize(("speed", "in_a_bar"), [("1/4t", 6), ("1/8t", 12), ("3", 48)])
def test_triplet_speeds_divide_a_bar_in_threes(s, speed, in_a_bar):
    take = s.take(f"set sound All speed {speed}")
    assert take.when("All") == pytest.approx([16 * n / in_a_bar for n in range(in_a_bar)])


@pytest.fixture
def song(s):
    """Bars of 16, then 14 and 14, then 14 again since C keeps the metre, then 3."""
    s.do("slice add A 1\nslice add B 2\nslice add C 1\nslice add D 1\nset project mode song")
    s.do("set slice B metre 7/8\nset slice D metre 3/16")
    return s


def test_each_slice_lasts_its_bars_in_its_metre(song):
    take = song.take(bars=None)
    assert (take.when("One"), take.when("All")) == ([0, 16, 30, 44, 58], list(range(61)))
    assert (len(take.audio), song.do("get song")["seconds"]) == (61 * STEP, 61 / 8)


def test_bars_are_counted_through_a_songs_metres_and_round_its_loop(song):
    take = song.take("set project song_loop on", bars=7)
    assert (take.when("One"), len(take.audio)) == ([0, 16, 30, 44, 58, 61, 77], 91 * STEP)


def test_go_and_locate_find_the_bars_of_a_song(song):
    take = song.take("locate 7.5\n@0 status\n@1 slice go A\n@4.6 status", bars=3)
    assert take.when("One") == [0, 14, 30]
    assert [(a["bar"], a["metre"]) for a in take.answers] == [("3.1", "7/8"), ("1.2", "4/4")]
    with pytest.raises(UserError, match=r"ends on beat 15\.25"):
        song.do("locate 15.25")


def test_a_slice_keeps_its_count_of_bars_when_its_metre_is_changed_as_it_plays(song):
    take = song.take("@5 set slice B metre 2/4", bars=None)
    assert (take.when("One"), take.when("All")) == ([0, 16, 30, 38, 46], list(range(49)))


def test_a_fill_in_a_slices_last_bar_is_a_bar_of_its_metre(song):
    song.do("set slice B fill last\nset sound One length 1\nset step One 1 condition fill")
    assert song.take(bars=None).when("One") == list(range(30, 44))


def test_a_song_turned_into_a_timeline_keeps_its_metres(song):
    before = song.take("metronome on", bars=None)
    song.do("timeline from-song")
    after = song.take("metronome on", bars=None)
    assert (after.notes, clicks(after)) == (before.notes, clicks(before))
    listed = [(each["bar"], each["metre"]) for each in song.do("metre list")["metres"]]
    assert listed == [(2, "7/8"), (5, "3/16")]


def test_a_pattern_clip_follows_the_metres_that_it_passes(s):
    s.do("clip add A pattern Strip 'Pattern 1' 0 16\nset project mode timeline")
    s.do("metre set 4 7/8\nmetre set 9.5 3/4")
    take = s.take(bars=5)
    assert (take.when("One"), take.when("All")) == ([0, 16, 30, 38, 50], list(range(62)))
    assert s.take("metre remove 9.5", bars=4).when("One") == [0, 16, 30, 44]
    s.do("clip add B pattern Strip 'Pattern 1' 4 auto\nsound remove All")
    s.do("clip add C pattern Strip 'Pattern 1' 4 auto")
    assert (s.do("get clip C length"), len(s.project.timeline.metres)) == (3.5, 2)


def test_a_change_of_metre_on_the_timeline_is_refused_with_its_cause(s):
    s.do("metre set 4 7/8")
    with pytest.raises(UserError, match="changes on a step"):
        s.do("metre set 4.1 3/4")
    with pytest.raises(UserError, match="not change on beat 5, but on 4"):
        s.do("metre remove 5")
    assert s.do("undo\nmetre list") == {"metres": []}


def test_page_commands_take_the_metres_pages(s):
    s.do("set project metre 5/4\ncopy page One 1\npaste page One 2\npaste page One 3")
    assert s.project.track_of(s.project.sound_named("One")).triggers() == [1, 13, 21]
    with pytest.raises(UserError, match="page 2 has 8 steps, and the copy fills more"):
        s.do("copy page All 1\npaste page One 2")


def test_a_format_1_loop_keeps_its_length_under_a_long_last_note(tmp_path):
    sound = {"id": "pad", "name": "Pad", "engine": "juno"}
    tracks = {"pad": {"steps": {"13": {"active": True, "length": 8.0}}}}
    pattern = {"id": "p", "name": "P", "tracks": tracks}
    strip = {"id": "a", "name": "A", "pattern": "p", "sounds": [sound], "patterns": [pattern]}
    for number, onsets in ((1, [12, 28]), (2, [12])):
        path = tmp_path / f"{number}.stepdeck"
        path.write_text(json.dumps({"format": number, "strips": [strip]}))
        assert Studio(projects.load(path)).take(bars=2).when("Pad") == onsets


@pytest.mark.parametrize("mode", ["pattern", "song", "timeline"])
def test_no_run_of_changes_drops_or_doubles_a_step(song, mode):
    song.do("set project song_loop on\nclip add P pattern Strip 'Pattern 1' 0 64")
    song.do(f"set project mode {mode}\nset step All 1 nudge -0.25")
    rng, edits = Random(mode), ["set project metre {}", "set slice B metre {}"]
    edits += ["metre set 12 {}", "metre set 21.25 {}", "slice go C", "fill once"]
    metres = ("1/16", "7/16", "5/8", "3/4", "2/2")
    lines = [
        f"@{beat / 10} {rng.choice(edits).format(rng.choice(metres))}"
        for beat in sorted(rng.sample(range(400), 60))
    ]
    events, job = [], Render.silent(song.project, RATE)
    job.renderer.listener = events.extend
    assert job.run(script.parse("\n".join([*lines, "@41 stop"])), 200).warnings == []
    frames = [at for at, event in events if isinstance(event, Note) and event.sound.name == "All"]
    assert [round(frame / STEP) for frame in frames[:160]] == list(range(160))
