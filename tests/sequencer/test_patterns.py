"""Switching patterns while playing. Each pattern plays one pitch, which tells them apart."""

import pytest

from engine.model.fields import fields_of
from engine.model.project import Project

A, B, C = 60, 62, 64


def fill(studio, sound, pitch):
    studio.do("\n".join(f"set step {sound} {n} pitches {pitch}" for n in range(1, 17)))


def three_patterns(studio, sound, strip):
    studio.add(sound, "kick", strip=strip)
    studio.do(f"pattern rename {strip} 'Pattern 1' A\npattern add {strip} B\npattern add {strip} C")
    for name, pitch in (("C", C), ("B", B), ("A", A)):
        studio.do(f"pattern switch {strip} {name}")
        fill(studio, sound, pitch)


@pytest.fixture
def deck(studio):
    three_patterns(studio, "S", "Strip")
    return studio


def changes(take, sound="S"):
    """When each run of one pitch starts, its pitch, and the step that it starts on."""
    notes = list(
        zip(take.when(sound), take.of(sound, "pitch"), take.of(sound, "step"), strict=True)
    )
    return [
        note for before, note in zip([(0, 0), *notes], notes, strict=False) if note[1] != before[1]
    ]


LANDINGS = {"step": 5, "beat": 8, "bar": 16, "pattern": 32, "aligned": 48}


@pytest.mark.parametrize("quantize", fields_of(Project)["quantize"].kind.options)
def test_a_switch_lands_on_its_boundary_and_starts_at_the_first_step(deck, quantize):
    deck.add("Long", "hihat", "x").do(f"set sound Long length 24\nset project quantize {quantize}")
    take = deck.take("@1.1 pattern switch Strip B", bars=4)
    assert changes(take) == [(0, A, 1), (LANDINGS[quantize], B, 1)]
    assert take.when("S") == list(range(64))


def test_a_switch_is_immediate_when_stopped(deck):
    assert changes(deck.take("pattern switch Strip B")) == [(0, B, 1)]


def test_a_switch_asked_on_the_boundary_lands_before_its_step(deck):
    assert changes(deck.take("@4 pattern switch Strip B", bars=2))[1:] == [(16, B, 1)]
    assert changes(deck.take("@0 pattern switch Strip B")) == [(0, B, 1)]


def test_the_longest_loop_counts_even_with_no_triggers(deck):
    deck.add("Machine", "juno").do(
        "set sound Machine sequencer turing\nset sound Machine length 32"
    )
    assert changes(deck.take("@1 pattern switch Strip B", bars=3))[1] == (32, B, 1)


@pytest.mark.parametrize(("beat", "lands"), [(1, 32), (6, 32), (9, 48), (13, 64), (17, 80)])
def test_an_odd_loop_switches_at_the_end_of_the_bar_in_which_it_ends(deck, beat, lands):
    deck.do("set sound S length 20")
    assert changes(deck.take(f"@{beat} pattern switch Strip B", bars=6))[1] == (lands, B, 1)


def test_sync_cuts_the_wait_for_a_long_loop(deck):
    deck.do("set sound S length 128\nset project sync 32")
    for quantize in ("pattern", "aligned"):
        take = deck.take(f"set project quantize {quantize}\n@1 pattern switch Strip B", bars=3)
        assert changes(take)[1] == (32, B, 1)


def test_the_next_boundary_is_counted_from_where_the_pattern_started(deck):
    deck.do("pattern switch Strip B\nset sound S length 32\npattern switch Strip A")
    take = deck.take("@1 pattern switch Strip B\n@5 pattern switch Strip C", bars=4)
    assert changes(take)[1:] == [(16, B, 1), (48, C, 1)]


def test_a_waiting_switch_follows_a_change_of_quantize(deck):
    deck.do("set sound S length 128")
    take = deck.take("@1 pattern switch Strip B\n@2 set project quantize bar", bars=2)
    assert changes(take)[1:] == [(16, B, 1)]


@pytest.mark.parametrize("second", ["pattern switch Strip A", "undo"])
def test_a_waiting_switch_can_be_called_off(deck, second):
    take = deck.take(f"@1 pattern switch Strip B\n@2 {second}", bars=2)
    assert take.of("S", "pitch") == [A] * 32


