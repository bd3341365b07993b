"""Building projects by command and rendering them in memory, as a script would."""

from dataclasses import dataclass, field

import numpy as np

from engine.model.project import Project
from engine.render import script
from engine.render.job import Render
from engine.sequencer.events import Note

RATE = 48000
STEP = RATE // 8  # frames, at the default 120 BPM


@dataclass(frozen=True)
class Played:
    frame: int
    sound: str
    step: int | None
    pitch: int | None
    velocity: float


@dataclass
class Take:
    audio: np.ndarray  # frames by sides
    notes: list[Played]
    answers: list
    warnings: list[str]
    project: Project  # as the script left it
    events: list = field(default_factory=list)  # all that the mixer was told, with frames

    @property
    def left(self):
        return self.audio[:, 0].astype(float)

    def of(self, sound, what="frame"):
        return [getattr(note, what) for note in self.notes if note.sound == sound]

    def when(self, sound):
        """A sound's onsets, in steps from 0 at the default tempo and rate."""
        return [frame / STEP for frame in self.of(sound)]

    def all(self, kind):
        """The events of one class, each with its time in steps."""
        return [(frame / STEP, event) for frame, event in self.events if isinstance(event, kind)]


class Studio:
    """A stopped session. `take` renders its project afresh, and leaves it as it was."""

    def __init__(self, project=None):
        self.session = Render(project or Project(), RATE, 256, lambda frames: None).session

    @property
    def project(self):
        return self.session.project

    def do(self, lines):
        """Runs commands, one a line, and returns the last answer."""
        return [self.session.run(line) for line in lines.strip().split("\n")][-1]

    def add(self, name, engine, steps="", strip="Strip", **params):
        if strip not in [existing.name for existing in self.project.strips]:
            self.do(f"strip add {strip}")
        self.do(f"sound add {strip} {name} {engine}")
        if steps:
            self.do(f"steps {name} {steps}")
        for param, value in params.items():
            self.do(f"set param {name} {param} {value}")
        return self

    def take(self, commands="", *, bars=1, tail=0, rate=RATE, block=1024):
        blocks, notes, told = [], [], []

        def listen(events):
            told.extend(events)
            notes.extend(
                Played(frame, event.sound.name, event.step, event.pitch, event.velocity)
                for frame, event in events
                if isinstance(event, Note)
            )

        job = Render(self.project, rate, block, lambda frames: blocks.append(frames.copy()))
        job.renderer.listener = listen
        done = job.run(script.parse(commands), bars, tail)
        audio, project = np.concatenate(blocks), job.session.project
        return Take(audio, notes, done.answers, done.warnings, project, told)
