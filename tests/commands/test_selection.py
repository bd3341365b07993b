"""One selection, and the same transforms, for steps, notes, points, clips and slices."""

import pytest

from engine.commands import words
from engine.model.errors import UserError
from engine.storage import projects

PIECE = """
steps Kick x..xx...
step-note add Lead 1 C4 2 0.4
step-note add Lead 3 Eb4 2
step-note add Lead 5 C4 4 1
step-note add Lead 5 G4 2 0.5
sequence add Tune Lead
note add Tune 0 C4 0.5 0.4
note add Tune 0.5 Eb4 0.5
note add Tune 1 G4 1 1
clip add Part sequence Tune 0 4 0
clip add Beat pattern Strip 'Pattern 1' 4 8 0
clip add Sweep automation 'sound Lead volume' 0 16 1
point add Sweep 0 0.2
point add Sweep 1 0.9
point add Sweep 4 0.6
slice add One 1
slice add Two 2
slice add Three 8
"""
SELECTIONS = {
    "steps 1-8 Kick Lead": "velocity",
    "notes Lead 1-8": "velocity",
    "sequence Tune 0-2": "velocity",
    "points Sweep 0-5": "value",
    "clips Main 0-12": "length",
    "slices 1-2": "bars",
}
# Each is a command's verb and its last words, and the kinds that it does not apply to.
TRANSFORMS = {
    "cut": (),
    "remove": (),
    "duplicate": (),
    "move 1": (),
    "resize 1": ("points",),
    "transpose 1": ("points", "clips", "slices"),
    "nudge {} 1": (),
    "set {} 1": (),
    "reverse": (),
    "speed 1/2": ("clips", "slices"),
    "quantise 3 0.1": ("slices",),
    "humanise 1": ("slices",),
}


@pytest.fixture
def piece(studio):
    studio.add("Kick", "kick").add("Lead", "juno").do(PIECE)
    return studio


def do(studio, verb, selection, *rest):
    return studio.do(words.join("selection", verb, selection, *rest))


def track(studio, name="Lead"):
    return studio.project.track_of(studio.project.sound_named(name))


def notes(studio, *values):
    """Lead's notes as step, pitch, and some values."""
    scale = studio.project.tuning
    return [
        (number, pitch, *(getattr(step.for_note(index), name) for name in values))
        for number, step in track(studio).steps.items()
        for index, pitch in enumerate(step.notes(scale))
    ]


def tune(studio, *values):
    listed = studio.do("get notes Tune")
    return [tuple(note[name] for name in ("start", "pitch", *values)) for note in listed]


def slices(studio):
    return studio.do("get song")["slices"]


@pytest.mark.parametrize("selection", SELECTIONS)
def test_each_transform_is_one_undo_step_or_says_that_it_does_not_apply(piece, selection, tmp_path):
    piece.do("point add Sweep 9 0.5")
    before = piece.project
    for line, not_for in TRANSFORMS.items():
        verb, *rest = line.format(SELECTIONS[selection]).split()
        if selection.startswith(not_for):
            with pytest.raises(UserError, match="s cannot be "):
                do(piece, verb, selection, *rest)
        else:
            answer = do(piece, verb, selection, *rest)
            assert piece.project != before, line
            left = piece.do(words.join("get", "selected", answer["selection"]))
            assert bool(left) == (verb not in ("cut", "remove")), line
            projects.save(piece.project, tmp_path / "piece")
            assert projects.load(tmp_path / "piece") == piece.project, line
            piece.do("undo")
        assert piece.project == before, line


@pytest.mark.parametrize("selection", SELECTIONS)
def test_reversing_twice_changes_nothing(piece, selection):
    before = piece.project
    do(piece, "reverse", do(piece, "reverse", selection)["selection"])
    assert piece.project == before


def test_a_phrase_is_duplicated_and_transposed_along_the_scale(piece):
    copy = do(piece, "duplicate", "notes Lead 1-8")
    assert copy == {"ok": True, "selection": "notes Lead 9-16", "message": "Duplicated 4 notes"}
    do(piece, "transpose", copy["selection"], 2)
    assert notes(piece, "length", "velocity")[4:] == [
        (9, 51, 2, 0.4),
        (11, 55, 2, 0.85),
        (13, 51, 4, 1),
        (13, 58, 2, 0.5),
    ]
    piece.do("set project key D")
    assert piece.take().of("Lead", "pitch")[-2:] == [53, 60]


def test_semitones_and_octaves_leave_the_scale_and_the_range_is_kept(piece):
    do(piece, "transpose", "sequence Tune 0-1", 1, "semitones")
    do(piece, "transpose", "sequence Tune 1", -1, "octaves")
    assert tune(piece) == [(0, 49), (0.5, 52), (1, 43)]
    with pytest.raises(UserError, match="G3 cannot go that far"):
        do(piece, "transpose", "sequence Tune all", -4, "octaves")


@pytest.mark.parametrize("selection", ["steps 9 Lead", "notes Lead 9"])
def test_a_chord_never_loses_a_note_to_a_transposition(piece, selection):
    piece.do("set step Lead 9 pitches F#4,G4")
    with pytest.raises(UserError, match=r"two notes .*step 9 of Lead"):
        do(piece, "transpose", selection, 1)


