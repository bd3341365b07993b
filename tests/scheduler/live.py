"""The live scheduler with a device that the test drives, so that no test depends on timing."""

from pathlib import Path

import numpy as np

from engine.commands.session import Session
from engine.looper.take_store import RenderTakes
from engine.scheduler.cue_queue import CueQueue
from engine.scheduler.file_loader import FileLoader
from engine.scheduler.look_ahead import LookAhead
from engine.scheduler.mixer import Mixer
from engine.storage.work import Work
from tests.studio import RATE

AHEAD = 1440  # frames: 30 ms


class Live:
    """To its session it is the machine."""

    def __init__(self, project, block=64, ahead=AHEAD, heard=None):
        self.mixer, self.cue_queue = Mixer(RATE), CueQueue()
        self.scheduler = LookAhead(self.mixer, self.cue_queue)
        self.block, self.ahead, self.frame = block, ahead, 0
        self.events, self._blocks = [], []
        self.scheduler.listener = self.events.extend
        self._loader = FileLoader(self.mixer, self.scheduler.take_now)
        self.session = Session(Work(project), self)
        self.session.services.append(RenderTakes(self.scheduler.looper, heard, 0, lambda: None))

    def do(self, lines):
        for line in lines.strip().split("\n"):
            self.session.run(line, Path())
        return self

    def play_to(self, frame, *, stalled=False):
        while self.frame < frame:
            if not stalled:
                self.scheduler.advance(self.frame + self.block + self.ahead)
            self._blocks.append(np.empty((self.block, 2), np.float32))
            self.mixer.core.process(self._blocks[-1])
            self.frame += self.block
        return self

    @property
    def audio(self):
        return np.concatenate(self._blocks)[self.mixer.latency :]

    @property
    def left(self):
        return self.audio[:, 0].astype(float)

    def post(self, *batch):
        self._loader.load_for(batch)
        self.scheduler.take_now(batch)

    def sequencer_state(self):
        return self.scheduler.sequencer.state()

    def reports(self):
        return self.scheduler.reports()

    def keep(self, work):
        return None

    def seconds(self):
        return self.frame / RATE

    def heard_tick(self):
        return self.scheduler.sequencer.position
