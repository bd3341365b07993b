"""The parameters and templates of `juno`, a polysynth."""

from engine.model.engines.interface import Engine, Template
from engine.model.engines.params import amount, by_name, choice, hz, level, ms, pitch
from engine.model.fields import Field
from engine.model.kinds import Amount

_PARAMS = by_name(
    pitch(12, 108, 48),
    amount("saw", 1.0, "Level of the saw wave"),
    amount("pulse", 0.0, "Level of the pulse wave"),
    Field("width", Amount(0.05, 0.5), 0.5, "Width of the pulse"),
    amount("pwm", 0.0, "How far the LFO narrows the pulse"),
    amount("sub", 0.0, "Level of a square wave an octave down"),
    amount("noise", 0.0, "Level of the noise"),
    hz("cutoff", 20, 20000, 1400, "Corner of the four-pole low-pass"),
    amount("resonance", 0.15, "Rings at the cutoff"),
    Field("envelope", Amount(-1, 1), 0.3, "How far the envelope moves the cutoff; 100% is 7 oct"),
    amount("tracking", 0.5, "How closely the cutoff follows the note"),
    ms("attack", 1, 3000, 3, "Time to reach full level"),
    ms("decay", 2, 12000, 900, "Time to close on the sustain level by 60 dB"),
    amount("sustain", 0.6, "Level while the note is held"),
    ms("release", 2, 12000, 350, "Time to fall 60 dB after the note"),
    hz("lfo_rate", 0.1, 20, 2, "Speed of the LFO"),
    amount("lfo_pitch", 0.0, "Vibrato; 100% is a semitone each way"),
    amount("lfo_cutoff", 0.0, "How far the LFO moves the cutoff; 100% is 3 oct each way"),
    choice("highpass", "off 154 339 720", "off", "Corner of the high-pass, in Hz"),
    choice("chorus", "off I II I+II", "I", "Slow, faster, or a quick shallow warble"),
    level(),
)

# fmt: off
_TEMPLATES: dict[str, Template] = {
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
}
# fmt: on

JUNO = Engine(
    "juno",
    "A polyphonic synthesizer with a stereo chorus",
    _PARAMS,
    _TEMPLATES,
    melodic=True,
    polyphonic=True,
    headings={
        "pitch": "Oscillators",
        "cutoff": "Filter",
        "attack": "Envelope",
        "lfo_rate": "LFO",
        "highpass": "Output",
    },
    labels={"highpass": {corner: f"{corner} Hz" for corner in ("154", "339", "720")}},
)
