"""A control is the address of one setting. Keys and the mouse treat all controls alike."""

import re
from dataclasses import dataclass, replace
from typing import Any

from engine.commands import scopes, words
from engine.commands.rig_settings import RIG_SCOPES
from engine.model.arrangement.bars import bars_of, timeline_bars
from engine.model.bars.lines import BarLines
from engine.model.config import RigConfig
from engine.model.fields import Field
from engine.model.kinds import Amount, Kind, Number
from engine.model.notes import spelt
from engine.model.project import Project
from tui import value_names

Words = tuple[object, ...]  # a command

# By scope and field. Commands take these in beats, or from 0; the screen counts from 1.
_POSITIONS = {
    ("clip", "start"),
    ("project", "loop_start"),
    ("project", "loop_end"),
    ("scene", "start"),
}
_FROM_ZERO = {("clip", "row"), ("sound", "top")}
_HELP = {("sound", "top"): "The step on which the loop starts"}  # where that changes its meaning


def as_typed(kind: Kind, word: str) -> str:
    """The screen shows per cent, so that is what a number means, unless it is like 0.4."""
    bare = isinstance(kind, Amount) and re.fullmatch(r"[-+]?[1-9][0-9]*(\.[0-9]*)?", word.strip())
    return f"{word}%" if bare else word


def legal_on_screen(kind: Kind) -> str:
    if isinstance(kind, Amount):
        return f"{kind.show(kind.low)} to {kind.show(kind.high)}"
    return kind.legal


@dataclass(frozen=True)
class Reading:
    """A control's value at one moment, ready to be drawn."""

    title: str
    field: Field
    value: Any
    inherited: bool
    text: str

    @property
    def position(self) -> float:
        return self.field.kind.position(self.value)

    @property
    def slides(self) -> bool:
        """Whether a fader suits it: not a few words, nor a range too long to find a value in."""
        kind = self.field.kind
        return isinstance(kind, Number) and (kind.log or (kind.high - kind.low) / kind.click < 2000)

    @property
    def centred(self) -> bool:
        """Whether its fader fills from the middle."""
        kind = self.field.kind
        return self.field.name == "filter" or (isinstance(kind, Number) and kind.low == -kind.high)


class SettingControl(tuple[str, ...]):
    """The words that follow a verb, such as `strip Drums volume`."""

    @classmethod
    def of(cls, *words: object) -> "SettingControl":
        return cls(map(str, words))

    @property
    def scope(self) -> str:
        return self[0]

    @property
    def field(self) -> str:
        return self[-1]

    @property
    def is_position(self) -> bool:
        return (self.scope, self.field) in _POSITIONS

    def read(self, project: Project) -> Reading:
        target = self._target(project)
        value, inherited = target.read(self.field), target.inherited(self.field)
        field = target.field(self.field)
        if text := _HELP.get((self.scope, self.field)):
            field = replace(field, help=text)
        return Reading(target.title, field, value, inherited, self.shown(field, value, project))

    def shown(self, field: Field, value: Any, project: Project) -> str:
        if self.is_position and value is not None:
            return self._bars(project).show(value)
        if (self.scope, self.field) in _FROM_ZERO:
            return str(value + 1)
        names = value_names.names(self.scope, self.field)
        return (names and names.get(value)) or spelt(field.kind, value, project.tuning)

    def for_command(self, typed: str, project: Project) -> str:
        """Turns a value as the screen has it back into the command's word."""
        if self.is_position and not typed.strip().isalpha():
            return str(self._bars(project).read(typed))
        if (self.scope, self.field) in _FROM_ZERO:
            return str(words.parse(self.field, self._counted_from_one(project), typed) - 1)
        names = value_names.names(self.scope, self.field).items()
        return next((str(v) for v, name in names if name.lower() == typed.strip().lower()), typed)

    def legal(self, project: Project) -> str:
        """What may be typed for it."""
        kind = self._target(project).field(self.field).kind
        if self.is_position:
            return "bar.beat, from 1.1" + ", or off" * kind.accepts(None)
        if (self.scope, self.field) in _FROM_ZERO:
            return self._counted_from_one(project).legal
        return legal_on_screen(kind)

    def _bars(self, project: Project) -> BarLines[float]:
        """A loop keeps its place against whatever is playing."""
        return bars_of(project) if self.scope == "scene" else timeline_bars(project)

    def _counted_from_one(self, project: Project) -> Number:
        kind = self._target(project).field(self.field).kind
        assert isinstance(kind, Number)
        return replace(kind, low=kind.low + 1, high=kind.high + 1)

    def _target(self, project: Project) -> scopes.SettingGroup:
        return scopes.find(project, self[:-1])


class RigControl(SettingControl):
    """One of the rig's settings. It carries the config, since no project holds those."""

    config: RigConfig

    def _target(self, project: Project) -> scopes.SettingGroup:
        return RIG_SCOPES[self.scope].find(self.config, *self[1:-1])
