"""The sampler's parameters and templates."""

from engine.model.engines.interface import Engine, Params, Template
from engine.model.engines.params import amount, by_name, choice, hz, level, ms, pitch
from engine.model.fields import Field
from engine.model.kinds import Amount, Number, NumberOrOff, Pitch, Place

MAX_CUTS = 128  # slices of a sample: one for each step
_FIRST_SLICE = 36  # the MIDI note on which other samplers start a sliced loop
_REGION = ("start", "end", "slice", "loop_start")  # which part of the file plays
_NOT_TIMBRE = ("pitch", "root", "gated", "loop", "voices", "level", *_REGION)


class Sampler(Engine):
    plays_files = True

    def holds(self, params: Params) -> bool:
        return "on" in (params.get("gated"), params.get("loop"))

    def midi_note(self, params: Params, pitch: int | None) -> int:
        """Each slice has a note of its own."""
        if number := round(float(self.value(params, "slice"))):
            return min(_FIRST_SLICE + number - 1, 127)
        return super().midi_note(params, pitch)

    def is_randomised(self, name: str) -> bool:
        return name not in _NOT_TIMBRE


def _place(name: str, default: float, help_text: str) -> Field:
    return Field(name, Place(), default, help_text)


_PARAMS = by_name(
    pitch(0, 127, 60),
    Field("root", Pitch(0, 127), 60, "The note at which the sample plays as it was recorded"),
    Field("tune", Number(-24, 24, "st", click=0.1), 0.0, "Added to every note"),
    _place("start", 0.0, "Where in the file a note starts"),
    _place("end", 1.0, "Where it ends, or loops back"),
    Field("slice", NumberOrOff(0, MAX_CUTS), 0, "Plays one slice, in place of start to end"),
    choice("reverse", "off on", "off", "Plays from the end to the start"),
    choice("gated", "off on", "off", "Ends with the note; otherwise the sample plays whole"),
    choice("loop", "off on", "off", "Repeats for as long as the note is held"),
    _place("loop_start", 0.0, "Where the loop begins, if that is after the start"),
    ms("crossfade", 1, 1000, 10, "Overlap at the loop's seam"),
    choice("voices", "mono poly overlap", "poly", "A note cuts all others, its own pitch or none"),
    ms("attack", 0.01, 5000, 0.01, "Time to reach full level"),
    ms("decay", 2, 12000, 1000, "Time to close on the sustain level by 60 dB"),
    amount("sustain", 1.0, "Level after the decay"),
    ms("release", 2, 12000, 60, "Time to fall 60 dB after a gated or looped note"),
    choice("filter", "lowpass highpass bandpass", "lowpass", "Two poles; off at its open end"),
    hz("cutoff", 20, 20000, 20000, "Corner of the filter"),
    amount("resonance", 0.0, "Rings at the cutoff"),
    Field("envelope", Amount(-1, 1), 0.0, "How far the envelope moves the cutoff; 100% is 7 oct"),
    level(),
)

# fmt: off
_TEMPLATES: dict[str, Template] = {
    "colour": {"tune": (-5, 5), "decay": (250, 3000), "sustain": (0, 1),
               "cutoff": (900, 20000), "resonance": (0, 0.5), "envelope": (0, 0.3)},
    "pluck": {"decay": (120, 600), "sustain": (0, 0), "cutoff": (200, 1200),
              "resonance": (0.2, 0.7), "envelope": (0.3, 0.8)},
    "swell": {"attack": (60, 900), "release": (300, 2500), "cutoff": (300, 2500),
              "resonance": (0, 0.4), "envelope": (0.1, 0.5)},
}
# fmt: on

SAMPLER = Sampler(
    "sampler",
    "Plays audio files: whole, looped or in slices",
    _PARAMS,
    _TEMPLATES,
    polyphonic=True,
    read_at_start=frozenset({"pitch", "reverse", "gated", "loop", "crossfade", "voices", *_REGION}),
    kept_by_presets=("pitch", "root", *_REGION),
)
