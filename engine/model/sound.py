"""A sound: an engine with its settings, and its channel in the mix."""

from collections.abc import Sequence
from random import Random
from typing import Annotated, Any

from engine.model.engines import ENGINES, Engine
from engine.model.engines.interface import Params
from engine.model.fields import Value
from engine.model.harmony.arp import Arp
from engine.model.kinds import Amount, Choice, FilePath, Number, Switch, Text, clamp
from engine.model.layers import Layer
from engine.model.pattern import Step
from engine.model.scales import KEYS
from engine.model.step_sources import DEFAULT_STEP_SOURCE, STEP_SOURCES
from engine.model.step_sources.interface import StepSource
from engine.model.step_sources.turing import Turing

MAX_DISTORTIONS = 6
CURVES = ("soft", "hard", "tube", "fold", "rectify", "crush")
EQ_GAIN = Number(-12, 12, "dB", click=0.5)


class _OwnSwing(Number):
    def read(self, word: str) -> Any:
        """Off is straight, whatever the project's swing."""
        return float(self.low) if word.strip().lower() in ("off", "none") else super().read(word)


class Distortion(Value, frozen=True):
    curve: Annotated[str, Choice(CURVES), "The shape that bends the wave"] = "soft"
    drive: Annotated[float, Amount(), "How hard the curve is hit"] = 0.4
    mix: Annotated[float, Amount(), "From clean to wholly distorted"] = 1.0
    level: Annotated[float, Number(-24, 12, "dB", click=0.5), "Output trim"] = 0.0


class Route(Value, frozen=True):
    """Carries each step's mod value to an engine parameter."""

    param: str
    depth: Annotated[float, Amount(), "At 100%, full mod moves half the parameter's range"] = 0.5
    bipolar: Annotated[bool, Switch(), "Off ignores negative mod values"] = False


