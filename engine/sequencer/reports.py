"""Changes that the sequencer makes by itself, which the session then applies to the project."""

from typing import NamedTuple

from engine.model.arrangement.arranging import entered, rewound
from engine.model.project import Project
from engine.sequencer.looping import Taken


class FilterReturned(NamedTuple):
    """A filter has sprung back from a position."""

    strip: str
    position: float


class Entered(NamedTuple):
    """A slice has started."""

    slice: str
    anew: bool  # the song has started over

    def applied_to(self, project: Project) -> Project:
        index = project.song.index(self.slice)
        if project.mode != "song" or index is None:
            return project
        return entered(rewound(project) if self.anew else project, index)


class Ended(NamedTuple):
    """The song or the timeline has played to its end, and stopped."""


Report = FilterReturned | Entered | Ended | Taken
