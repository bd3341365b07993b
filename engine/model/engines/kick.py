"""The kick drum's parameters and templates."""

from engine.model.engines.interface import Engine, Template
from engine.model.engines.params import amount, by_name, hz, level, ms, pitch
from engine.model.fields import Field
from engine.model.kinds import Number

_PARAMS = by_name(
    pitch(19, 67, 31),
    ms("decay", 30, 3000, 420, "Time to fall 60 dB, after the hold"),
    ms("hold", 1, 300, 30, "Time at full level"),
    Field("sweep", Number(0, 48, "st"), 26, "How far above its note the kick starts"),
    ms("sweep_time", 2, 200, 14, "Time for the sweep to halve"),
    amount("click", 0.3, "Level of the beater"),
    hz("tone", 400, 10000, 3000, "Colour of the beater"),
    amount("drive", 0.2, "Squares the wave off"),
    level(),
)

# fmt: off
_TEMPLATES: dict[str, Template] = {
    "club": {"pitch": (28, 35), "decay": (220, 600), "hold": (10, 70), "sweep": (18, 34),
             "sweep_time": (8, 22), "click": (0.1, 0.6), "tone": (1500, 6000),
             "drive": (0.05, 0.45)},
    "boom": {"pitch": (26, 33), "decay": (700, 2000), "hold": (10, 120), "sweep": (6, 18),
             "sweep_time": (5, 20), "click": (0, 0.3), "tone": (600, 2500), "drive": (0, 0.3),
             "level": (1, 1)},
    "hard": {"pitch": (29, 37), "decay": (150, 450), "hold": (40, 140), "sweep": (28, 44),
             "sweep_time": (10, 30), "click": (0.3, 0.9), "tone": (2500, 9000),
             "drive": (0.55, 1), "level": (-2.5, -2.5)},
}
# fmt: on

KICK = Engine(
    "kick",
    "A swept sine with a click",
    _PARAMS,
    _TEMPLATES,
    gm_drum=36,
)
