"""A thousand passes at a tempo whose bar is no whole number of frames."""

import numpy as np

from engine.model.project import Project
from engine.render import script
from engine.render.job import Render
from engine.sequencer.events import Note

PASSES, RATE = 1000, 8000
SCRIPT = """
set project bpm 133
strip add S
sound add S Steps midi
sound add S Looped midi
steps Steps x...............
channel add Audio audio
loop record
channel add Notes midi
loop record
@0 hit Looped 60
@3 loop play Audio
@3 loop play Notes
"""


def test_loops_stay_on_the_sequencers_own_frames():
    heard = np.zeros((RATE, 2), np.float32)
    heard[0] = 0.25
    clicks, notes, done = [], {"Steps": [], "Looped": []}, 0

    def write(frames):
        nonlocal done
        clicks.extend(done + np.flatnonzero(abs(frames[:, 0]) > 0.001))
        done += len(frames)

    def listen(events):
        for frame, event in events:
            if isinstance(event, Note):
                notes[event.sound.name].append(frame)

    job = Render(Project(), RATE, 1 << 14, write, heard=heard)
    job.renderer.listener = listen
    job.run(script.parse(SCRIPT), PASSES + 1)
    assert len(clicks) == PASSES
    assert clicks == notes["Steps"][1:] == notes["Looped"][1:]
    assert clicks[-1] - PASSES * clicks[0] == 90  # what a loop that only repeated would be out by
