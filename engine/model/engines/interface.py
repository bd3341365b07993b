"""The interface that every sound engine implements, apart from its DSP."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Any, ClassVar

from engine.model.fields import Field
from engine.model.kinds import Pitch

# Parameter values by name. A parameter that is left out has its default.
Params = Mapping[str, int | float | str]
# The range, along its fader, within which randomising keeps each parameter. `level` matches
# the template's loudness to that of the defaults.
Template = Mapping[str, tuple[Any, Any]]


@dataclass(frozen=True, eq=False)
class Engine:
    """A synth needs only to declare these fields. Other kinds of engine override the methods."""

    name: str
    help: str
    params: Mapping[str, Field]
    templates: Mapping[str, Template]  # the first is the default
    melodic: bool = False  # a note is held for its step's length
    polyphonic: bool = False  # a note leaves earlier ones of other pitches ringing
    # The parameters that Python reads when a note starts. The DSP reads the rest as it plays.
    read_at_start: frozenset[str] = frozenset({"pitch"})
    kept_by_presets: tuple[str, ...] = ()  # unless the preset brings a file of its own
    gm_drum: int | None = None  # its General MIDI drum note, if it is always a drum
    gm_program: int = 91  # the General MIDI program most like it, from 1; 91 is Polysynth
    headings: Mapping[str, str] = field(default_factory=dict)  # in the editor, by first parameter
    labels: Mapping[str, Mapping[Any, str]] = field(default_factory=dict)  # by parameter and value

    plays_files: ClassVar[bool] = False  # a sound's sample, layers and cuts
    sends_midi: ClassVar[bool] = False  # to the sound's port, in place of making audio

    @property
    def audible(self) -> bool:
        """Whether it makes audio, and so has DSP in `engine.synths`."""
        return not self.sends_midi

    def value(self, params: Params, name: str) -> Any:
        return params.get(name, self.params[name].default)

    def holds(self, params: Params) -> bool:
        """Whether a note lasts until it is released, rather than playing out."""
        return self.melodic

    def midi_note(self, params: Params, pitch: int | None) -> int:
        """The note that a MIDI export writes. `pitch` is None for the sound's own."""
        return round(float(self.value(params, "pitch"))) if pitch is None else pitch

    def midi_channel(self, params: Params) -> int | None:
        """The channel that it sends on, from 1. With None, an export chooses one."""
        return None

    def drum_note(self, params: Params, sound_name: str, suggested: int | None) -> int | None:
        """The General MIDI drum that a sound stands for, given the one that its name suggests."""
        return None if self.melodic else suggested or self.gm_drum

    def bend_param(self) -> str | None:
        """The parameter in which pitch bend is recorded."""
        return None

    def controller_param(self, params: Params, number: int) -> str | None:
        """The parameter in which a MIDI controller is recorded."""
        return None

    def is_randomised(self, name: str) -> bool:
        """A melodic sound keeps its pitch, to stay in tune with the others."""
        return not (self.melodic and isinstance(self.params[name].kind, Pitch))

    def random_params(self, template: str, pinned: Collection[str], rng: Random) -> Params:
        """New values within a template. Parameters that it leaves out return to their defaults."""
        ranges, drawn = self.templates[template], {}
        for name, param in self.params.items():
            if name in pinned or not self.is_randomised(name):
                continue
            drawn[name] = param.default
            if name in ranges:
                ends = [param.kind.position(end) for end in ranges[name]]
                drawn[name] = param.kind.at(rng.uniform(*ends))
        return drawn
