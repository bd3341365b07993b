"""The grid: steps play as they are stored."""

from engine.model.bars.metre import Metre
from engine.model.pattern import Step, Track
from engine.model.step_sources.interface import StepGenerator, StepSource


class Grid(StepSource):
    name = "grid"

    def may_play(self, step: Step) -> bool:
        return step.active

    def generator(self) -> StepGenerator:
        return StepGenerator()

    def playable(self, track: Track, bar: Metre) -> list[int]:
        """Triggers beyond the loop count too, since it can grow to reach them."""
        return track.triggers()


GRID = Grid()
