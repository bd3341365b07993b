"""Random commands of every kind while a song or a timeline plays."""

import os
from random import Random

import numpy as np
import pytest

from engine.commands import words
from engine.commands.registry import COMMANDS
from engine.model.prune_references import pruned
from engine.protocol import replica
from engine.render.job import Render
from engine.sequencer.events import Note, Release, StartClip
from engine.storage import projects
from tests.commands import drawing
from tests.commands.test_properties import attempt
from tests.studio import Studio

RATE = 8000
ROUNDS = 120
SEEDS = int(os.environ.get("STEPDECK_SEEDS", "4"))  # raise it for a soak
ARRANGING = [c for c in COMMANDS.values() if c.topic in ("song", "clips", "contents")] + [
    COMMANDS["set", scope] for scope in ("slice", "cell", "part", "clip", "sequence", "point")
]
LIVELY = """
set project bpm 300
set project song_loop on
set project loop_end 8
set step S0 1 nudge -0.4
set step S5 3 length 9
set lock S5 1 cutoff 300
sound snapshot S5 Locked
set sound S5 engine kick
sound snapshot S5 Drum
sound-snapshot load S5 Locked
slice cell One S5 Locked
slice cell Two S5 Drum
set part Two Strip0 pattern B
set slice Two bpm 280
slice capture Three 1
clip add Change snapshot S5 Drum 3 2
clip add Rush automation 'project speed' 1 5
point add Rush 5 2
"""


def move(project, rng):
    """What a performer does, and what moves the project as a whole."""
    beat = rng.randrange(48) / 4
    return rng.choice(
        [
            *("undo", "undo", "redo", "restore jump", "snapshot load First", "snapshot save First"),
            *("save kept", "open kept", "stop", "fill once", "record", f"locate {beat}"),
            f"set project mode {rng.choice(('pattern', 'song', 'timeline'))}",
            f"set project {rng.choice(('loop_start', 'loop_end', 'sync'))} {beat:g}",
            f"set project speed {rng.choice((0.75, 1, 2))}",
            f"queue mute sound S{rng.randrange(6)}",
            f"hit S{rng.randrange(6)}",
            f"set sound S{rng.randrange(6)} engine {rng.choice(('juno', 'kick', 'neuro'))}",
            f"set strip Strip0 filter {rng.random():.2f}",
        ]
    )


def draw(project, rng):
    if (roll := rng.random()) < 0.35:
        return move(project, rng)
    if roll < 0.7:
        command = rng.choice(ARRANGING)
        return words.join(*command.name, *drawing.arguments(command, project, rng))
    return drawing.line(project, rng, without=("open", "new", "get", "panic"))


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("mode", ["song", "timeline"])
def test_any_command_leaves_an_arrangement_playing_soundly(mode, seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng, studio = Random(seed), drawing.furnished()
    studio.do(f"{LIVELY}set project mode {mode}\nsnapshot save First\nsave kept")
    job, events = Render(studio.project, RATE, 256, lambda frames: None), []
    job.renderer.listener = events.extend
    session, sequencer, copy, sent = job.session, job.renderer.sequencer, replica.Replica(), None
    rounds_played = 0
    for _ in range(ROUNDS):
        if rng.random() < 0.7:
            session.run(f"set project mode {mode}")
            session.run("play")
        session.catch_up()
        attempt(session, line := draw(session.project, rng))
        block = np.zeros((rng.choice((1, 37, 800, 1600, 4000)), 2), np.float32)
        job.renderer.fill(block)
        assert abs(block).max() <= 1, line
        assert job.renderer.faults() == [], line
        rounds_played += sequencer.playing and sequencer.base.mode == mode

        session.catch_up()
        project = session.project
        assert (job.settled_sequencer().base, sequencer.playing) == (
            project,
            session.performance.playing,
        )
        assert pruned(project) is project, line
        for message in replica.changes(sent, sent := project):
            copy.take(message)
        assert copy.project == project, line
        if rng.random() < 0.1:
            projects.save(project, tmp_path / "now")
            assert projects.load(tmp_path / "now") == project, line
    session.run("stop")
    job.renderer.fill(np.zeros((RATE, 2), np.float32))

    assert rounds_played > ROUNDS / 3
    assert [frame for frame, _ in events] == sorted(frame for frame, _ in events)
    held = set()
    for _, event in events:
        if isinstance(event, StartClip) or (isinstance(event, Note) and event.sound.spec.melodic):
            held.add(event.serial)
        elif isinstance(event, Release):
            held.discard(event.serial)
    assert held == set()
    assert Studio(session.project).take(bars=0.25, rate=RATE).warnings == []
