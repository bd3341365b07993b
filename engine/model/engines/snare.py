"""The snare drum's parameters and templates."""

from engine.model.engines.interface import Engine, Template
from engine.model.engines.params import amount, by_name, hz, level, ms, pitch
from engine.model.fields import Field
from engine.model.kinds import Number

_PARAMS = by_name(
    pitch(36, 84, 54),
    ms("decay", 20, 1000, 170, "Time for the heads to fall 60 dB"),
    Field("sweep", Number(0, 24, "st"), 7, "How far above their note the heads start"),
    amount("snappy", 0.55, "From all heads to all wires"),
    ms("noise_decay", 20, 2000, 260, "Time for the wires to fall 60 dB"),
    hz("tone", 500, 10000, 3600, "Centre of the wires' noise"),
    amount("resonance", 0.1, "Narrows the noise"),
    amount("clap", 0.0, "Breaks the noise into hand claps, ever further apart"),
    amount("drive", 0.15, "Thickens the whole"),
    level(),
)

# fmt: off
_TEMPLATES: dict[str, Template] = {
    "snare": {"pitch": (50, 60), "decay": (110, 260), "sweep": (2, 12), "snappy": (0.5, 0.78),
              "noise_decay": (170, 400), "tone": (2200, 6500), "resonance": (0, 0.3),
              "drive": (0.1, 0.35), "level": (-1, -1)},
    "clap": {"snappy": (0.9, 1), "noise_decay": (220, 600), "tone": (900, 2000),
             "resonance": (0.25, 0.6), "clap": (0.45, 0.9), "drive": (0.15, 0.4),
             "level": (-2.5, -2.5)},
    "rim": {"pitch": (64, 78), "decay": (45, 90), "sweep": (0, 8), "snappy": (0.1, 0.4),
            "noise_decay": (20, 70), "tone": (1500, 5000), "resonance": (0.3, 0.8),
            "drive": (0.3, 0.8), "level": (2, 2)},
}
# fmt: on

SNARE = Engine(
    "snare",
    "Two drum heads and the wires, or a clap",
    _PARAMS,
    _TEMPLATES,
    gm_drum=38,
)
