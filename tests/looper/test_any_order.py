"""Whatever is asked of the looper, and whenever, it plays on and loses nothing."""

from contextlib import suppress
from random import Random

import numpy as np
import pytest

from engine.commands.looper.service import LooperService
from engine.model.errors import UserError
from engine.model.project import Project
from engine.render.job import Render
from engine.sequencer.events import Note, Release
from engine.storage import projects
from tests.looper.takes import roughness, sine
from tests.studio import RATE

SETUP = """strip add S; sound add S Pad juno; set strip S volume 0; set project bpm 300
    slice add One 2; slice add Two 1; set slice Two bpm 211
    channel add A audio; scene_add; set channel A level 0.1; channel add M midi; scene_add"""
LINES = """loop record; loop record; loop cycle; loop cycle; loop cycle; loop play; loop pause
    loop clear; loop undo; scene_next; scene_prev; scene_add; scene_remove; undo; undo; redo
    channel select A; channel select M; hit Pad 50; press Pad 60; release Pad 60; bend Pad 1
    toggle channel A quantize; toggle channel M quantize; toggle channel A resume
    toggle channel A warp; nudge channel A bars 1; reset channel A bars; nudge scene A 1 start 1
    nudge project bpm -17; stop; play; play; locate 1.3; restore set; restore jump
    set project mode song; set project mode pattern"""


def lines_of(text):
    return [line.strip() for line in text.replace("\n", ";").split(";")]


@pytest.mark.parametrize("seed", range(3))
def test_any_run_of_commands_is_smooth_ends_its_notes_and_saves(seed, tmp_path):
    rng, blocks, events = Random(seed), [], []
    heard = sine(90)
    heard[:1000] *= np.hanning(2000)[:1000, None]
    job = Render(Project(), RATE, 2048, lambda frames: blocks.append(frames.copy()), heard=heard)
    job.renderer.listener, session, frame = events.extend, job.session, 2000
    for line in lines_of(SETUP):
        session.run(line)
    session.open(session.work)
    start = session.project
    for _ in range(250):
        job.fill_to(frame := frame + rng.choice((0, 0, 32, 200, 3000, 9000, 20000)))
        with suppress(UserError):
            session.run(rng.choice(lines_of(LINES)))
    for line in ("release Pad 60", "stop"):
        session.run(line)
    job.fill_to(frame + RATE)
    session.catch_up()

    assert job.renderer.faults() == []
    notes, ends = ({e.serial for _, e in events if isinstance(e, kind)} for kind in (Note, Release))
    assert notes <= ends
    audio = np.concatenate(blocks)
    assert roughness(audio) <= 0.01 * abs(audio).max()
    session.service(LooperService).flush()
    projects.save(session.project, tmp_path / "end")
    assert projects.load(tmp_path / "end") == session.project
    with suppress(UserError):
        while session.run("undo"):
            pass
    assert session.project.channels == start.channels
