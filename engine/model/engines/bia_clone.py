"""The parameters and templates of `bia-clone`, a percussion synth."""

from engine.model.engines.interface import Engine, Template
from engine.model.engines.params import amount, by_name, choice, level, ms, pitch

_PARAMS = by_name(
    pitch(19, 96, 43),
    choice("mode", "skin liquid metal", "skin", "Additive, swept additive, or phase modulation"),
    ms("decay", 20, 4000, 450, "Time to fall 60 dB"),
    amount("attack", 0.45, "A noise burst at 0, a pop at 50%, a slow rise above"),
    amount("morph", 0.15, "From sine through triangle and saw to square"),
    amount("spread", 0.25, "Overtones from harmonic to prime ratios"),
    amount("harmonics", 0.45, "Level and length of the overtones"),
    amount("fold", 0.2, "Folds the wave back on itself"),
    level(),
)

# fmt: off
_TEMPLATES: dict[str, Template] = {
    "drum": {"pitch": (34, 55), "mode": ("skin", "liquid"), "decay": (260, 650),
             "attack": (0.2, 0.5), "morph": (0, 0.4), "spread": (0, 0.7),
             "harmonics": (0.15, 0.65), "fold": (0, 0.45)},
    "metal": {"pitch": (48, 76), "mode": ("metal", "metal"), "decay": (420, 1200),
              "attack": (0.1, 0.5), "morph": (0, 0.4), "spread": (0.3, 1),
              "harmonics": (0.3, 0.9), "fold": (0.1, 0.5), "level": (-4, -4)},
    "bass": {"pitch": (36, 36), "mode": ("skin", "skin"), "decay": (400, 1200),
             "attack": (0.45, 0.55), "morph": (0.2, 1), "spread": (0, 0),
             "harmonics": (0.1, 0.6), "fold": (0.1, 0.7), "level": (-1, -1)},
}
# fmt: on

BIA_CLONE = Engine(
    "bia-clone",
    "Six oscillators and noise through a wavefolder",
    _PARAMS,
    _TEMPLATES,
)
