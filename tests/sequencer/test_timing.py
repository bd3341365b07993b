"""Onsets against exact arithmetic. The sequencer runs alone here, so long runs are quick."""

from fractions import Fraction
from itertools import cycle
from random import Random

import pytest

from engine.sequencer import cues
from engine.sequencer.events import Note
from engine.sequencer.sequencer import Sequencer


def started(project, rate=48000):
    sequencer = Sequencer(rate)
    sequencer.take(cues.SetProject(project))
    sequencer.take(cues.Play(True))
    return sequencer


def onsets(sequencer, frames, blocks, frame=0):
    """Advances as a player does. Every event must come in the block that holds its frame."""
    found, sizes = [], cycle(blocks)
    while frame < frames:
        end = min(frame + next(sizes), frames)
        for at, event in sequencer.advance(end - 0.5):
            assert frame <= at < end
            if isinstance(event, Note):
                found.append(at)
        frame = end
    return found


@pytest.mark.parametrize(("rate", "swing"), [(48000, 50), (44100, 63)])
def test_every_onset_of_a_thousand_bars_is_on_its_nearest_frame(studio, rate, swing):
    studio.add("Hat", "hihat", "x" * 16).do(f"set project bpm 133\nset project swing {swing}")
    step = Fraction(rate * 60, 133 * 4)
    found = onsets(started(studio.project, rate), round(16_000 * step), [104, 1024, 4099, 7])
    exact = [(n + n % 2 * Fraction(swing - 50, 50)) * step for n in range(16_000)]
    assert max(abs(got - wanted) for got, wanted in zip(found, exact, strict=True)) <= 0.5


def test_onsets_do_not_depend_on_the_blocks(studio):
    studio.add("Hat", "hihat", "x" * 16).do("set project bpm 133.7\nset project swing 57")
    studio.do(
        "humanise Hat 1\nrandom chance Hat\nset step Hat 3 ratchet 7\nset sound Hat speed 3/2"
    )
    rng = Random(1)
    sizes = [[64], [104], [33], [200_000], [rng.randint(1, 3000) for _ in range(99)]]
    first, *others = (onsets(started(studio.project), 200_000, blocks) for blocks in sizes)
    assert len(first) > 20
    assert all(other == first for other in others)


def test_hundreds_of_tempo_changes_between_blocks_leave_no_error(studio):
    studio.add("Hat", "hihat", "x" * 16)
    sequencer, rng = started(studio.project), Random(2)
    frame, instant, steps, bpm = 0, Fraction(0), Fraction(0), 120
    found, exact = [], []
    for _ in range(500):
        end = frame + rng.randint(1, 30_000)
        found += onsets(sequencer, end, [997], frame)
        step, until = Fraction(48000 * 15, bpm), end - Fraction(1, 2)
        reached = steps + (until - instant) / step
        while len(exact) < reached:
            exact.append(instant + (len(exact) - steps) * step)
        frame, instant, steps, bpm = end, until, reached, rng.randint(40, 300)
        sequencer.take(cues.SetProject(studio.project.but(bpm=float(bpm))))
    assert max(abs(got - wanted) for got, wanted in zip(found, exact, strict=True)) <= 0.501


def test_live_play_started_between_blocks_keeps_the_spacing_of_a_render(studio):
    studio.add("Hat", "hihat", "x" * 16).do("set project bpm 133")
    sequencer = Sequencer(48000)
    sequencer.advance(1024 - 0.5)
    sequencer.take(cues.SetProject(studio.project))
    sequencer.take(cues.Play(True))
    live = onsets(sequencer, 81_024 + 5000, [256], 1024)
    assert [frame - 1024 for frame in live] == studio.take().of("Hat")


def test_a_fault_in_one_sound_is_reported_once_and_spares_the_others(studio):
    studio.add("Bad", "kick", "xxxx").add("Good", "hihat", "xxxx").do("set step Bad 1 mod 1")
    studio.do("route add Bad decay")
    bad = studio.project.sound_named("Bad")
    broken = bad.but(routes=(bad.routes[0].but(param="missing"),))
    sequencer = started(studio.project.with_sound(broken))
    assert onsets(sequencer, 96000, [256]) == [0, 6000, 12000, 18000]
    assert [fault.split(":")[0] for fault in sequencer.faults] == ["Bad fell silent"]
