"""The parameters and templates of `neuro`, a bass synth."""

from engine.model.engines.interface import Engine, Template
from engine.model.engines.params import amount, by_name, hz, level, ms, pitch
from engine.model.fields import Field
from engine.model.kinds import Number

_PARAMS = by_name(
    pitch(12, 72, 36),
    Field("detune", Number(0, 100, "ct", click=2), 22, "Distance of the outer saws from the note"),
    amount("sub", 0.7, "Level of the sine under the saws"),
    hz("cutoff", 60, 12000, 600, "Corner of the low-pass"),
    amount("resonance", 0.35, "Rings at the cutoff"),
    amount("envelope", 0.3, "How far each note opens the filter; 100% is 5 oct"),
    ms("decay", 20, 4000, 500, "Time for that opening to close by 60 dB"),
    amount("movement", 0.35, "How far the LFO moves filter and notch"),
    hz("lfo_rate", 0.1, 20, 2.5, "Speed of the LFO, which starts with each note"),
    amount("notch", 0.6, "Depth of the notch"),
    amount("drive", 0.5, "Distortion after the filters"),
    ms("attack", 1, 1000, 3, "Time to reach full level"),
    ms("release", 5, 3000, 90, "Time to fall 60 dB after the note"),
    level(),
)

# fmt: off
_TEMPLATES: dict[str, Template] = {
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
}
# fmt: on

NEURO = Engine(
    "neuro",
    "Detuned saws and moving filters, over a sub",
    _PARAMS,
    _TEMPLATES,
    melodic=True,
    gm_program=40,  # Synth Bass 2
    headings={
        "pitch": "Oscillators",
        "cutoff": "Filter",
        "movement": "Movement",
        "drive": "Output",
    },
)