def test_drums_are_transposed_only_by_themselves(piece):
    kick = track(piece, "Kick")
    do(piece, "transpose", "steps all", 1)
    assert (track(piece, "Kick"), notes(piece)[0]) == (kick, (1, 50))
    do(piece, "transpose", "steps 1 Kick", 12, "semitones")
    assert track(piece, "Kick").step(1).pitches == (round(piece.do("get param Kick pitch")) + 12,)


def test_a_run_of_moves_leaves_what_it_passes_over(piece):
    before, selection = piece.project, "steps 1 Kick"
    for _ in range(3):
        answer = do(piece, "move", selection, 1)
        selection = answer["selection"]
    assert (answer["message"], track(piece, "Kick").triggers()) == ("Replaced 1 step", [4, 5])
    for _ in range(2):
        selection = do(piece, "move", selection, 1)["selection"]
    assert track(piece, "Kick").triggers() == [4, 5, 6]
    piece.do("undo")
    assert piece.project == before


def test_a_move_stops_at_the_edge_and_comes_straight_back(piece):
    selection = do(piece, "move", "sequence Tune 0.5", -9)["selection"]
    assert do(piece, "move", selection, -1)["message"] == "Nothing changed"
    do(piece, "move", selection, 0.25)
    assert tune(piece)[1] == (0.25, 51)


def test_a_selection_does_not_pick_up_what_it_lands_among(piece):
    selection = do(piece, "move", "sequence Tune 0-1", 0.75)["selection"]
    assert selection == "sequence Tune 0.75-1.75 only=1-2"
    do(piece, "set", selection, "chance", 50)
    assert tune(piece, "chance") == [(0.75, 48, 50), (1, 55, 100), (1.25, 51, 50)]


def test_one_note_leaves_its_chord_and_joins_another_with_its_own_values(piece):
    piece.do("set lock Lead 1 cutoff 500")
    do(piece, "move", "notes Lead 5 G4", -4)
    assert notes(piece, "length", "velocity") == [
        (1, 48, 2, 0.4),
        (1, 55, 2, 0.5),
        (3, 51, 2, 0.85),
        (5, 48, 4, 1),
    ]
    assert (track(piece).step(1).locks, track(piece).step(5).own) == ({"cutoff": 500}, ())


def test_steps_paste_across_sounds_and_clear_what_lies_under_them(piece):
    piece.do("set lock Kick 4 decay 300")
    piece.add("Hat", "hihat", "xxxxxxxxxx")
    do(piece, "copy", "steps 1-4 Kick")
    assert do(piece, "paste", "steps 5 Hat")["message"] == "Pasted 2 steps; replaced 4 steps"
    assert piece.do("get steps Hat").startswith("xxxxx..xxx.")
    assert track(piece, "Hat").step(8).locks == {"decay": 300}
    do(piece, "copy", "steps 1-4 Kick Lead")
    with pytest.raises(UserError, match="2 sounds were copied, and there is room for 1"):
        do(piece, "paste", "steps 1 Hat")


def test_notes_paste_between_patterns_sequences_and_steps(piece):
    do(piece, "copy", "notes Lead 1-8")
    do(piece, "paste", "sequence Tune 4")
    assert tune(piece, "length")[3:] == [(4, 48, 0.5), (4.5, 51, 0.5), (5, 48, 1), (5, 55, 0.5)]
    original = track(piece)
    do(piece, "cut", "sequence Tune 4-6")
    for place in ("notes Lead 1", "steps 1 Lead"):
        piece.do("clear sound Lead")
        do(piece, "paste", place)
        assert track(piece) == original
    with pytest.raises(UserError, match="notes were copied, and only clips go here"):
        do(piece, "paste", "clips Main 0")


def test_a_pattern_refuses_what_would_pass_its_end_and_warns_of_its_loop(piece):
    do(piece, "copy", "notes Lead 1-8")
    with pytest.raises(UserError, match="a pattern has 128 steps"):
        do(piece, "paste", "notes Lead 126")
    piece.do("set sound Lead length 8")
    assert "outside Lead's loop of 8" in do(piece, "paste", "notes Lead 9")["message"]


def test_a_clip_grows_with_its_notes_as_far_as_the_next_and_then_warns(piece):
    piece.do("clip move Beat 6")
    do(piece, "copy", "sequence Tune all")
    assert do(piece, "paste", "sequence Tune 4")["message"] == "Pasted 3 notes"
    assert piece.do("get clip Part length") == 6
    assert "beyond the end of the clip Part" in do(piece, "paste", "sequence Tune 8")["message"]


def test_a_value_is_nudged_in_each_note_of_a_chord(piece):
    do(piece, "nudge", "steps 1-8 Lead", "velocity", -2)
    assert [note[2] for note in notes(piece, "velocity")] == [0.3, 0.75, 0.9, 0.4]
    do(piece, "set", "steps 1-8 Lead", "velocity", 0.5)
    assert {note[2] for note in notes(piece, "velocity")} == {0.5}


