"""Random live edits, against a model that walks every clip on every quarter of a beat."""

import os
from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from engine import UserError
from engine.model.arrangement.timeline import PatternContent, SequenceContent
from engine.sequencer.events import Note, Release
from tests.studio import STEP, Studio

SEQUENCES = ("Main", "Outer", "Inner", "Tune", "Riff")


def expected(project, sequence, time, path=()):
    """What is held at a time, and what is struck, in steps: (identity, pitch or None)."""
    for note in sequence.notes:
        if note.start * 4 <= time < note.end * 4:
            yield (*path, note.id, note.pitch), note.pitch
    for clip in sequence.clips:
        if clip.mute or not clip.start * 4 <= time < clip.end * 4:
            continue
        inner = time - (clip.start - clip.offset) * 4
        if isinstance(clip.content, SequenceContent):
            placed = project.timeline.sequence(clip.content.sequence)
            lap, inner = divmod(inner, placed.loop * 4) if placed.loop else (0, inner)
            yield from expected(project, placed, inner, (*path, clip.id, lap))
        elif isinstance(clip.content, PatternContent) and inner % 16 in (0, 3, 10):
            yield None, None


def random_edit(project, rng, serial):
    clip = rng.choice([*(c.name for c in project.timeline.clips()), "none"])
    start, length, tune = rng.randrange(32) / 4, rng.randint(1, 24) / 4, rng.choice(SEQUENCES[3:])
    into = f"0 {rng.choice(SEQUENCES[:3])}"
    return rng.choice(
        [
            f"clip add C{serial} sequence {rng.choice(SEQUENCES)} {start} {length} {into}",
            f"clip add C{serial} sequence {tune} {start} {length} {into}",
            f"clip add C{serial} pattern Strip 'Pattern 1' {start} {length} {into}",
            f"clip move {clip} {start}",
            f"clip resize {clip} {length}",
            f"set clip {clip} offset {start / 2 // 0.25 / 4}",
            f"toggle clip {clip} mute",
            f"clip clone {clip} C{serial}",
            f"clip remove {clip}",
            f"note add {tune} {start % 3} {rng.randint(40, 80)} {length}",
            f"note move {tune} {rng.randint(1, 4)} {start % 3} {rng.randint(40, 42)}",
            f"note remove {tune} {rng.randint(1, 9)}",
            f"set sequence {rng.choice(SEQUENCES[1:])} loop {rng.choice(['off', length])}",
            f"locate {start}",
            "undo",
        ]
    )


@pytest.mark.parametrize("seed", range(int(os.environ.get("STEPDECK_SEEDS", "12"))))
def test_live_edits_agree_with_the_model_and_every_start_has_its_end(seed):
    rng, studio = Random(seed), Studio()
    studio.add("Kick", "kick", "x..x......x").add("Keys", "juno", strip="Top")
    studio.do(
        "sequence add Outer\nsequence add Inner\nsequence add Tune Keys\nsequence add Riff Keys"
    )
    studio.do("set project mode timeline\nset project loop_start 1\nset project loop_end 9")
    for serial in range(60):
        with suppress(UserError):
            studio.do(
                random_edit(studio.project, rng, serial).replace("undo", "").replace("locate", "#")
            )
    studio = Studio(studio.project)
    studio.do("play")
    machine, held, before, time, starts = studio.session.machine, {}, set(), 0, 0

    def play_until(instant):
        """Returns the pitches that started."""
        started = []
        for _, event in machine.settled_sequencer().advance(instant):
            if isinstance(event, Note):
                started.append(event.pitch)
                held.update({event.serial: event.pitch} if event.pitch else {})
            elif isinstance(event, Release):
                del held[event.serial]  # so an end without a start fails too
        return Counter(started)

    for step in range(400):
        while rng.random() < 0.4:
            with suppress(UserError):
                studio.do(line := random_edit(studio.project, rng, f"{step}-{rng.random()}"))
                if line.startswith("locate"):
                    time, before = float(line.split()[1]) * 4, set()
        if time == 36:
            time, before = 4, set()
        now = list(expected(studio.project, studio.project.timeline.main, time))
        started = play_until((step + 1) * STEP)
        assert started == Counter(pitch for key, pitch in now if key is None or key not in before)
        assert Counter(held.values()) == Counter(pitch for key, pitch in now if key)
        before, time, starts = {key for key, _ in now}, time + 1, starts + started.total()
    studio.do("stop")
    play_until(402 * STEP)
    assert (held, starts > 10) == ({}, True)
