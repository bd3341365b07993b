"""One note of one sound, by itself: for its export, and for its pictures.

The compiled callback renders it without the GIL, so a rig's scheduler runs on meanwhile.
"""

import math
from typing import Any

import numpy as np

from engine.commands.sounds.shapes import SOUND_RATE
from engine.model.errors import UserError
from engine.model.harmony.arp import Arp
from engine.model.pattern import Pattern
from engine.model.project import Project, Strip
from engine.model.sound import Sound
from engine.scheduler.block_renderer import BlockRenderer
from engine.scheduler.file_loader import FileLoader
from engine.scheduler.loading import mixer_class
from engine.sequencer import cues
from engine.sequencer.clock import next_multiple

_BLOCK = 512  # frames, as is the next
_AT_ONCE = 64 * _BLOCK
_LONGEST = 30  # seconds
_HEADROOM = 8  # it is rendered this much quieter, to stay clear of the limiter
_SILENCE = 1e-4  # of the peak


def render_sound(project: Project, sound: Sound) -> np.ndarray[Any, Any]:
    """The sound's own pitch at full velocity, held for a beat, until it has died away."""
    dry = sound.but(mute=False, reverb=0.0, delay=0.0, duck_source=None, arp=Arp())
    strip = Strip("", "", "", volume=2 / _HEADROOM, sounds=(dry,), patterns=(Pattern("", ""),))
    renderer = BlockRenderer(mixer_class()(SOUND_RATE))
    alone = Project(bpm=project.bpm, key=project.key, scala=project.scala, strips=(strip,))
    batch = cues.SetProject(alone), cues.Hit(sound.id, velocity=1)
    longest: float = _LONGEST
    if sound.spec.plays_files:
        faults, loaded = (
            FileLoader(renderer.mixer, renderer.inbox.append).load_for(batch),
            renderer.mixer.samples,
        )
        if faults or not loaded:
            raise UserError(faults[0] if faults else f"{sound.name} has no sample")
        longest += max(sample.frames for sample in loaded.values()) / SOUND_RATE
    renderer.inbox.append(batch)
    blocks: list[np.ndarray[Any, Any]] = []
    length = next_multiple(math.ceil(longest * SOUND_RATE), _BLOCK)
    while len(blocks) * _AT_ONCE < length:
        blocks.append(np.empty((_AT_ONCE, 2), np.float32))
        renderer.fill(blocks[-1])
        if (
            not renderer.mixer.voice_count
        ):  # the tail is for the latency, the chorus and the filters
            ended = next_multiple(max(renderer.mixer.core.count("last_voiced"), 1), _BLOCK)
            length = min(length, ended + 3 * _BLOCK)
    frames: np.ndarray[Any, Any] = (
        np.concatenate(blocks)[renderer.mixer.latency : length] * _HEADROOM
    )
    levels = abs(frames).max(axis=1)
    loud = np.flatnonzero(levels >= levels.max() * _SILENCE)
    frames = frames[: max(loud[-1] + 1, _BLOCK)]
    frames /= max(levels.max(), 1)
    frames[-_BLOCK // 4 :] *= np.linspace(1, 0, _BLOCK // 4, dtype=np.float32)[:, None]
    return frames
