"""Keeping a client's copy of the project up to date. Only what changed is sent."""

from collections.abc import Iterator

from engine.model.pattern import Pattern
from engine.model.project import Project, Strip
from engine.rig.protocol import Message, PatternChanged, ProjectChanged, StripChanged


def changes(old: Project | None, new: Project) -> Iterator[Message]:
    """What did not change is the very same object, so this never compares contents."""
    if old is new:
        return
    known = {strip.id: strip for strip in old.strips} if old else {}
    for strip in new.strips:
        before = known.get(strip.id)
        if before is not strip:
            sent = {id(pattern) for pattern in before.patterns} if before else set()
            yield from (PatternChanged(strip.id, p) for p in strip.patterns if id(p) not in sent)
            yield StripChanged(strip.but(patterns=()), [pattern.id for pattern in strip.patterns])
    yield ProjectChanged(new.but(strips=()), [strip.id for strip in new.strips])


class Replica:
    def __init__(self) -> None:
        self.project = Project()  # replaced only when an update is whole
        self._strips: dict[str, Strip] = {}
        self._patterns: dict[str, Pattern] = {}  # of the strip that is about to arrive

    def take(self, change: PatternChanged | StripChanged | ProjectChanged) -> None:
        match change:
            case PatternChanged():
                self._patterns[change.pattern.id] = change.pattern
            case StripChanged():
                before = self._strips.get(change.strip.id, change.strip)
                known = {pattern.id: pattern for pattern in before.patterns} | self._patterns
                patterns = tuple(known[key] for key in change.patterns)
                self._strips[change.strip.id] = change.strip.but(patterns=patterns)
                self._patterns = {}
            case ProjectChanged():
                self._strips = {key: self._strips[key] for key in change.strips}
                self.project = change.project.but(strips=tuple(self._strips.values()))
