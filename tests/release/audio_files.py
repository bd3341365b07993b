"""The audio that the released projects play. It is generated, so that none need be stored."""

import re
import shutil
from pathlib import Path

import numpy as np
import soundfile

from tests.release.fingerprint import noise

PROJECTS = Path(__file__).parent / "projects"
RATE = 48000


def _phrase(seconds, rate, seed, channels=2, notes_a_second=4):
    """Plucked notes that glide, with some noise. No stretch of it is like another."""
    time = np.arange(round(seconds * rate)) / rate
    note, age = np.divmod(time * notes_a_second, 1)
    hz = 330 * 2 ** noise(int(note[-1]) + 1, seed)[note.astype(int)]
    phase = 2 * np.pi * hz * (age + 0.1 * age**2) / notes_a_second
    sides = [
        np.sin(phase) + 0.4 * np.sin((2 + side) * phase) + 0.2 * noise(len(time), (seed, side))
        for side in range(channels)
    ]
    return 0.2 * np.exp(-4 * age)[:, None] * np.stack(sides, axis=1)


def _write(path, frames, rate):
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, np.rint(frames * 32767).astype(np.int16), rate)


def write_samples(folder):
    _write(folder / "soft.wav", _phrase(0.5, RATE, 1, 1, 2), RATE)
    _write(folder / "hard.wav", _phrase(0.5, 44100, 2, 2, 2), 44100)
    _write(folder / "break.wav", _phrase(2, RATE, 3), RATE)
    _write(folder / "clip.wav", _phrase(3, 44100, 4, 1, 3), 44100)
    _write(folder / "input.wav", _phrase(12, RATE, 5, 2, 3), RATE)


def write_projects(folder):
    """Copies the saved projects, and gives them their samples and their takes of one bar."""
    write_samples(folder)
    for project in PROJECTS.glob("*.stepdeck"):
        shutil.copy(project, folder)
        for take in re.findall(r'"([\w-]+\.loops/[\w-]+\.wav)"', project.read_text("utf-8")):
            _write(folder / take, _phrase(2, RATE, take), RATE)
