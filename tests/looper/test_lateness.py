"""What a rig allows for: an input that comes late, and a performer who hears late."""

import numpy as np
import pytest

from engine.jit.compiler import kernel
from engine.looper.sources import LiveInput
from engine.model.project import Project
from engine.realtime import sources
from engine.render.job import Render
from engine.sequencer import cues
from engine.sequencer.events import Note
from tests.looper.takes import BAR, BEAT, bar, noise, same
from tests.studio import RATE

BLOCK = 480


@kernel(np.int64, np.int64, np.int64, np.float64)
def _deliver(source, frames, count, time):
    sources.deliver(sources.source_at(source), frames, frames + 4, 2, count, time)


def delivered(source, frames, frame):
    """As an input's callback would, at the time of some frame."""
    _deliver(source.address, frames.ctypes.data, len(frames), frame / RATE)


class Stage:
    """A render that is filled a block at a time, as a device would."""

    def __init__(self, heard=None):
        self.blocks, self.events = [], []
        self.job = Render(Project(), RATE, BLOCK, lambda frames: None, heard=heard)
        self.renderer, self.run = self.job.renderer, self.job.session.run
        self.renderer.listener = self.events.extend

    @property
    def frame(self):
        return len(self.blocks) * BLOCK

    @property
    def audio(self):
        return np.concatenate(self.blocks)[self.renderer.mixer.latency :]

    def play_to(self, frame, then=lambda: None):
        while self.frame < frame:
            self.blocks.append(np.zeros((BLOCK, 2), np.float32))
            self.renderer.mixer.core.block.record["began"] = (self.frame - BLOCK) / RATE
            self.renderer.fill(self.blocks[-1])
            then()


def test_an_input_on_a_thread_of_its_own_is_lined_up_by_its_age():
    """It delivers 700 frames at a time, which were heard 3000 frames after they were played."""
    stage, heard, delay = Stage(), noise(4), 3000
    source = LiveInput(RATE, 1)
    stage.renderer.looper.ports.set_input(source)
    source.round_trip = (delay + 700) / RATE
    late = np.pad(heard, ((delay, 0), (0, 0)))

    def deliver():
        while (now := source.count + 700) <= stage.frame:
            delivered(source, late[source.count : now], now)

    for frame, line in ((0, "channel add L audio"), (0, "play"), (BEAT, "loop record")):
        stage.play_to(frame, deliver)
        stage.run(line)
    stage.play_to(BAR + BEAT, deliver)
    stage.run("loop play")
    stage.play_to(3 * BAR + BLOCK, deliver)
    same(bar(stage.audio, 2), bar(heard, 1))


def test_a_take_has_silence_for_a_frozen_input_and_goes_on_in_its_place():
    stage, heard, gap = Stage(), noise(4), range(BAR + BEAT, BAR + 2 * BEAT)
    source = LiveInput(RATE, 1)
    stage.renderer.looper.ports.set_input(source)
    source.round_trip = 0

    def deliver():
        if stage.frame not in gap:
            delivered(source, heard[stage.frame - BLOCK : stage.frame], stage.frame - BLOCK)

    for line in ("channel add L audio", "set channel L bars 1", "play"):
        stage.run(line)
    stage.play_to(BEAT, deliver)
    stage.run("loop record")
    stage.play_to(3 * BAR + BLOCK, deliver)
    same(bar(stage.audio, 2, 0.24), bar(heard, 1, 0.24))
    assert not bar(stage.audio, 2.3, 0.2).any()
    same(bar(stage.audio, 2.56, 0.44), bar(heard, 1.56, 0.44))


@pytest.mark.parametrize(("late", "recorded"), [(0.07, 1), (0.09, 2)])
def test_a_press_just_after_a_bar_line_is_heard_counts_for_that_line(late, recorded):
    heard = noise(5)
    stage = Stage(heard)
    timing = stage.renderer.looper.timing
    timing.latency, timing.grace = 0.02, 0.06
    stage.run("channel add L audio"), stage.run("play")
    for line in (1, 2):
        stage.play_to(line * BAR + late * RATE)
        stage.run("loop cycle")
    stage.play_to(5 * BAR + BLOCK)
    same(bar(stage.audio, 4), bar(heard, recorded))


def test_a_note_is_written_where_the_performer_heard_the_music():
    stage = Stage()
    stage.renderer.looper.timing.latency = 0.04
    for line in ("strip add S", "sound add S Kick kick", "channel add M midi", "loop record"):
        stage.run(line)
    stage.play_to(BEAT + 0.04 * RATE)
    stage.run("hit Kick"), stage.run("loop play")
    stage.play_to(2 * BAR)
    frames = [frame for frame, event in stage.events if isinstance(event, Note)]
    assert frames == [BEAT + 0.04 * RATE, BAR + BEAT]


def test_a_loop_stays_with_a_leader_whose_clock_wobbles():
    heard = np.zeros((BAR, 2), np.float32)
    heard[1000] = 0.25
    stage, dice = Stage(heard), np.random.default_rng(0)

    def steer():
        wobble = dice.uniform(-200, 200)  # ticks: a millisecond
        tick = stage.renderer.sequencer.quarter_notes.ticks(stage.frame) * 1.001 + wobble
        stage.job.post(cues.Steer(120.12, 120, tick, stage.frame))

    for line in ("channel add L audio", "set channel L bars 1", "loop record"):
        stage.run(line)
    stage.play_to(11.5 * BAR, steer)
    clicks = np.flatnonzero(stage.audio[:, 0] > 0.1)
    assert abs(clicks - 1000 - np.arange(1, 12) * BAR / 1.001).max() < 48
