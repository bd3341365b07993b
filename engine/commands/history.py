"""Undo and redo. Projects are values, so a step is little more than a reference."""

from collections import deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace

from engine.model.errors import UserError
from engine.model.project import Project
from engine.storage import library

MAX_STEPS = 5000
# An edit to a sequence copies its list of clips or notes, at 8 bytes each.
_MOST_LISTED = 10_000_000


@dataclass(frozen=True)
class UndoStep:
    project: Project  # the one to go back, or forward, to
    label: str
    files: library.Changes = field(default_factory=dict)  # changes to make along with it


class History:
    def __init__(self, project: Project) -> None:
        self.project = project
        self._past: deque[UndoStep] = deque(maxlen=MAX_STEPS)
        self._future: deque[UndoStep] = deque()
        self._gesture: Hashable = None

    @property
    def previous(self) -> Project:
        """What undo would go back to."""
        return self._past[-1].project if self._past else self.project

    def steps(self) -> list[UndoStep]:
        """Every step that undo and redo can reach."""
        return [*self._past, *self._future]

    def commit(
        self,
        project: Project,
        label: str,
        gesture: Hashable = None,
        files: library.Changes | None = None,
    ) -> None:
        """Adds an undo step. Consecutive edits with the same gesture share one step."""
        if project == self.project and not files:
            return
        inverse = library.apply(files or {})
        if gesture is None or gesture != self._gesture:
            self._past.append(UndoStep(self.project, label, inverse))
        self.project, self._gesture = project, gesture
        self._future.clear()
        self._drop_empty_step()
        longest = max(len(each.clips or each.notes) for each in project.timeline.sequences)
        while len(self._past) * longest > _MOST_LISTED:
            self._past.popleft()

    def amend(self, project: Project) -> None:
        """Changes the current project without adding an undo step."""
        self.project = project

    def join(self) -> None:
        """Makes the last two steps one, with the label of the first."""
        if len(self._past) < 2:
            raise UserError("there are not two edits to join")
        last, first = self._past.pop(), self._past.pop()
        self._past.append(replace(first, files={**last.files, **first.files}))
        self._gesture = None
        self._drop_empty_step()

    def end_gesture(self) -> None:
        self._gesture = None

    def undo(self) -> str:
        return self._move(self._past, self._future, "undo")

    def redo(self) -> str:
        return self._move(self._future, self._past, "redo")

    def rewrite(self, change: Callable[[Project], Project]) -> None:
        """Applies a change to the current project, and to the adjacent steps for as long as it
        alters them."""
        self.project = change(self.project)
        if self._past and change(self._past[-1].project) == self.project:
            self._gesture = None  # its step is about to go
        for steps in (self._past, self._future):
            self._rewrite(steps, change)

    def _rewrite(self, steps: deque[UndoStep], change: Callable[[Project], Project]) -> None:
        rewritten: list[UndoStep] = []
        while steps and (new := change(steps[-1].project)) is not steps[-1].project:
            rewritten.append(replace(steps.pop(), project=new))
        if steps:
            rewritten.append(steps.pop())
        nearer = [self.project, *(entry.project for entry in rewritten)]
        for entry, neighbour in reversed(list(zip(rewritten, nearer, strict=False))):
            if entry.files or entry.project != neighbour:
                steps.append(entry)

    def _drop_empty_step(self) -> None:
        """Drops the step of a gesture that ended where it began."""
        if not self._past[-1].files and self._past[-1].project == self.project:
            self._past.pop()
            self._gesture = None

    def _move(self, source: deque[UndoStep], target: deque[UndoStep], verb: str) -> str:
        if not source:
            raise UserError(f"nothing to {verb}")
        entry = source[-1]
        inverse = library.apply(entry.files)
        source.pop()
        target.append(UndoStep(self.project, entry.label, inverse))
        self.project, self._gesture = entry.project, None
        return entry.label
