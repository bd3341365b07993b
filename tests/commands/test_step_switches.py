"""Accent, slide and a step's slice, by command."""

import pytest

from engine.model.errors import UserError
from tests.recorded import hits, written
from tests.studio import Studio


@pytest.fixture
def studio(tmp_path):
    made, loop = Studio(), written(tmp_path / "loop.wav", hits([0, 0.5, 0.9, 1.5], 2))
    for line in ("strip add A", "sound add A Lead juno", "sound add A S sampler"):
        made.session.run(line)
    made.session.run(f"set sound S sample {loop}")
    return made.session


def step(session, name, number):
    return session.project.track_of(session.project.sound_named(name)).step(number)


@pytest.mark.parametrize(
    ("verb", "field", "on", "off"),
    [("accent", "velocity", 1, 0.85), ("slide", "slide", True, False)],
)
def test_a_switch_turns_the_step_on_and_then_toggles(studio, verb, field, on, off):
    for word, value in (("", on), ("on", on), ("", off), ("off", off), ("", on)):
        studio.run(f"step {verb} Lead 3 {word}")
        assert (step(studio, "Lead", 3).active, getattr(step(studio, "Lead", 3), field)) == (
            True,
            value,
        )
    studio.run("undo")
    assert getattr(step(studio, "Lead", 3), field) == off


def test_an_accent_reaches_every_note_and_none_off_leaves_a_velocity_alone(studio):
    studio.run("set step Lead 1 pitches 60,64")
    studio.run("set step Lead 1 velocity 0.5")
    studio.run("set step-note Lead 1 64 velocity 0.2")
    studio.run("step accent Lead 1 off")
    assert step(studio, "Lead", 1).velocity == 0.5
    studio.run("step accent Lead 1")
    assert [step(studio, "Lead", 1).for_note(n).velocity for n in (0, 1)] == [1, 1]


def test_slices_count_on_from_the_step_before_and_wrap(studio):
    studio.run("sample slice S 4")
    studio.run("clear sound S")
    for said, number, piece in (
        ("", 1, 1),
        ("", 3, 2),
        ("4", 3, 4),
        ("", 3, 1),
        ("previous", 3, 4),
    ):
        studio.run(f"step slice S {number} {said}")
        assert (step(studio, "S", number).active, step(studio, "S", number).locks) == (
            True,
            {"slice": piece},
        )
    with pytest.raises(UserError, match="1 to 4"):
        studio.run("step slice S 1 5")


@pytest.mark.parametrize(("name", "why"), [("Lead", "only a sampler"), ("S", "no slices yet")])
def test_a_sound_without_slices_is_refused(studio, name, why):
    with pytest.raises(UserError, match=why):
        studio.run(f"step slice {name} 1")
