import pytest

from engine.model.bars.lines import bar_lines
from engine.model.bars.metre import MAX_COUNT, UNITS, Metre, TimeSignature, metre_of
from engine.model.bars.pages import PADS, STEPS
from engine.model.errors import UserError

EVERY_METRE = [Metre(pulses, unit) for unit in UNITS for pulses in range(1, MAX_COUNT + 1)]
# Two bars of 4/4, then 7/8. Its second bar is cut short, two beats in, by 3/4.
CHANGING = bar_lines(metre_of("4/4"), [(8, metre_of("7/8")), (13.5, metre_of("3/4"))])


def test_a_bar_of_seven_eight_is_fourteen_steps_and_three_and_a_half_beats():
    assert (metre_of("7/8").steps, metre_of("7/8").beats) == (14, 3.5)


@pytest.mark.parametrize(
    ("metre", "sizes"),
    [
        ("4/4", [16, 16, 16]),
        ("7/8", [14, 14, 14]),
        ("2/4", [8, 8, 8]),
        ("3/8", [12, 12, 12]),
        ("5/4", [12, 8, 12]),
        ("9/8", [12, 6, 12]),
        ("7/4", [16, 12, 16]),
    ],
)
def test_a_page_is_a_bar_if_that_fits_a_card(metre, sizes):
    assert [len(metre_of(metre).pages.steps(page)) for page in (1, 2, 3)] == sizes


def test_in_every_metre_each_step_is_on_one_pad_of_one_page():
    for metre in EVERY_METRE:
        pages = metre.pages
        laid = [
            (step, (page, pad))
            for page in range(1, pages.last + 1)
            for pad, step in enumerate(pages.steps(page))
        ]
        assert laid == [(step, pages.place(step)) for step in range(1, STEPS + 1)]
        assert max(pad for _, (_, pad) in laid) < PADS


def test_bar_lines_follow_each_change():
    assert list(CHANGING.between(1, 17)) == [(1, 4), (2, 8), (3, 11.5), (4, 13.5), (5, 16.5)]
    assert (CHANGING.floor(13), CHANGING.ceiling(13), CHANGING.ceiling(8)) == (11.5, 13.5, 8)
    assert (CHANGING.bars_at(12.5), CHANGING.after(3.5)) == (3.5, 12.5)
    assert [CHANGING.next_pulse(beat) for beat in (7.25, 8.25, 13.75)] == [8, 8.5, 14.5]
    assert CHANGING.counted_in(10).start_of(3) == 460


@pytest.mark.parametrize(
    ("beat", "text"),
    [(0, "1.1"), (5.25, "2.2.2"), (11, "3.7"), (11.5, "4.1"), (14.5, "5.2"), (0.125, "1.1.1.5")],
)
def test_a_position_is_shown_and_read_as_bar_and_beat(beat, text):
    assert (CHANGING.show(beat), CHANGING.read(text)) == (text, beat)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("0.1", "from 1.1"),
        ("two", "from 1.1"),
        ("1.5", "bar of 4/4 ends with 1.4"),
        ("4.5", "bar of 7/8 ends with 4.4"),
        ("3.1.3", "a beat of 7/8 has 2 steps"),
    ],
)
def test_a_position_that_does_not_exist_is_refused(text, why):
    with pytest.raises(UserError, match=why):
        CHANGING.read(text)


@pytest.mark.parametrize(
    ("start", "end", "text"),
    [(0, 11.5, "3 bars"), (8, 12.5, "1 bar 2 beats"), (0, 0.25, "0.25 beats"), (9, 9.5, "1 beat")],
)
def test_a_length_is_shown_in_bars_and_the_metres_beats(start, end, text):
    assert CHANGING.show_length(start, end) == text


def test_keys_move_through_the_usual_metres_from_any_other():
    kind = TimeSignature(none="keep")
    assert [kind.nudged("4/4", -1), kind.nudged("10/8", 1)] == ["3/4", "11/8"]
    assert [kind.nudged(None, 1), kind.nudged("2/2", -1)] == ["4/4", None]
