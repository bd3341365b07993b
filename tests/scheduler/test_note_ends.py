"""A sound can change between the choice of a note's end and the note's start. No note may hang."""

import pytest

from tests import measure as m
from tests.looper.takes import sine
from tests.recorded import written
from tests.scheduler.live import Live
from tests.studio import RATE, STEP


@pytest.fixture
def one_shot(tmp_path):
    studio = m.solo("sampler", "x")
    studio.do(f"set sound A sample {written(tmp_path / 'a.wav', sine(0.2))}")
    return studio


def voices_left(live):
    return live.do("stop").play_to(live.frame + 3 * RATE).mixer.voice_count


def test_a_loop_that_is_switched_on_within_a_ratchet_ends(one_shot):
    one_shot.do("set step A 1 ratchet 2")
    live = Live(one_shot.project, ahead=0).do("play").play_to(STEP // 4)
    assert voices_left(live.do("set param A loop on").play_to(2 * STEP)) == 0


@pytest.mark.parametrize("transport", ["play", "stop"])
def test_the_preview_of_a_looped_preset_ends(one_shot, transport):
    one_shot.do("steps A .x")
    live = Live(one_shot.project).do(f"{transport}\npreset preview A 'Looped Pad'")
    live.play_to(3 * STEP)
    assert m.peak(live.left) > 0.001
    assert voices_left(live) == 0


def test_a_note_with_no_end_does_not_take_over_a_looping_voice(one_shot):
    one_shot.do("steps A xx\nset lock A 1 loop on\nset step A 1 length 2\nset step A 2 slide on")
    live = Live(one_shot.project).do("preset preview A 'Looped Pad'\nplay").play_to(4 * STEP)
    assert voices_left(live) == 0
