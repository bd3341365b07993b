"""Length, top, sync, speed and direction."""

import math

import pytest

from engine.model.fields import fields_of
from engine.model.pattern import Track
from engine.sequencer.events import Note, Release


@pytest.fixture
def full(studio):
    return studio.add("S", "hihat", "x" * 128)


def played(studio, commands, count):
    return studio.take(commands, bars=count / 16).of("S", "step")


def test_an_auto_loop_grows_and_shrinks_by_pages(studio):
    studio.add("S", "kick")
    for line, steps in [
        ("steps S x", 16),
        ("set step S 17 active on", 32),
        ("set step S 128 active on", 128),
        ("set step S 128 active off", 32),
        ("set step S 17 active off", 16),
        ("set step S 90 velocity 1", 16),
    ]:
        assert studio.do(f"{line}\nget sound S steps") == steps


def test_loops_of_different_lengths_run_independently(studio):
    studio.add("A", "kick", "x").add("B", "hihat", "x" + "." * 16 + "x").add("C", "snare", "x")
    take = studio.take("set sound C length 12", bars=3)
    assert take.when("A") == [0, 16, 32]
    assert take.when("B") == [0, 17, 32]
    assert take.when("C") == [0, 12, 24, 36]


def test_sync_8_with_length_3_runs_1_2_3_1_2_3_1_2(full):
    assert (
        played(full, "set project sync 8\nset sound S length 3", 16) == [1, 2, 3, 1, 2, 3, 1, 2] * 2
    )


@pytest.mark.parametrize("sync", [0, 5, 16, 40])
@pytest.mark.parametrize(("top", "length"), [(0, 1), (4, 7), (126, 5), (127, 128)])
def test_the_step_played_follows_the_formula(full, sync, top, length):
    setup = f"set project sync {sync}\nset sound S top {top}\nset sound S length {length}"
    wanted = [(top + (n % sync if sync else n) % length) % 128 + 1 for n in range(48)]
    assert played(full, setup, 48) == wanted


def test_restoring_a_length_mid_play_lands_on_the_right_step_at_once(full):
    steps = played(full, "set sound S length 3\n@2.5 set sound S length 16", 18)
    assert steps == [1, 2, 3, 1, 2, 3, 1, 2, 3, 1, 11, 12, 13, 14, 15, 16, 1, 2]


@pytest.mark.parametrize("speed", [0.25, 0.5, 1.25, 2])
def test_play_speed_scales_steps_and_note_lengths(studio, speed):
    studio.add("S", "juno", "x.x").do("set step S 1 length 1.5")
    take = studio.take(f"set project speed {speed}", bars=0.5 / speed)
    assert take.when("S") == [0, 2 / speed]
    assert [when for when, _ in take.all(Release)] == [1.5 / speed, 3 / speed]


@pytest.mark.parametrize("speed", fields_of(Track)["speed"].kind.options)
def test_a_sounds_speed_scales_its_steps_and_notes_alone(studio, speed):
    studio.add("S", "juno", "x" * 128).add("Other", "kick", "x...x...x...x...")
    take = studio.take(f"set sound S speed {speed}")
    assert take.when("S") == pytest.approx([n / speed for n in range(math.ceil(16 * speed))])
    assert take.all(Release)[0][0] == pytest.approx(1 / speed)
    assert take.when("Other") == [0, 4, 8, 12]


def test_sync_restarts_a_slow_sound_in_master_steps(full):
    take = full.take("set project sync 5\nset sound S speed 1/2", bars=10 / 16)
    assert take.when("S") == [0, 2, 4, 5, 7, 9]
    assert take.of("S", "step") == [1, 2, 3] * 2


def test_a_change_of_speed_stays_on_the_grid(full):
    take = full.take("@0.6 set sound S speed 1/2", bars=0.5)
    assert take.when("S") == [0, 1, 2, 4, 6]


@pytest.mark.parametrize(
    ("direction", "order"),
    [("forward", "34563456"), ("reverse", "65436543"), ("ping-pong", "34566543")],
)
def test_directions_order_the_loop(full, direction, order):
    setup = f"set sound S length 4\nset sound S top 2\nset sound S direction {direction}"
    assert played(full, setup, 16) == [int(digit) for digit in order * 2]


def test_the_random_direction_stays_in_the_loop_and_follows_the_seed(full):
    full.do("set sound S length 4\nset sound S top 2\nset sound S direction random")
    steps = played(full, "", 64)
    assert set(steps) == {3, 4, 5, 6}
    assert steps[:32] != steps[32:]
    assert played(full, "", 64) == steps != played(full, "set project seed 1", 64)


def test_loop_settings_belong_to_the_pattern(full):
    full.do("pattern add Strip B\nset sound S length 3\npattern switch Strip B")
    assert full.do("get sound S length") == "auto"


def test_swing_delays_every_second_step(full):
    take = full.take("set project swing 75", bars=0.25)
    assert [when for when, _ in take.all(Note)] == [0, 1.5, 2, 3.5]
