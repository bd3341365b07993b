"""The sound engines and their parameters. Their DSP is in `engine.synths`, under the same names.

Projects store only what differs from these defaults, so the defaults are part of the file format.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from engine.model.errors import unknown
from engine.model.fields import Field
from engine.model.kinds import Amount, Choice, Number, NumberOrOff, Pitch, Place


@dataclass(frozen=True)
class Engine:
    name: str
    help: str
    params: Mapping[str, Field]
    melodic: bool  # a note is held for its step's length
    polyphonic: bool  # a note leaves earlier ones of other pitches ringing
    audible: bool = True  # it has a synth


def _engine(
    name: str, help_text: str, *params: Field, melodic: bool = False, polyphonic: bool = False
) -> Engine:
    level = Field("level", Number(-24, 12, "dB", click=0.5), 0.0, "Trim, ahead of any distortion")
    by_name = {param.name: param for param in (*params, level)}
    return Engine(name, help_text, by_name, melodic, polyphonic)


def _pitch(low: int, high: int, default: int) -> Field:
    return Field("pitch", Pitch(low, high), default, "The note played by steps that name none")


def _ms(name: str, low: float, high: float, default: float, help_text: str) -> Field:
    return Field(name, Number(low, high, "ms", log=True), default, help_text)


def _hz(name: str, low: float, high: float, default: float, help_text: str) -> Field:
    return Field(name, Number(low, high, "Hz", log=True), default, help_text)


def _amount(name: str, default: float, help_text: str) -> Field:
    return Field(name, Amount(), default, help_text)


def _choice(name: str, options: str, default: Any, help_text: str) -> Field:
    return Field(name, Choice(tuple(options.split())), default, help_text)


KICK = _engine(
    "kick",
    "A swept sine with a click",
    _pitch(19, 67, 31),
    _ms("decay", 30, 3000, 420, "Time to fall 60 dB, after the hold"),
    _ms("hold", 1, 300, 30, "Time at full level"),
    Field("sweep", Number(0, 48, "st"), 26, "How far above its note the kick starts"),
    _ms("sweep_time", 2, 200, 14, "Time for the sweep to halve"),
    _amount("click", 0.3, "Level of the beater"),
    _hz("tone", 400, 10000, 3000, "Colour of the beater"),
    _amount("drive", 0.2, "Squares the wave off"),
)

SNARE = _engine(
    "snare",
    "Two drum heads and the wires, or a clap",
    _pitch(36, 84, 54),
    _ms("decay", 20, 1000, 170, "Time for the heads to fall 60 dB"),
    Field("sweep", Number(0, 24, "st"), 7, "How far above their note the heads start"),
    _amount("snappy", 0.55, "From all heads to all wires"),
    _ms("noise_decay", 20, 2000, 260, "Time for the wires to fall 60 dB"),
    _hz("tone", 500, 10000, 3600, "Centre of the wires' noise"),
    _amount("resonance", 0.1, "Narrows the noise"),
    _amount("clap", 0.0, "Breaks the noise into hand claps, ever further apart"),
    _amount("drive", 0.15, "Thickens the whole"),
)

HIHAT = _engine(
    "hihat",
    "Six clashing square waves and noise",
    _pitch(36, 84, 56),
    _ms("decay", 10, 4000, 110, "Time to fall 60 dB, after the hold"),
    _ms("hold", 0.5, 300, 2, "Time at full level"),
    _ms("attack", 0.1, 60, 0.1, "Longer makes a shaker"),
    _amount("metal", 0.7, "From all noise to all metal"),
    _amount("spread", 0.5, "Moves the six oscillators against each other"),
    _hz("tone", 1000, 14000, 7200, "Lower edge of the sound; follows notes a little"),
    _amount("resonance", 0.3, "Rings at that edge"),
)

BIA_CLONE = _engine(
    "bia-clone",
    "Six oscillators and noise through a wavefolder",
    _pitch(19, 96, 43),
    _choice("mode", "skin liquid metal", "skin", "Additive, swept additive, or phase modulation"),
    _ms("decay", 20, 4000, 450, "Time to fall 60 dB"),
    _amount("attack", 0.45, "A noise burst at 0, a pop at 50%, a slow rise above"),
    _amount("morph", 0.15, "From sine through triangle and saw to square"),
    _amount("spread", 0.25, "Overtones from harmonic to prime ratios"),
    _amount("harmonics", 0.45, "Level and length of the overtones"),
    _amount("fold", 0.2, "Folds the wave back on itself"),
)

JUNO = _engine(
    "juno",
    "A polyphonic synthesizer with a stereo chorus",
    _pitch(12, 108, 48),
    _amount("saw", 1.0, "Level of the saw wave"),
    _amount("pulse", 0.0, "Level of the pulse wave"),
    Field("width", Amount(0.05, 0.5), 0.5, "Width of the pulse"),
    _amount("pwm", 0.0, "How far the LFO narrows the pulse"),
    _amount("sub", 0.0, "Level of a square wave an octave down"),
    _amount("noise", 0.0, "Level of the noise"),
    _hz("cutoff", 20, 20000, 1400, "Corner of the four-pole low-pass"),
    _amount("resonance", 0.15, "Rings at the cutoff"),
    Field("envelope", Amount(-1, 1), 0.3, "How far the envelope moves the cutoff; 100% is 7 oct"),
    _amount("tracking", 0.5, "How closely the cutoff follows the note"),
    _ms("attack", 1, 3000, 3, "Time to reach full level"),
    _ms("decay", 2, 12000, 900, "Time to close on the sustain level by 60 dB"),
    _amount("sustain", 0.6, "Level while the note is held"),
    _ms("release", 2, 12000, 350, "Time to fall 60 dB after the note"),
    _hz("lfo_rate", 0.1, 20, 2, "Speed of the LFO"),
    _amount("lfo_pitch", 0.0, "Vibrato; 100% is a semitone each way"),
    _amount("lfo_cutoff", 0.0, "How far the LFO moves the cutoff; 100% is 3 oct each way"),
    _choice("highpass", "off 154 339 720", "off", "Corner of the high-pass, in Hz"),
    _choice("chorus", "off I II I+II", "I", "Slow, faster, or a quick shallow warble"),
    melodic=True,
    polyphonic=True,
)

NEURO = _engine(
    "neuro",
    "Detuned saws and moving filters, over a sub",
    _pitch(12, 72, 36),
    Field("detune", Number(0, 100, "ct", click=2), 22, "Distance of the outer saws from the note"),
    _amount("sub", 0.7, "Level of the sine under the saws"),
    _hz("cutoff", 60, 12000, 600, "Corner of the low-pass"),
    _amount("resonance", 0.35, "Rings at the cutoff"),
    _amount("envelope", 0.3, "How far each note opens the filter; 100% is 5 oct"),
    _ms("decay", 20, 4000, 500, "Time for that opening to close by 60 dB"),
    _amount("movement", 0.35, "How far the LFO moves filter and notch"),
    _hz("lfo_rate", 0.1, 20, 2.5, "Speed of the LFO, which starts with each note"),
    _amount("notch", 0.6, "Depth of the notch"),
    _amount("drive", 0.5, "Distortion after the filters"),
    _ms("attack", 1, 1000, 3, "Time to reach full level"),
    _ms("release", 5, 3000, 90, "Time to fall 60 dB after the note"),
    melodic=True,
)

MAX_CUTS = 128  # slices of a sample: one for each step


def _place(name: str, default: float, help_text: str) -> Field:
    return Field(name, Place(), default, help_text)


SAMPLER = _engine(
    "sampler",
    "Plays audio files: whole, looped or in slices",
    _pitch(0, 127, 60),
    Field("root", Pitch(0, 127), 60, "The note at which the sample plays as it was recorded"),
    Field("tune", Number(-24, 24, "st", click=0.1), 0.0, "Added to every note"),
    _place("start", 0.0, "Where in the file a note starts"),
    _place("end", 1.0, "Where it ends, or loops back"),
    Field("slice", NumberOrOff(0, MAX_CUTS), 0, "Plays one slice, in place of start to end"),
    _choice("reverse", "off on", "off", "Plays from the end to the start"),
    _choice("gated", "off on", "off", "Ends with the note; otherwise the sample plays whole"),
    _choice("loop", "off on", "off", "Repeats for as long as the note is held"),
    _place("loop_start", 0.0, "Where the loop begins, if that is after the start"),
    _ms("crossfade", 1, 1000, 10, "Overlap at the loop's seam"),
    _choice("voices", "mono poly overlap", "poly", "A note cuts all others, its own pitch or none"),
    _ms("attack", 0.01, 5000, 0.01, "Time to reach full level"),
    _ms("decay", 2, 12000, 1000, "Time to close on the sustain level by 60 dB"),
    _amount("sustain", 1.0, "Level after the decay"),
    _ms("release", 2, 12000, 60, "Time to fall 60 dB after a gated or looped note"),
    _choice("filter", "lowpass highpass bandpass", "lowpass", "Two poles; off at its open end"),
    _hz("cutoff", 20, 20000, 20000, "Corner of the filter"),
    _amount("resonance", 0.0, "Rings at the cutoff"),
    Field("envelope", Amount(-1, 1), 0.0, "How far the envelope moves the cutoff; 100% is 7 oct"),
    polyphonic=True,
)

# Mod wheel, cutoff, resonance, attack, release, volume, pan and reverb, by convention.
_CONTROLLERS = (1, 74, 71, 73, 72, 7, 10, 91)
MIDI_SLOTS = range(1, len(_CONTROLLERS) + 1)
_MIDI_PARAMS = (
    _pitch(0, 127, 60),
    Field("channel", Number(1, 16, whole=True), 1, "The channel that it plays on"),
    Field("bank", NumberOrOff(-1, 16383), -1, "Bank select, sent ahead of the program"),
    Field("program", NumberOrOff(0, 128), 0, "Program change, from 1"),
    Field("bend", Amount(-1, 1), 0.0, "Pitch bend"),
    Field("pressure", NumberOrOff(-1, 127), -1, "Channel pressure"),
    Field("level", Number(-24, 12, "dB", click=0.5), 0.0, "Scales velocities"),
    *(
        field
        for slot, number in zip(MIDI_SLOTS, _CONTROLLERS, strict=True)
        for field in (
            Field(f"cc{slot}", Number(0, 119, whole=True), number, "A controller's number"),
            Field(f"value{slot}", NumberOrOff(-1, 127), -1, f"What is sent on cc{slot}"),
        )
    ),
)
MIDI = Engine(
    "midi",
    "Plays other gear through a MIDI port",
    {param.name: param for param in _MIDI_PARAMS},
    melodic=True,
    polyphonic=True,
    audible=False,
)

# Those that make a sound with no file and no other gear.
SYNTHS = {engine.name: engine for engine in (KICK, SNARE, HIHAT, BIA_CLONE, JUNO, NEURO)}
ENGINES = {**SYNTHS, SAMPLER.name: SAMPLER, MIDI.name: MIDI}


def engine_named(name: str) -> Engine:
    try:
        return ENGINES[name.lower()]
    except KeyError:
        raise unknown("engine", name, ENGINES) from None
