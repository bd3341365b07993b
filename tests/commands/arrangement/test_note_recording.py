"""Step entry and recording write into the roll that has the cursor."""

import pytest


@pytest.fixture
def tune(studio):
    studio.add("Keys", "juno").do("sequence add Tune Keys\nset sequence Tune loop 2")
    studio.do("sequence add Group\nclip add Inner sequence Tune 1 16 0 Group")
    studio.do("clip add Outer sequence Group 0 16\nset project mode timeline")
    return studio


def notes(project):
    found = project.timeline.sequence_named("Tune").notes
    return sorted((note.start, note.pitch, note.length, note.velocity) for note in found)


def steps(project):
    return project.track_of(project.sound_named("Keys")).steps


def test_entry_writes_chords_and_rests_into_a_sequence_and_wraps_with_its_loop(tune):
    tune.do("focus-sequence Tune 1 2\nentry on\npress Keys 60 0.5\npress Keys 64")
    tune.do("release Keys 60\nrelease Keys 64\nrest\nhit Keys 67")
    assert notes(tune.project) == [(0, 67, 0.5, 0.85), (1, 60, 0.5, 0.5), (1, 64, 0.5, 0.85)]
    tune.do("undo\nundo\nfocus Keys 3\nhit Keys 60")
    assert (notes(tune.project), list(steps(tune.project))) == ([], [3])


def test_recording_writes_where_the_sequence_is_playing_and_is_one_undo_step(tune):
    script = "focus-sequence Tune 0\nrecord on\n@3.55 press Keys 60 0.5\n@4.3 release Keys 60\n"
    script += "@4 press Keys 67\n@4.25 release Keys 67\n"
    take = tune.take(script, bars=2)
    assert notes(take.project) == [(0.5, 60, 0.75, 0.5), (1, 67, 0.25, 0.85)]
    assert (take.of("Keys", "pitch"), steps(take.project)) == ([60, 67, 60, 67, 60], {})
    assert notes(tune.take(f"{script}@5 undo", bars=2).project) == []


def test_a_replacing_take_clears_the_sequence_once(tune):
    tune.do("note add Tune 0 40")
    script = "set record mode replace\nfocus-sequence Tune 0\nrecord on\n@2 hit Keys 60\n"
    take = tune.take(f"{script}@2.5 hit Keys 62")
    assert [note[:2] for note in notes(take.project)] == [(1, 60), (1.5, 62)]


def test_each_note_of_a_recorded_chord_keeps_its_velocity_and_length(studio):
    script = "record on\n@1 press Keys 60 0.5\n@1 press Keys 67 1\n"
    script += "@1.5 release Keys 67\n@2 release Keys 60"
    step = steps(studio.add("Keys", "juno").take(script).project)[5]
    played = [step.for_note(index) for index in range(2)]
    assert (step.pitches, [(n.velocity, n.length) for n in played]) == (
        (60, 67),
        [(0.5, 4), (1, 2)],
    )


def test_notes_entered_in_a_patterns_roll_follow_the_key(studio):
    studio.add("Keys", "juno").do("focus-notes Keys 2 3\nrecord on\nhit Keys C4,G4\nhit Keys E4")
    first, second = steps(studio.project).items()
    assert (first[0], first[1].note, first[1].degrees, first[1].length) == (2, 7, (4,), 3)
    assert (second[0], second[1].pitches) == (5, (52,))
