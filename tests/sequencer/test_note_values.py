"""Each note's own length, velocity, chance and slide, on steps and on the timeline."""

import json

import pytest

from engine.model.errors import UserError
from engine.sequencer.events import Note, Release
from engine.storage import projects


@pytest.fixture
def triad(studio):
    studio.add("Keys", "juno").do("set step Keys 1 note 0\nset step Keys 1 degrees 2,4")
    return studio


@pytest.fixture
def tune(studio):
    studio.add("Keys", "juno").do("sequence add Tune Keys\nset sequence Tune loop 1")
    studio.do("clip add Part sequence Tune 0 64\nset project mode timeline")
    return studio


def lengths(take):
    ends = {event.serial: time for time, event in take.all(Release)}
    return {note.pitch: ends[note.serial] - time for time, note in take.all(Note)}


def slides(take):
    return {note.pitch: note.after.pitch for _, note in take.all(Note) if note.after}


def test_degrees_sound_with_the_note_and_follow_it_and_the_key(triad):
    assert triad.take().of("Keys", "pitch") == [36, 39, 43]
    triad.do("set project key D\nset project scale major\nnudge step Keys 1 note 1")
    assert triad.take().of("Keys", "pitch") == [40, 43, 47]


def test_degrees_count_from_the_lowest_note_if_the_scale_has_it(triad):
    triad.do("set step Keys 2 degrees 2\nset step Keys 3 pitches 49")
    assert triad.take().of("Keys", "pitch")[3:] == [48, 51, 49]
    with pytest.raises(UserError, match="Db4 has no degree"):
        triad.do("set step Keys 3 degrees 2")


def test_a_note_of_a_chord_has_its_own_values_and_the_rest_take_the_steps(triad):
    triad.do("set step-note Keys 1 Eb3 velocity 0.3\nset step-note Keys 1 G3 length 6")
    triad.do("set step Keys 1 velocity 0.6\nset step Keys 1 length 2")
    take = triad.take()
    assert take.of("Keys", "velocity") == [0.6, 0.3, 0.6]
    assert lengths(take) == {36: 2, 39: 2, 43: 6}
    triad.do("reset step-note Keys 1 G3 length\nreset step-note Keys 1 Eb3 velocity")
    assert triad.project.track_of(triad.project.sound_named("Keys")).step(1).own == ()


def test_own_chance_is_rolled_apart_from_the_steps(triad):
    triad.do("set sound Keys length 1\nset step Keys 1 chance 50")
    shared = triad.take(bars=4).when("Keys")[::3]
    triad.do("set step-note Keys 1 G3 chance 50")
    notes = triad.take(bars=4).all(Note)
    root, third, fifth = ([t for t, n in notes if n.pitch == pitch] for pitch in (36, 39, 43))
    assert root == third == shared != fifth
    assert 20 < len(fifth) < 44


def test_one_note_of_a_chord_slides_from_the_nearest_before(triad):
    triad.do("set step Keys 2 pitches 30,44\nset step-note Keys 2 44 slide on")
    assert slides(triad.take()) == {44: 43}


def test_own_values_go_when_the_chord_changes_size(triad):
    triad.do("set step-note Keys 1 G3 velocity 0.1\nset step Keys 1 degrees 3,5")
    assert triad.take().of("Keys", "velocity") == [0.85, 0.85, 0.1]
    triad.do("set step Keys 1 degrees 2,4,6")
    assert triad.take().of("Keys", "velocity") == [0.85] * 4


def test_a_note_that_is_not_on_the_step_is_refused(triad):
    with pytest.raises(UserError, match="has no D3; its notes are: C3, Eb3, G3"):
        triad.do("set step-note Keys 1 D3 length 2")


def test_own_values_are_saved_and_checked(triad, tmp_path):
    triad.do("set step-note Keys 1 Eb3 chance 25")
    path = tmp_path / "chord.stepdeck"
    projects.save(triad.project, path)
    assert projects.load(path) == triad.project
    document = json.loads(path.read_text())
    document["strips"][0]["patterns"][0]["tracks"]["keys"]["steps"]["1"]["own"][1]["chance"] = 101
    path.write_text(json.dumps(document))
    with pytest.raises(UserError, match="step 1: note 2: chance must be"):
        projects.load(path)


def test_a_timeline_note_has_a_chance(tune):
    tune.do("note add Tune 0 60\nnote add Tune 0 64\nset note Tune 2 chance 50")
    pitches = tune.take(bars=16, rate=8000).of("Keys", "pitch")
    assert pitches.count(60) == 64
    assert 20 < pitches.count(64) < 44


def test_a_timeline_note_slides_from_the_nearest_before(tune):
    tune.do("note add Tune 0 48 0.5\nnote add Tune 0 60 0.5\nnote add Tune 0.5 40")
    tune.do("note add Tune 0.5 62\ntoggle note Tune 4 slide")
    assert slides(tune.take()) == {62: 60}
