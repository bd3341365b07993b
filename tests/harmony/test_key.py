"""Changing the key, `transpose`, and scales."""

import pytest

import engine
from engine.model.errors import UserError
from tests.studio import Studio


def pitches(take):
    return {name: take.of(name, "pitch") for name in dict.fromkeys(n.sound for n in take.notes)}


def test_the_key_moves_everything_but_drums_and_fixed_pitches(band):
    band.add("Lead", "juno").add("Tune", "juno").add("Machine", "juno").add("Pad", "juno", "x")
    band.do(
        """set step Lead 1 note 4
        set step Lead 2 pitches 60
        set step Kick 2 note 2
        set sound Machine sequencer turing
        set project chords 'Ab Bb7'
        set sound Pad follow root
        sequence add Tune Tune
        note add Tune 0 72 1
        clip add Tune sequence Tune 0 4
        clip add All pattern Strip 'Pattern 1' 0 4
        set project mode timeline"""
    )
    before = pitches(band.take())
    band.do("set project key F")
    assert pitches(band.take()) == {
        "Bass": [41],
        "Keys": [53, 56, 60],
        "Kick": [None, 39],
        "Lead": [48, 60],
        "Machine": [pitch + 5 for pitch in before["Machine"]],
        "Pad": [49],
        "Tune": [77],
    }
    assert band.do("get project chords") == "Db Eb7"
    band.do("undo")
    assert pitches(band.take()) == before


def test_the_key_moves_pitch_locks_slices_and_snapshots(band):
    band.do(
        """set lock Bass 1 pitch 40
        set sound Bass follow root
        slice capture A 1
        set slice A chords Eb
        set project mode song
        set project key D"""
    )
    assert band.take().of("Bass", "pitch") == [45]


def test_a_sounds_pitch_is_read_and_set_as_it_sounds(band):
    band.do("set project key F")
    assert (band.do("get param Bass pitch"), band.do("get param Kick pitch")) == (41, 31)
    band.do("set param Bass pitch 36")
    assert band.take().of("Bass", "pitch") == [None]
    assert band.take("set project key G").of("Bass", "pitch") == [38]


def test_a_project_of_format_1_keeps_its_notes_and_moves_from_its_own_key(band, tmp_path):
    path = tmp_path / "old.stepdeck"
    engine.save(band.project.but(key="F"), path)
    path.write_text(path.read_text().replace('"format": 2', '"format": 1'))
    old = Studio(engine.load(path))
    assert old.take().of("Bass", "pitch") == [None]
    assert old.take("set project key G").of("Bass", "pitch") == [38]


def test_a_chord_is_put_on_a_step_by_name_and_follows_the_key(band):
    band.do("step notes Keys 1 Fm7/C\nset project key D")
    assert band.take().of("Keys", "pitch") == [50, 55, 58, 62, 65]


def test_transpose_moves_steps_with_no_note_or_says_why_not(band):
    band.do("transpose Bass 2\ntranspose Keys 1")
    assert pitches(band.take()) == {"Bass": [39], "Keys": [50, 53, 56], "Kick": [None]}
    assert "reached" in band.do("transpose Bass -5")["message"]
    with pytest.raises(UserError, match="Kick is a drum, and its steps have no notes"):
        band.do("transpose Kick 1")
    assert "1 step with no note" in band.do("set step Kick 2 note 0\ntranspose Kick 1")["message"]
    with pytest.raises(UserError, match="Empty has no steps"):
        band.add("Empty", "juno").do("transpose Empty 1")


@pytest.mark.parametrize(
    ("typed", "name", "notes"),
    [
        ("ionian", "major", "0 2 4 5 7 9 11"),
        ("lydian", "lydian", "0 2 4 6 7 9 11"),
        ("aeolian", "minor", "0 2 3 5 7 8 10"),
        ("locrian", "locrian", "0 1 3 5 6 8 10"),
        ("'harmonic minor'", "harmonic-minor", "0 2 3 5 7 8 11"),
        ("melodic_minor", "melodic-minor", "0 2 3 5 7 9 11"),
        ("0,2,3,7,8", "0,2,3,7,8", "0 2 3 7 8 12 14"),
        ("'A B C E F'", "0,2,3,7,8", "0 2 3 7 8 12 14"),
        ("0,11", "0,11", "0 11 12 23 24 35 36"),
    ],
)
def test_scales(typed, name, notes):
    studio = Studio().add("Lead", "midi")
    studio.do("\n".join(f"set step Lead {degree + 1} note {degree}" for degree in range(7)))
    assert studio.do(f"set project scale {typed}\nget project scale") == name
    assert [pitch - 36 for pitch in studio.take().of("Lead", "pitch")] == [*map(int, notes.split())]


@pytest.mark.parametrize("typed", ["2,4,7", "0,12", "0", "lidian", "0,x"])
def test_a_bad_scale_is_refused(typed):
    with pytest.raises(UserError, match="or its semitones"):
        Studio().do(f"set project scale {typed}")
