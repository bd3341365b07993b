"""Templates: the ranges within which randomising stays, so that a random kick is still a kick."""

from collections.abc import Mapping
from random import Random
from typing import Any

from engine.model.engines import SAMPLER
from engine.model.kinds import Pitch
from engine.model.sound import Sound

# A pair of values is a range along the parameter's fader. Parameters that a template
# leaves out go back to their defaults. `level` brings each to the loudness of the defaults.
Template = Mapping[str, tuple[Any, Any]]

# fmt: off
TEMPLATES: Mapping[str, Mapping[str, Template]] = {
    "kick": {
        "club": {"pitch": (28, 35), "decay": (220, 600), "hold": (10, 70), "sweep": (18, 34),
                 "sweep_time": (8, 22), "click": (0.1, 0.6), "tone": (1500, 6000),
                 "drive": (0.05, 0.45)},
        "boom": {"pitch": (26, 33), "decay": (700, 2000), "hold": (10, 120), "sweep": (6, 18),
                 "sweep_time": (5, 20), "click": (0, 0.3), "tone": (600, 2500), "drive": (0, 0.3),
                 "level": (1, 1)},
        "hard": {"pitch": (29, 37), "decay": (150, 450), "hold": (40, 140), "sweep": (28, 44),
                 "sweep_time": (10, 30), "click": (0.3, 0.9), "tone": (2500, 9000),
                 "drive": (0.55, 1), "level": (-2.5, -2.5)},
    },
    "snare": {
        "snare": {"pitch": (50, 60), "decay": (110, 260), "sweep": (2, 12), "snappy": (0.5, 0.78),
                  "noise_decay": (170, 400), "tone": (2200, 6500), "resonance": (0, 0.3),
                  "drive": (0.1, 0.35), "level": (-1, -1)},
        "clap": {"snappy": (0.9, 1), "noise_decay": (220, 600), "tone": (900, 2000),
                 "resonance": (0.25, 0.6), "clap": (0.45, 0.9), "drive": (0.15, 0.4),
                 "level": (-2.5, -2.5)},
        "rim": {"pitch": (64, 78), "decay": (45, 90), "sweep": (0, 8), "snappy": (0.1, 0.4),
                "noise_decay": (20, 70), "tone": (1500, 5000), "resonance": (0.3, 0.8),
                "drive": (0.3, 0.8), "level": (2, 2)},
    },
    "hihat": {
        "closed": {"pitch": (52, 66), "decay": (70, 160), "hold": (1, 6), "metal": (0.3, 1),
                   "spread": (0, 1), "tone": (5500, 10000), "resonance": (0.1, 0.5)},
        "open": {"pitch": (52, 66), "decay": (300, 900), "hold": (15, 70), "metal": (0.5, 0.95),
                 "spread": (0, 1), "tone": (5000, 8500), "resonance": (0.1, 0.4),
                 "level": (-7, -7)},
        "shaker": {"decay": (70, 200), "hold": (5, 25), "attack": (8, 28), "metal": (0, 0.2),
                   "tone": (3500, 8000), "resonance": (0, 0.5), "level": (-4.5, -4.5)},
    },
    "bia-clone": {
        "drum": {"pitch": (34, 55), "mode": ("skin", "liquid"), "decay": (260, 650),
                 "attack": (0.2, 0.5), "morph": (0, 0.4), "spread": (0, 0.7),
                 "harmonics": (0.15, 0.65), "fold": (0, 0.45)},
        "metal": {"pitch": (48, 76), "mode": ("metal", "metal"), "decay": (420, 1200),
                  "attack": (0.1, 0.5), "morph": (0, 0.4), "spread": (0.3, 1),
                  "harmonics": (0.3, 0.9), "fold": (0.1, 0.5), "level": (-4, -4)},
        "bass": {"pitch": (36, 36), "mode": ("skin", "skin"), "decay": (400, 1200),
                 "attack": (0.45, 0.55), "morph": (0.2, 1), "spread": (0, 0),
                 "harmonics": (0.1, 0.6), "fold": (0.1, 0.7), "level": (-1, -1)},
    },
    "juno": {
        "keys": {"saw": (0.7, 1), "pulse": (0.2, 0.9), "width": (0.2, 0.5), "pwm": (0, 0.5),
                 "sub": (0, 0.3), "cutoff": (450, 2200), "resonance": (0, 0.45),
                 "envelope": (0.15, 0.5), "attack": (1, 8), "decay": (600, 2000),
                 "sustain": (0.2, 0.45), "release": (150, 700), "lfo_rate": (0.4, 4),
                 "chorus": ("I", "II")},
        "pad": {"saw": (0.7, 1), "pulse": (0.3, 0.9), "pwm": (0.3, 0.9), "sub": (0, 0.3),
                "cutoff": (500, 3000), "resonance": (0, 0.35), "envelope": (0, 0.25),
                "attack": (150, 900), "decay": (1500, 6000), "sustain": (0.6, 1),
                "release": (900, 3500), "lfo_rate": (0.2, 1.5), "lfo_cutoff": (0, 0.2),
                "chorus": ("I", "II"), "level": (-2, -2)},
        "bass": {"saw": (0.6, 1), "pulse": (0.2, 0.8), "width": (0.25, 0.5),
                 "sub": (0.4, 1), "cutoff": (130, 500), "resonance": (0.05, 0.6),
                 "envelope": (0.25, 0.6), "attack": (1, 3), "decay": (300, 900),
                 "sustain": (0.35, 0.65), "release": (40, 140), "chorus": ("off", "off")},
    },
    "neuro": {
        "reese": {"detune": (14, 45), "sub": (0.65, 0.9), "cutoff": (350, 1500),
                  "resonance": (0.1, 0.45), "envelope": (0, 0.35), "decay": (300, 1500),
                  "movement": (0.1, 0.45), "lfo_rate": (0.2, 2), "notch": (0.3, 0.9),
                  "drive": (0.25, 0.7)},
        "wobble": {"detune": (6, 30), "sub": (0.6, 0.9), "cutoff": (250, 800),
                   "resonance": (0.4, 0.8), "envelope": (0, 0.15), "movement": (0.6, 1),
                   "lfo_rate": (2, 9), "notch": (0.2, 1), "drive": (0.45, 0.9),
                   "level": (-1, -1)},
        "stab": {"detune": (4, 30), "sub": (0.5, 0.9), "cutoff": (120, 400),
                 "resonance": (0.3, 0.75), "envelope": (0.5, 0.95), "decay": (150, 600),
                 "movement": (0, 0.2), "notch": (0, 0.7), "drive": (0.2, 0.8),
                 "release": (40, 150)},
    },
    "sampler": {
        "colour": {"tune": (-5, 5), "decay": (250, 3000), "sustain": (0, 1),
                   "cutoff": (900, 20000), "resonance": (0, 0.5), "envelope": (0, 0.3)},
        "pluck": {"decay": (120, 600), "sustain": (0, 0), "cutoff": (200, 1200),
                  "resonance": (0.2, 0.7), "envelope": (0.3, 0.8)},
        "swell": {"attack": (60, 900), "release": (300, 2500), "cutoff": (300, 2500),
                  "resonance": (0, 0.4), "envelope": (0.1, 0.5)},
    },
    "midi": {
        "timbre": {"value2": (20, 127), "value3": (0, 100), "value4": (0, 70), "value5": (10, 100)},
    },
}
# fmt: on

# What part of its file a sampler plays, and on which note, is no matter of timbre.
_FIT_TO_FILE = ("pitch", "root", "start", "end", "slice", "gated", "loop", "loop_start", "voices")


def template_name(sound: Sound) -> str:
    return sound.template or next(iter(TEMPLATES[sound.engine]))


def randomised(sound: Sound, rng: Random) -> Sound:
    """The sound with new values, drawn from its template, for all but its pinned parameters."""
    template = TEMPLATES[sound.engine][template_name(sound)]
    drawn = {}
    for name, param in sound.spec.params.items():
        if name in sound.pinned or (sound.spec.melodic and isinstance(param.kind, Pitch)):
            continue  # a melodic sound stays in tune with the others
        if sound.spec is SAMPLER and name in (*_FIT_TO_FILE, "level"):
            continue
        if sound.spec.audible:  # a midi sound stays on its channel and program
            drawn[name] = param.default
        if name in template:
            ends = [param.kind.position(end) for end in template[name]]
            drawn[name] = param.kind.at(rng.uniform(*ends))
    return sound.with_params(drawn).but(preset=None)