def test_a_ramp_runs_from_first_to_last_in_time(piece):
    do(piece, "ramp", "sequence Tune all", "velocity")
    assert [note[2] for note in tune(piece, "velocity")] == [0.4, 0.7, 1]
    do(piece, "ramp", "steps all Lead", "cutoff", 100, 10000)
    assert [step.locks["cutoff"] for step in track(piece).steps.values()] == [100, 1000, 10000]
    do(piece, "ramp", "points Sweep all", "value")
    assert piece.do("get points Sweep") == [[0, 0.2], [1, 0.3], [4, 0.6]]
    do(piece, "ramp", "slices all", "bpm", 100, 140)
    assert piece.do("get slice Two bpm") == 120
    with pytest.raises(UserError, match="two different times"):
        do(piece, "ramp", "notes Lead 5", "velocity")


def test_reversed_notes_end_where_they_began(piece):
    do(piece, "reverse", "notes Lead 1-8")
    assert notes(piece) == [(1, 48), (3, 55), (5, 51), (7, 48)]
    do(piece, "reverse", "steps 1-8 Kick")
    assert track(piece, "Kick").triggers() == [4, 5, 8]
    do(piece, "reverse", "points Sweep all")
    assert piece.do("get points Sweep") == [[0, 0.6], [3, 0.9], [4, 0.2]]


def test_speed_scales_starts_and_lengths_and_loses_no_step(piece):
    assert do(piece, "speed", "notes Lead 1-8", 2)["selection"] == "notes Lead 1-4"
    assert notes(piece, "length") == [(1, 48, 1), (2, 51, 1), (3, 48, 2), (3, 55, 1)]
    do(piece, "speed", "steps 1-8 Kick", 2)
    assert piece.take().when("Kick") == [0, 1.5, 2]
    with pytest.raises(UserError, match="two notes would fall on step 1 of Lead"):
        do(piece, "speed", "notes Lead 1-4", 2)


@pytest.mark.parametrize("selection", ["steps all", "notes Lead all", "sequence Tune all"])
def test_quantising_takes_back_the_timing_of_humanising(piece, selection):
    piece.do("set project mode timeline" if "Tune" in selection else "set project mode pattern")
    straight = piece.take().when("Lead")
    loose = do(piece, "humanise", selection, 1)["selection"]
    assert piece.take().when("Lead") != straight
    do(piece, "quantise", loose)
    assert piece.take().when("Lead") == straight


def test_points_stay_between_their_neighbours_and_paste_by_height(piece):
    do(piece, "move", "points Sweep 1", 9, -10)
    assert piece.do("get points Sweep") == [[0, 0.2], [4, 0.8], [4, 0.6]]
    piece.do("clip add Pan automation 'sound Lead pan' 0 8")
    do(piece, "copy", "points Sweep 0-5")
    do(piece, "paste", "points Pan 0")
    assert piece.do("get points Pan") == [[0, -0.6], [4, 0.6], [4, 0.2]]
    with pytest.raises(UserError, match="at least one point"):
        do(piece, "cut", "points Pan all")


def test_pasted_clips_are_named_and_checked(piece):
    do(piece, "copy", "clips Main 0-12 0")
    do(piece, "paste", "clips Main 16 3")
    assert piece.do("get clips")[-2:] == ["Part 2", "Beat 2"]
    assert (piece.do("get clip 'Beat 2' start"), piece.do("get clip 'Beat 2' row")) == (20, 3)
    piece.do("sequence remove Tune")
    with pytest.raises(UserError, match="Part plays something that this project does not have"):
        do(piece, "paste", "clips Main 32")
    piece.do("sequence add Group\nclip add Outer sequence Group 64 4")
    do(piece, "copy", "clips Main 64")
    with pytest.raises(UserError, match="would hold itself"):
        do(piece, "paste", "clips Group 0")


def test_slices_push_each_other_aside_and_take_a_column_together(piece):
    do(piece, "move", "slices 1-2", 5)
    do(piece, "duplicate", "slices 1-2")
    assert slices(piece) == ["Three", "One", "Three 2", "One 2", "Two"]
    do(piece, "set", "slices 2-3", "part Strip mute", "on")
    assert [row.strip_mutes for row in piece.project.song.slices][:3] == [
        {},
        *[{"strip": True}] * 2,
    ]
    do(piece, "cut", "slices 1-4")
    assert piece.do("get song")["active"] == "Two"
    with pytest.raises(UserError, match="at least one slice"):
        do(piece, "remove", "slices all")


@pytest.mark.parametrize(
    ("selection", "refusal"),
    [
        ("bars 1-2", "kind of selection"),
        ("notes Lead", "'notes SOUND FROM-TO"),
        ("steps 0-4", "start of the selection must be a whole number from 1 to 128"),
        ("steps 8-4", "ends before it starts"),
        ("steps 100-104", "holds no steps"),
        ("slices 1 2", "have no rows"),
        ("sequence Main all", "holds clips"),
        ("sequence Tune all only=1-9999999999", "at most"),
    ],
)
def test_a_bad_selection_is_explained(piece, selection, refusal):
    with pytest.raises(UserError, match=refusal):
        do(piece, "reverse", selection)
