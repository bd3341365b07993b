import pytest

from engine.model.notes import MAX_DEGREE
from engine.model.scales import KEYS, SCALES, Scale, note_name, parse_note


def test_c3_is_36_and_every_name_reads_back():
    assert (parse_note("C3"), note_name(60), parse_note("B♭2")) == (36, "C5", 34)
    assert [parse_note(note_name(note)) for note in range(128)] == list(range(128))


@pytest.mark.parametrize("name", SCALES)
def test_every_degree_is_a_midi_note_of_the_scale(name):
    for scale in (Scale(key, name, octave) for key in KEYS for octave in (1, 9)):
        for degree in range(MAX_DEGREE + 1):
            assert scale.pitch(degree) in scale.notes
        above = [note for note in scale.notes if note >= scale.root]
        assert [scale.degree(note) for note in above] == list(range(len(above)))
        assert [scale.pitch(degree) for degree in range(len(above))] == above


@pytest.mark.parametrize("name", SCALES)
def test_snapping_finds_the_nearest_note_within_bounds(name):
    for scale in (Scale(key, name) for key in KEYS):
        for pitch in range(-5, 133):
            assert scale.snap(pitch) == min(scale.notes, key=lambda note: abs(note - pitch))
            assert 58 <= scale.snap(pitch, 58, 62) <= 62


@pytest.mark.parametrize(
    ("key", "name", "written"),
    [
        ("C", "minor", "C D Eb F G Ab Bb"),
        ("A#", "major", "Bb C D Eb F G A"),
        ("C#", "minor", "C# D# E F# G# A B"),
        ("C#", "pentatonic", "Db Eb F Ab Bb"),
        ("F#", "pentatonic", "F# G# A# C# D#"),
        ("D#", "blues", "Eb Gb Ab A Bb Db"),
        ("A", "dorian", "A B C D E F# G"),
        ("G", "dorian", "G A Bb C D E F"),
        ("C", "mixolydian", "C D E F G A Bb"),
        ("D", "phrygian", "D Eb F G A Bb C"),
    ],
)
def test_notes_are_spelt_by_the_key_signature(key, name, written):
    scale = Scale(key, name, 3)
    names = [scale.note_name(scale.pitch(degree))[:-1] for degree in range(scale.size)]
    assert (" ".join(names), scale.tonic) == (written, written.split()[0])


@pytest.mark.parametrize("name", SCALES)
def test_every_spelling_reads_back_as_its_note(name):
    for scale in (Scale(key, name) for key in KEYS):
        assert [parse_note(scale.note_name(pitch)) for pitch in range(128)] == list(range(128))
