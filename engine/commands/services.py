"""The base of the services through which commands reach the parts of a rig beyond the sequencer."""

from engine.model.config import RigConfig
from engine.model.project import Project


class Service:
    """A command module declares what it needs as a subclass, and finds it by `Session.service`."""

    def configure(self, old: RigConfig, new: RigConfig) -> None:
        """Takes new settings, before the command that made them returns. It may refuse them."""

    def expect(self, project: Project) -> None:
        """Called with each edited project, just before the sequencer gets it."""
