"""The Turing machine: a loop of gates and pitches that rewrites itself as it goes round."""

from typing import Annotated

from engine.model import dice
from engine.model.fields import Value
from engine.model.kinds import Amount, Choice, Number, Pitch, Switch
from engine.model.pattern import Register, Stage
from engine.model.scales import SCALES, Scale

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
    scale: Annotated[str, Choice(("project", *SCALES)), "The scale, in the project's key"] = (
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
