"""A song that follows edits: linked slices, pinned ones, fills, and the timeline made from it."""

import pytest

from engine import UserError, load, save
from engine.sequencer.events import Note
from tests.studio import Studio


@pytest.fixture
def s(studio):
    return studio.add("Kick", "kick", "x").add("Bass", "juno", "x", strip="Low")


def decays(studio):
    take = Studio(studio.project).take("set project mode song", bars=None)
    notes = (note for _, note in take.all(Note))
    return [note.sound.param("decay") for note in notes if note.sound.name == "Kick"]


def test_a_linked_song_plays_later_edits_to_steps_sounds_and_tempo(s):
    s.do("slice link A 1\npattern add Strip B\npattern switch Strip B\nset strip Low mute on")
    s.do("slice link B 1\nsteps Kick ..x\nset param Kick decay 99\nset project bpm 240")
    take = s.take("set project mode song", bars=None)
    assert (take.when("Kick"), take.when("Bass"), decays(s)) == ([0, 9], [0], [99, 99])
    assert (s.project.song.snapshots, s.do("get song")["differing"]) == ({}, {})


@pytest.fixture(params=["pattern", "song"])
def pinned(s, request):
    """Two slices share a snapshot, and the kick has been edited since."""
    s.do("set param Kick decay 200\nslice capture A 1\nslice capture B 1")
    s.do(f"set param Kick decay 99\nset project mode {request.param}")
    assert s.do("get song")["differing"] == {"A": ["Kick"], "B": ["Kick"]}
    return s


@pytest.mark.parametrize(
    ("line", "played", "left"),
    [
        ("slice update A", [99, 200], ["B"]),
        ("slice update B Kick", [200, 99], ["A"]),
        ("slice update-all A Kick", [99, 99], []),
        ("slice unpin A Kick", [99, 200], ["B"]),
    ],
)
def test_a_differing_snapshot_is_updated_or_unpinned_in_one_undo_step(pinned, line, played, left):
    before = pinned.project
    pinned.do(line)
    assert (decays(pinned), list(pinned.do("get song")["differing"])) == (played, left)
    pinned.do("undo")
    assert pinned.project == before


def test_unpinning_a_whole_slice_lets_go_of_its_tempo(pinned, tmp_path):
    pinned.do("slice unpin A\nslice unpin B\nset project mode pattern\nset project bpm 240")
    save(pinned.project, tmp_path / "song")
    assert Studio(load(tmp_path / "song")).do("get song")["seconds"] == 2
    with pytest.raises(UserError, match="A has no snapshot of Kick"):
        pinned.do("slice update A Kick")


def test_a_slice_says_which_settings_it_keeps_and_lets_go_of_them_after_its_sounds(s):
    s.do("set project metre 7/8\nslice capture A 1\nset project bpm 240\nset project chords Am")
    assert s.do("slice update A")["message"].endswith("It keeps its own tempo and chords")
    s.do("slice unpin A Kick Bass")
    said = s.do("slice unpin A")["message"]
    assert said == "A no longer sets the tempo, metre, chords and transposition"
    assert s.do("get song")["seconds"] == pytest.approx(3.5 / 4, abs=0.01)
    with pytest.raises(UserError, match="follows edits already"):
        s.do("slice unpin A")


def test_an_edit_made_in_song_mode_is_updated_into_the_slice_and_outlasts_the_mode(s):
    s.do("slice capture A 1\nset project mode song\nsteps Kick x.x\nset param Bass cutoff 321")
    assert s.do("get song")["differing"] == {"A": ["Kick", "Bass"]}
    s.do("slice update A Kick")
    assert s.do("get song")["differing"] == {"A": ["Bass"]}
    assert s.do("get param Bass cutoff") == 321
    s.do("set project mode pattern")
    assert s.take().when("Kick") == s.take("set project mode song").when("Kick") == [0, 2]


@pytest.mark.parametrize("setting", ["bpm 99", "chords 'Am F'", "transpose 2"])
def test_a_setting_typed_over_a_slices_own_is_unsaved_work(s, tmp_path, setting):
    s.do("slice capture A 1\nslice capture B 1\nset slice B bpm 140\nset project mode song")
    s.do(f"save {tmp_path}/song\nslice go B")
    assert not s.session.work.unsaved
    s.do(f"set project {setting}")
    assert s.session.work.unsaved


def test_a_turing_register_that_was_captured_as_it_played_is_no_difference(s):
    s.do("set sound Bass sequencer turing\nset turing Bass stability 0")
    assert s.take("@6 slice capture\n@7 get song", bars=2).answers[0]["differing"] == {}


@pytest.fixture
def fills(s):
    s.do("set step Kick 1 condition fill\nslice link A 2\nslice link B 3\nslice link C 1")
    return s


@pytest.mark.parametrize(
    ("fill", "bars"), [("off", []), ("on", [2, 3, 4]), ("last", [4]), ("last-bar", [4])]
)
def test_a_slice_asks_for_a_fill_throughout_or_in_its_last_bar(fills, fill, bars):
    fills.do(f"set slice B fill {fill}\nset project mode song")
    take = fills.take("@17 status\n@21 status", bars=None)
    assert take.when("Kick") == [16 * bar for bar in bars]
    assert [status["fill"] for status in take.answers] == [bool(bars), False]
    fills.do("timeline from-song")
    assert fills.take(bars=None).notes == take.notes


def test_a_step_nudged_early_belongs_to_its_own_slices_fill(fills):
    fills.do("set step Kick 1 nudge -0.5\nset slice B fill on\nset project mode song")
    assert fills.take(bars=None).when("Kick") == [31.5, 47.5, 63.5]


def test_a_looping_slice_fills_on_each_pass_and_go_ends_its_fill(fills):
    fills.do("set slice A fill last\nset slice A loop on\nset project mode song")
    assert fills.take("@17 slice go B", bars=8).when("Kick") == [16, 48]


def test_a_fill_is_automated(fills):
    fills.do(
        "clip add Beat pattern Strip 'Pattern 1' 0 16\nclip add F automation 'project fill' 4 8"
    )
    fills.do("set point F 1 value on\nset project mode timeline")
    assert fills.take(bars=None).when("Kick") == [16, 32]


def test_a_songs_mutes_become_gaps_so_that_a_cloned_clip_plays(s):
    s.add("Hat", "hihat", "x", strip="Low").do("slice link A 1")
    s.do("set strip Low mute on\nset sound Hat mute on\nslice link B 1\ntimeline from-song")
    assert s.take(bars=None).when("Bass") == [0]
    s.do("clip clone 'Low A' Copy\nset clip Copy start 8")
    take = s.take(bars=None)
    assert take.when("Bass") == take.when("Hat") == [0, 32]
