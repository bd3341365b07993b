"""Brings a project of an older format to what means the same today."""

from collections.abc import Callable, Mapping, Sequence

from engine.model.project import Project

# By the format that they start from. Each writes in what an older default or rule implied.
_STEPS: Mapping[int, Sequence[Callable[[Project], Project]]] = {1: ()}


def migrated(project: Project, format_number: int) -> Project:
    for start, steps in sorted(_STEPS.items()):
        for step in steps if start >= format_number else ():
            project = step(project)
    return project
