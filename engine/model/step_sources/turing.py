"""The Turing machine: a loop of gates and pitches that rewrites itself as it goes round."""

from typing import Annotated

from engine.model import dice
from engine.model.fields import Value
from engine.model.kinds import Amount, Number, Pitch, Switch
from engine.model.notes import ScaleName
from engine.model.pattern import Register, Stage, Step
from engine.model.scales import SCALES, Scale
from engine.model.step_sources.interface import SourceInput, StepGenerator, StepSource

MAX_STAGES = 16
MAX_RANGE = 48  # semitones


class Turing(Value, frozen=True):
    stability: Annotated[
        float, Amount(), "How likely a stage is to survive its turn; 100% is locked"
    ] = 0.85
    lock: Annotated[bool, Switch(), "Freezes the register, whatever the stability"] = False
    stages: Annotated[int, Number(1, MAX_STAGES, whole=True), "Size of the register"] = 8
    length: Annotated[
        int | None,
        Number(1, MAX_STAGES, whole=True, none="auto"),
        "Stages in the loop; the rest wait unchanged. Auto is all",
    ] = None
    root: Annotated[int, Pitch(whole=True), "The middle of the melody"] = 48
    range: Annotated[
        int, Number(0, MAX_RANGE, "st", whole=True), "How far it strays from the root"
    ] = 12
    scale: Annotated[str, ScaleName(("project", *SCALES)), "The scale, in the project's key"] = (
        "project"
    )
    density: Annotated[float, Amount(), "How likely a new stage is to have its gate on"] = 0.6

    @property
    def locked(self) -> bool:
        return self.lock or self.stability >= 1

    @property
    def loop_length(self) -> int:
        return min(self.length or self.stages, self.stages)

    def scale_in(self, project_scale: Scale) -> Scale:
        return project_scale if self.scale == "project" else Scale(project_scale.key, self.scale)

    def pitch(self, stage: Stage, project_scale: Scale) -> int:
        """The note that a stage plays: its offset, snapped to the scale within the range."""
        low, high = self.root - self.range, self.root + self.range
        return self.scale_in(project_scale).snap(self.root + stage.offset, low, high)

    def random_stage(self, seed: int, turn: int) -> Stage:
        offset = int(dice.roll(seed, dice.PITCH, turn) * (2 * self.range + 1)) - self.range
        return Stage(dice.roll(seed, dice.GATE, turn) < self.density, offset)

    def random_register(self, seed: int) -> Register:
        """A whole register. Its first gate is on, so that even a short locked loop is heard."""
        first, *rest = (self.random_stage(seed, -1 - index) for index in range(MAX_STAGES))
        return (first.but(gate=True), *rest)


class TuringGenerator(StepGenerator):
    def __init__(self) -> None:
        self._seeded: tuple[int, Register] | None = None  # a pattern's origin and stored register

    def follow(self, given: SourceInput, *, reset: bool = False) -> None:
        """Restarts the register if its pattern has started or the stored one was edited."""
        turing: Turing = given.settings
        stored = given.loop.origin, given.loop.track.register
        # A pattern that is on its way out takes no edits, so it is locked as it stands.
        if reset or stored != self._seeded or (turing.locked and not given.leaving):
            self._seeded = stored
            self.register = given.loop.track.register or turing.random_register(given.seed)

    def step(self, given: SourceInput, count: int, stored: Step) -> Step:
        turing: Turing = given.settings
        loop, tick = given.loop, given.loop.tick(count)
        if self._seeded is None or self._seeded[0] != loop.origin:
            self.follow(given)
        index = loop.place(count, turing.loop_length)
        # The first pass plays the register as it was stored.
        may_change = not turing.locked and count >= turing.loop_length
        if may_change and dice.roll(loop.seed, dice.MUTATION, tick) >= turing.stability:
            fresh = turing.random_stage(loop.seed, tick)
            self.register = (*self.register[:index], fresh, *self.register[index + 1 :])
        stage = self.register[index]
        return stored.but(active=stage.gate, pitches=(turing.pitch(stage, given.tuning),))


class TuringSource(StepSource):
    """The register gives each step its gate and pitch. The stored step gives the rest."""

    name = settings = "turing"
    generates = True

    def may_play(self, step: Step) -> bool:
        return True

    def generator(self) -> StepGenerator:
        return TuringGenerator()


TURING = TuringSource()