def test_a_later_choice_replaces_a_waiting_one(deck):
    take = deck.take("@1 pattern switch Strip B\n@2 pattern switch Strip C", bars=2)
    assert changes(take)[1:] == [(16, C, 1)]


def test_undoing_a_switch_that_has_landed_waits_for_the_boundary(deck):
    take = deck.take("@1 pattern switch Strip B\n@5 undo", bars=3)
    assert changes(take)[1:] == [(16, B, 1), (32, A, 1)]


def test_status_tells_what_plays_from_what_waits(deck):
    before, after = deck.take("@1 pattern switch Strip B\n@2 status\n@5 status", bars=2).answers
    assert (before["patterns"], before["queued"]) == ({"Strip": "A"}, {"Strip": "B"})
    assert (after["patterns"], after["queued"]) == ({"Strip": "B"}, {})


def test_edits_go_to_the_waiting_pattern(deck):
    take = deck.take("@1 pattern switch Strip B\n@2 steps S x", bars=2)
    assert take.when("S") == list(range(17))


def test_a_removed_pattern_plays_on_to_the_boundary(deck):
    take = deck.take("@1 pattern remove Strip A", bars=2)
    assert changes(take) == [(0, A, 1), (16, B, 1)]
    assert len(take.notes) == 32


def test_a_removed_pattern_drops_locks_that_a_new_engine_cannot_take(deck):
    deck.do("set lock S 13 click 1")
    take = deck.take("@1 pattern remove Strip A\n@2 set sound S engine juno")
    assert (len(take.notes), take.warnings) == (16, [])


def test_stopping_takes_the_waiting_pattern(deck):
    take = deck.take("@1 pattern switch Strip B\n@2 stop\n@3 play")
    assert changes(take)[1:] == [(12, B, 1)]


def test_a_column_lands_on_all_strips_together(deck):
    three_patterns(deck, "T", "Other")
    deck.add("Lone", "hihat", "x", strip="Single").do("set sound T length 32")
    take = deck.take("@1 pattern column 2", bars=3)
    assert changes(take)[1:] == changes(take, "T")[1:] == [(32, B, 1)]
    assert take.when("Lone") == [0, 16, 32]


def test_a_switch_leaves_other_strips_in_their_place(deck):
    three_patterns(deck, "T", "Other")
    take = deck.take("set project quantize step\n@1.25 pattern switch Strip B")
    assert take.of("T", "step") == list(range(1, 17))


def test_the_new_patterns_early_first_step_comes_before_the_boundary(deck):
    deck.do("pattern switch Strip B\nset step S 1 nudge -0.25\npattern switch Strip A")
    take = deck.take("@1 pattern switch Strip B", bars=1.5)
    assert take.when("S") == [*range(16), 15.75, *range(17, 24)]
    assert changes(take)[1:] == [(15.75, B, 1)]


def test_the_old_patterns_early_first_step_is_not_played_again(deck):
    take = deck.take("set step S 1 nudge -0.25\n@1 pattern switch Strip B", bars=1.5)
    assert take.when("S") == list(range(24))


def test_a_switch_after_the_old_early_step_still_starts_at_the_first_step(deck):
    take = deck.take("set step S 1 nudge -0.25\n@4 pattern switch Strip B", bars=2)
    assert changes(take)[1:] == [(16, B, 1)]


def test_calling_off_a_switch_after_its_early_step_loses_no_step(deck):
    deck.do("pattern switch Strip B\nset step S 1 nudge -0.5\npattern switch Strip A")
    take = deck.take("@1 pattern switch Strip B\n@3.95 undo", bars=1.5)
    assert take.when("S") == [*range(16), 15.5, *range(16, 24)]


def test_a_sound_added_while_playing_joins_in_step(deck):
    take = deck.take("@1.1 strip add New\n@1.1 sound add New N hihat\n@1.1 steps N x...x...x...x")
    assert take.of("N", "step") == [9, 13]
    assert take.when("N") == [8, 12]


def test_an_opened_project_plays_in_step_with_the_bar(deck, tmp_path):
    deck.do(f"set project quantize step\nsave {tmp_path}/song")
    take = deck.take(f"@0.75 pattern switch Strip B\n@2 open {tmp_path}/song")
    assert changes(take)[1:] == [(3, B, 1), (8, A, 9)]
