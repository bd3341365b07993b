from itertools import combinations

import pytest

from engine.model.errors import UserError
from engine.model.fields import Field
from engine.model.harmony import progression
from engine.model.harmony.chords import chord_name, chords_of, read_chord
from engine.model.scales import Scale, parse_note

C_MINOR = Scale("C", "minor")
CHORDS = Field("chords", progression.Progression(), "", "")


def classes(names):
    return {parse_note(f"{name}3") % 12 for name in names.split()}


@pytest.mark.parametrize(
    ("names", "notes"),
    [
        ("C Cmaj CM c", "C E G"),
        ("Cm Cmin C- Cmi", "C Eb G"),
        ("Cm7 Cmin7 C-7", "C Eb G Bb"),
        ("Cmaj7 CM7 CΔ CΔ7 Cma7", "C E G B"),
        ("CmM7 Cm(maj7) Cminmaj7 Cmmaj7", "C Eb G B"),
        ("Bm7b5 Bø Bø7 Bm7(♭5) Bm7-5", "B D F A"),
        ("Bdim B° Bo", "B D F"),
        ("Bdim7 B°7", "B D F Ab"),
        ("Caug C+ C+5 C(#5)", "C E G#"),
        ("Caug7 C+7 C7#5 C7+5", "C E G# Bb"),
        ("Bb7 B♭7 A#7 bb7", "Bb D F Ab"),
        ("Gsus Gsus4", "G C D"),
        ("G7sus G7sus4", "G C D F"),
        ("Dsus2", "D E A"),
        ("E5", "E B"),
        ("C6/9 C69 C6add9", "C E G A D"),
        ("Amadd9 Am(add9) Amadd2", "A C E B"),
        ("Cadd9 C2", "C D E G"),
        ("G7(b9,#11) G7b9#11", "G B D F Ab C#"),
        ("G13", "G B D F A E"),
        ("Dm11", "D F A C E G"),
        ("F/G", "G F A C"),
        ("C7no3 C7omit3", "C G Bb"),
    ],
)
def test_a_name_gives_its_notes(names, notes):
    for name in names.split():
        assert read_chord(name).tones == classes(notes), name


@pytest.mark.parametrize(
    ("notes", "name", "in_four"),
    [
        ("C3 Eb3 G3 Bb3", "Cm7", "Cm7"),
        ("Eb3 G3 Bb3 C4", "Eb6", "Eb6"),
        ("Ab3 C4 Eb4 G4", "Abmaj7", "AbM7"),
        ("D3 F3 Ab3 C4", "Dm7b5", "Dø"),
        ("Eb3 G3 C4", "Cm/Eb", "Cm"),
        ("G2 C3 E4", "C/G", "C/G"),
        ("C3 F3 G3", "Csus4", "Cs4"),
        ("C3 E3 Bb3", "C7(no5)", "C7*"),
        ("F3 Ab3 C4 Eb4 G4", "Fm9", "Fm9"),
        ("C3 C4", "Coct", "Coct"),
    ],
)
def test_notes_are_named_as_musicians_name_them(notes, name, in_four):
    pitches = [parse_note(note) for note in notes.split()]
    assert (chord_name(pitches, C_MINOR), chord_name(pitches, C_MINOR, 4)) == (name, in_four)


def test_any_notes_have_a_name_that_reads_back_as_them():
    for count in range(12):
        for above in list(combinations(range(1, 12), count))[::5]:
            name = chord_name([48, *(48 + each for each in above)], C_MINOR)
            assert read_chord(name).tones == {0, *above}, name


def test_a_key_offers_the_chord_on_each_degree():
    assert [name for _, name in chords_of(C_MINOR)] == ["Cm", "Ddim", "Eb", "Fm", "Gm", "Ab", "Bb"]
    sevenths = chords_of(Scale("D", "harmonic-minor"), 4)
    assert (sevenths[4], sevenths[6]) == (("V", "A7"), ("vii", "C#dim7"))


def test_a_progression_repeats_and_brackets_share_a_bar():
    text = CHORDS.parse(" Cm | [ Ab,Bb7(b9,#11) ] n.c. ")
    assert text == "Cm [Ab Bb7(b9,#11)] n.c."
    chords = [progression.chord_at(text, bars) for bars in (0, 0.9, 1, 1.5, 2, 3)]
    assert [chord and chord.root for chord in chords] == [0, 0, 8, 10, None, 0]
    assert progression.moved(text, 2, Scale("D", "minor")) == "Dm [Bb C7(b9,#11)] N.C."


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("Cm Ab Hx Bb", "chord 3 is 'Hx': it must start with a note"),
        ("Cm [Ab Ebmjr7]", "chord 3 is 'Ebmjr7': 'mjr7' is not a kind of chord"),
        ("C8", "chord 1 is 'C8'"),
        ("C C/H", "chord 2 is 'C/H'"),
        ("C [F G", "bar 2 lacks its ]"),
        ("C F ] G", "bar 3 has a stray ]"),
        ("C " * 257, "at most 256 chords"),
    ],
)
def test_a_bad_progression_is_refused_with_its_place(text, fault):
    with pytest.raises(UserError, match=fault):
        CHORDS.parse(text)
