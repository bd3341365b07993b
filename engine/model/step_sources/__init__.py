"""The step sources, one to a file. A sound's `sequencer` setting names one."""

from engine.model.step_sources.grid import GRID
from engine.model.step_sources.interface import StepSource
from engine.model.step_sources.turing import TURING

STEP_SOURCES: dict[str, StepSource] = {source.name: source for source in (GRID, TURING)}
DEFAULT_STEP_SOURCE = GRID.name
