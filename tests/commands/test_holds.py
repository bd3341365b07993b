"""What lasts while a key is down, by command."""

import pytest

from engine.model.errors import UserError
from engine.sequencer.events import Release


@pytest.fixture
def band(studio):
    return studio.add("Lead", "juno").add("Kick", "kick", "xxxxxxxxxxxxxxxx", strip="Drums")


@pytest.mark.parametrize(
    ("script", "step", "length"),
    [
        ("@1 hold note a Lead 60\n@2.5 hold end a", 5, 6),
        ("@1.25 hold note a Lead 60 0.125\n@3 hold end a 0.25", 5, 6),
        ("@1 hold note a Lead 60\n@2.5 hold tap a", 5, 1),
    ],
)
def test_a_held_note_is_recorded_as_it_was_played(band, script, step, length):
    take = band.take(f"record on\n{script}")
    steps = take.project.track_of(take.project.sound_named("Lead")).steps
    assert {n: (each.pitches, each.length) for n, each in steps.items()} == {step: ((60,), length)}
    assert len(take.of("Lead")) == len(take.all(Release)) == 1


def test_a_note_is_held_through_a_rename(band):
    take = band.take("hold note a Lead 60\n@1 sound rename Lead Pad\n@3 hold end a")
    assert [when for when, _ in take.all(Release)] == [12]


@pytest.mark.parametrize(
    ("hold", "change"),
    [
        ("strip m Drums mute", "toggle strip Drums mute"),
        ("strip m Strip solo", "toggle strip Strip solo"),
        ("sound m Kick", "toggle sound Kick mute"),
        ("strip m Drums filter", "nudge strip Drums filter -9"),
    ],
)
def test_a_held_setting_goes_back_and_leaves_no_undo_step_but_a_tap_stays(band, hold, change):
    before = band.project
    band.do(f"hold {hold}\n{change}\nset project bpm 99\nhold end m")
    assert band.project == before.but(bpm=99.0)
    band.do("undo")
    assert band.project == before
    assert "steps Kick" in band.do("undo")["message"]
    band.do(f"redo\nhold {hold}\n{change}\nhold tap m\nhold end m")
    assert band.project != before


def test_a_latched_filter_stays_and_another_project_is_left_alone(band):
    band.do("set strip Drums latch on\nhold strip f Drums filter\nset strip Drums filter 0.1")
    assert band.do("hold end f\nget strip Drums filter") == 0.1
    band.do("hold strip m Drums mute\nnew\nstrip add Drums\nset strip Drums mute on\nhold end m")
    assert band.project.strips[0].mute


def test_a_held_fill_plays_only_while_it_is_held(band):
    band.do("\n".join(f"set step Kick {n} condition fill" for n in range(1, 17)))
    assert band.take("@1 hold fill f\n@1 fill\n@2 hold end f").when("Kick") == [4, 5, 6, 7]
    lifted = band.take("fill on\n@0.5 hold fill f\n@0.5 fill\n@3.5 hold end f")
    assert lifted.when("Kick") == [0, 1, 14, 15]


def test_a_refused_hold_leaves_the_one_before(band):
    band.do("hold strip m Drums mute\ntoggle strip Drums mute")
    with pytest.raises(UserError, match="muted"):
        band.do("hold note m Kick")
    band.do("hold end m")
    assert not band.project.strip_named("Drums").mute
