"""An SFZ file's regions, each with the opcodes that it inherits.

Only opcodes that are used are handed down, so that a region stays small whatever lies above it.
"""

import re
from collections.abc import Iterable, Iterator

from engine.model.errors import UserError, quoted

Region = dict[str, str]

MAX_REGIONS = 20_000
MAX_CONDITIONS = 32  # on controllers, for one region
MAX_NAMES = 10_000  # of different opcodes
LONGEST_VALUE = 1024  # characters

_LEVELS = ("control", "global", "master", "group", "region")
_INHERITED = re.compile(
    r"sample|default_path|(lo|hi)(key|vel|rand)|pitch_key(center|track)|transpose|tune|pitch"
    r"|seq_(length|position)|group|off_by|((group|master|global)_)?volume|amplitude|pan|offset|end"
    r"|direction|loop_?(mode|start|end)|ampeg_(attack|decay|sustain|release)|cutoff|resonance"
    r"|fil_type|trigger|sw_(last|default)|(master|group)_label|(note_)?polyphony"
)
_CONDITION = re.compile(r"(lo|hi)cc\d+")
_FILE_WIDE = re.compile(r"(set_cc|label_key)\d+")
_HARMLESS = re.compile(r"(lo|hi)chan|off_mode|\w+_(volume|label)|(sw|label)_\w+")


class Regions:
    """Reads headers, which have no value, and opcodes."""

    def __init__(self) -> None:
        self.count = 0
        self.file_wide: Region = {}
        self._kinds: dict[str, re.Pattern[str] | None] = {}  # by opcode
        self._levels: dict[str, tuple[Region, Region]] = {}  # opcodes, and conditions

    @property
    def unused(self) -> list[str]:
        return sorted(name for name, kind in self._kinds.items() if kind is None)

    def within(self, tokens: Iterable[tuple[str, str | None]]) -> Iterator[tuple[Region, Region]]:
        """Each region's opcodes, and its conditions on controllers."""
        header = ""
        for name, value in tokens:
            if value is not None:
                if header in _LEVELS:
                    self._assign(header, name, value)
                continue
            if header == "region":
                yield self._region()
            header = name
            if header in _LEVELS[1:]:
                for level in _LEVELS[_LEVELS.index(header) :]:
                    self._levels.pop(level, None)
        if header == "region":
            yield self._region()

    def _region(self) -> tuple[Region, Region]:
        self.count += 1
        if self.count > MAX_REGIONS:
            raise UserError(f"it has more than the limit of {MAX_REGIONS} regions")
        opcodes, conditions = Region(), Region()
        for level in _LEVELS:
            if level in self._levels:
                opcodes |= self._levels[level][0]
                conditions |= self._levels[level][1]
        if len(conditions) > MAX_CONDITIONS:
            raise UserError(
                f"region {self.count} has {len(conditions)} conditions on controllers, and the "
                f"limit is {MAX_CONDITIONS}"
            )
        return opcodes, conditions

    def _assign(self, header: str, name: str, value: str) -> None:
        if name == "key":
            for each in ("lokey", "hikey", "pitch_keycenter"):
                self._assign(header, each, value)
            return
        if name not in self._kinds:
            if len(self._kinds) >= MAX_NAMES:
                raise UserError(f"it has more than the limit of {MAX_NAMES} different opcodes")
            kinds = _INHERITED, _CONDITION, _FILE_WIDE, _HARMLESS
            self._kinds[name] = next((kind for kind in kinds if kind.fullmatch(name)), None)
        if (kind := self._kinds[name]) is None or kind is _HARMLESS:
            return
        if len(name) + len(value) > LONGEST_VALUE:
            raise UserError(
                f"{quoted(name)} is longer than the limit of {LONGEST_VALUE} characters"
            )
        if kind is _FILE_WIDE:
            self.file_wide[name] = value
        else:
            self._levels.setdefault(header, ({}, {}))[kind is _CONDITION][name] = value
