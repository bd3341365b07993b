"""Renders with an input, and signals to give them."""

import numpy as np

from engine.commands.looper.service import LooperService
from engine.model.project import Project
from engine.render import script
from engine.render.job import Render
from tests.studio import RATE, Take

BEAT = RATE // 2  # frames, at the default 120 BPM
BAR = 4 * BEAT
SEAM = 240  # frames
EXACT = 1e-6


def noise(bars, seed=0, frames=BAR):
    return np.random.default_rng(seed).uniform(-0.1, 0.1, (bars * frames, 2)).astype(np.float32)


def sine(seconds, hz=220.3, level=0.2):
    wave = level * np.sin(2 * np.pi * hz * np.arange(round(seconds * RATE)) / RATE + 1)
    return np.stack([wave, wave], axis=1).astype(np.float32)


def bar(audio, first, count=1):
    """Some bars, counted from 0, without the seam at their end."""
    return audio[round(first * BAR) : round((first + count) * BAR) - SEAM]


def same(one, other):
    np.testing.assert_allclose(one, other, atol=EXACT, rtol=0)


def roughness(audio):
    """The largest second difference: tiny for a low sine, and as large as any click in one."""
    return abs(np.diff(audio[:, 0].astype(float), 2)).max()


def played(commands, heard=None, *, bars, project=None, block=1024, rate=RATE, tail=0):
    """Commands may be parted by semicolons."""
    blocks, events = [], []
    job = Render(project or Project(), rate, block, lambda b: blocks.append(b.copy()), heard=heard)
    job.renderer.listener = events.extend
    done = job.run(script.parse(commands.replace(";", "\n")), bars, tail)
    job.session.catch_up()
    job.session.service(LooperService).flush()
    return Take(
        np.concatenate(blocks), [], done.answers, done.warnings, job.session.project, events
    )