class Sound(Value, frozen=True):
    id: str
    name: str
    engine: str
    preset: str | None = None  # the one last loaded or saved
    params: Params = {}  # only those that differ from the engine's defaults
    pinned: tuple[str, ...] = ()  # parameters that randomising leaves alone
    template: str | None = None  # None is the engine's first
    distortion: tuple[Distortion, ...] = ()
    routes: tuple[Route, ...] = ()
    mute: Annotated[bool, Switch(), "Silences the sound"] = False
    volume: Annotated[float, Amount(), "Level within the strip"] = 1.0
    pan: Annotated[float, Amount(-1, 1, click=0.1), "From left to right"] = 0.0
    low: Annotated[float, EQ_GAIN, "Shelf below 250 Hz"] = 0.0
    mid: Annotated[float, EQ_GAIN, "Bell at 1 kHz"] = 0.0
    high: Annotated[float, EQ_GAIN, "Shelf above 8 kHz"] = 0.0
    reverb: Annotated[float, Amount(), "Send to the reverb"] = 0.0
    delay: Annotated[float, Amount(), "Send to the delay"] = 0.0
    glide: Annotated[float, Number(5, 1000, "ms", log=True), "Time that a slide takes"] = 60.0
    swing: Annotated[
        float | None, _OwnSwing(50, 80, "%", none="project"), "Its own swing; 50 is straight"
    ] = None
    choke: Annotated[
        int, Number(0, 16, whole=True), "Sounds in one group cut each other off; 0 is none"
    ] = 0
    duck_source: str | None = None  # a sound's id
    duck_amount: Annotated[float, Amount(), "The gain dips by velocity x its square root"] = 0.5
    duck_attack: Annotated[float, Number(1, 50, "ms"), "Time to reach the dip"] = 5.0
    duck_release: Annotated[float, Number(10, 500, "ms", click=10), "Time to recover"] = 100.0
    sequencer: Annotated[str, Choice(tuple(STEP_SOURCES)), "What decides the notes"] = (
        DEFAULT_STEP_SOURCE
    )
    port: Annotated[
        str,
        Text("part of a port's name", "all", 200),
        "The output that a midi sound plays",
    ] = ""
    follow: Annotated[
        str,
        Choice(("off", "root", "chord")),
        "Notes move with the root of the project's chord, or to its nearest tones",
    ] = "off"
    inversion: Annotated[
        int, Number(-4, 4, whole=True), "Notes of each chord that go up an octave, or down"
    ] = 0
    strum: Annotated[
        float, Number(-200, 200, "ms", click=5), "Time between a chord's notes; below 0 it falls"
    ] = 0.0
    drum: Annotated[
        str,
        Choice(("auto", "on", "off")),
        "The key, transposing and the tuning leave a drum alone",
    ] = "auto"
    home_key: str | None = KEYS[0]  # in which its pitch parameter sounds as it is; None is all
    arp: Arp = Arp()
    turing: Turing = Turing()
    sample: Annotated[str, FilePath(), "The audio file that a sampler plays"] = ""
    layers: tuple[Layer, ...] = ()  # with none, every note plays the sample
    cuts: tuple[float, ...] = ()  # the edges of its slices, as rising fractions of the file

    @property
    def spec(self) -> Engine:
        return ENGINES[self.engine]

    @property
    def step_source(self) -> StepSource:
        return STEP_SOURCES[self.sequencer]

    @property
    def template_name(self) -> str:
        return self.template or next(iter(self.spec.templates))

    def param(self, name: str) -> Any:
        return self.params.get(name, self.spec.params[name].default)

    def holds(self, locks: Params | None = None) -> bool:
        """Whether a note lasts until it is released, rather than playing out."""
        return self.spec.holds({**self.params, **locks} if locks else self.params)

    def needs_release(self, locks: Params | None = None) -> bool:
        """Whether a note's length matters: to the engine, or to the arpeggiator."""
        return self.arp.on or self.holds(locks)

    def all_layers(self) -> tuple[Layer, ...]:
        """Each with its file named. A plain sample is one layer."""
        layers = self.layers or (Layer(),) * bool(self.sample)
        return tuple(layer if layer.sample else layer.but(sample=self.sample) for layer in layers)

    def with_layers(self, layers: Sequence[Layer]) -> "Sound":
        """The first of the hardest-struck gives the sound its sample."""
        sample = max(layers, key=lambda layer: layer.high).sample if layers else ""
        own = tuple(layer.but(sample="") if layer.sample == sample else layer for layer in layers)
        cuts = self.cuts if layers else ()
        return self.but(sample=sample, layers=() if own == (Layer(),) else own, cuts=cuts)

    def with_params(self, changed: Params) -> "Sound":
        merged = {**self.params, **changed}
        declared = self.spec.params.items()
        kept = [name for name, spec in declared if merged.get(name, spec.default) != spec.default]
        return self.but(params={name: merged[name] for name in kept})

    def randomised(self, rng: Random) -> "Sound":
        """The sound with new values from its template, for all but its pinned parameters."""
        drawn = self.spec.random_params(self.template_name, self.pinned, rng)
        return self.with_params(drawn).but(preset=None)

    def params_on(self, step: Step) -> Params:
        """The parameters that differ on a step: its locks, then its mod along the routes."""
        if not (step.mod and self.routes):
            return step.locks
        moved = dict(step.locks)
        for route in self.routes:
            if route.bipolar or step.mod > 0:
                kind = self.spec.params[route.param].kind
                value: Any = moved.get(route.param, self.param(route.param))
                travel = step.mod * route.depth / 2
                if isinstance(kind, Number):
                    moved[route.param] = kind.fit(value + travel * (kind.high - kind.low))
                else:
                    moved[route.param] = kind.at(kind.position(value) + travel)
        return moved

    def duck_floor(self, velocity: float) -> float:
        """The strip's gain at the bottom of a dip."""
        return clamp(1 - velocity * self.duck_amount**0.5, 0, 1)


class Preset(Value, frozen=True):
    """The part of a sound that makes its timbre."""

    name: str
    engine: str
    params: Params = {}
    distortion: tuple[Distortion, ...] = ()
    low: Annotated[float, EQ_GAIN, "Shelf below 250 Hz"] = 0.0
    mid: Annotated[float, EQ_GAIN, "Bell at 1 kHz"] = 0.0
    high: Annotated[float, EQ_GAIN, "Shelf above 8 kHz"] = 0.0
    sample: Annotated[str, FilePath(), "With none, a sound keeps the one that it has"] = ""
    layers: tuple[Layer, ...] = ()
    cuts: tuple[float, ...] = ()

    @classmethod
    def of(cls, sound: Sound, name: str) -> "Preset":
        parts = _TIMBRE + _FILES * sound.spec.plays_files
        return cls(name, sound.engine, **{part: getattr(sound, part) for part in parts})

    def applied_to(self, sound: Sound) -> Sound:
        timbre = {part: getattr(self, part) for part in _TIMBRE + _FILES * bool(self.sample)}
        return sound.but(preset=self.name, **timbre).with_params({})


_TIMBRE = ("params", "distortion", "low", "mid", "high")
_FILES = ("sample", "layers", "cuts")
