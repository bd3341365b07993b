import pytest

from tests.looper.takes import BEAT, SEAM, noise, played, same


def beats(audio, first, count):
    return audio[round(first * BEAT) : round((first + count) * BEAT) - SEAM]


@pytest.mark.parametrize("closing", ["@6 loop play", "set channel L bars 1"])
def test_a_loop_starts_and_closes_on_the_metres_bar_lines(closing):
    heard = noise(3)
    script = f"set project metre 7/8; channel add L audio; @1 loop record; {closing}"
    take = played(script, heard, bars=3)
    assert take.project.channels[0].current.beats == 3.5
    same(beats(take.audio, 7, 3.5), beats(heard, 3.5, 3.5))


def test_a_loop_made_after_a_change_of_metre_is_still_on_the_bar_after_a_stop():
    heard = noise(3)
    script = """channel add L audio; @1 set project metre 3/8; @5 loop record; @6 loop play
        @8 stop; @8 play"""
    take = played(script, heard, bars=5)
    same(beats(take.audio, 8.1, 1.3), beats(heard, 5.6, 1.3))
