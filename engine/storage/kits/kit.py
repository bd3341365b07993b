"""The form in which each reader returns a kit, and their shared ways to find files and read
numbers."""

import math
import os
from collections.abc import Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from engine.model.engines import SAMPLER
from engine.model.errors import UserError, quoted
from engine.model.fields import fields_of
from engine.model.kinds import Number
from engine.model.layers import MAX_LAYERS, Layer
from engine.model.names import folded
from engine.model.project import MAX_SOUNDS
from engine.storage import audio, files

MAX_TEXT = 4 * files.MB  # of a kit's description
_LONGEST_PATH = 4096  # characters


@dataclass
class KitDrum:
    name: str
    layers: list[Layer]
    params: dict[str, Any] = field(default_factory=dict)  # the sampler's; numbers may overshoot
    pan: float = 0.0
    mute: bool = False
    choke: Hashable = None  # drums with equal ones cut each other off


@dataclass
class Kit:
    name: str
    drums: list[KitDrum] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was left out


class Finder:
    """Finds files that were named on another system, or converted since they were named."""

    def __init__(self, description: Path) -> None:
        """If the description is a link, files may lie beside it or beside what it leads to."""
        self._folders = dict.fromkeys((description.parent, files.followed(description).parent))
        self._listings: dict[Path, dict[str, str]] = {}
        self._found: dict[str, Path] = {}

    def find(self, written: str) -> Path:
        """The file that a kit names, or else the path as it was written."""
        if len(written) > _LONGEST_PATH:
            raise UserError(f"{quoted(written)} is too long to be the name of a file")
        if written not in self._found:
            tried = [self._within(folder, written) for folder in self._folders]
            self._found[written] = next(filter(os.path.isfile, tried), tried[-1])
        return self._found[written]

    def _within(self, folder: Path, written: str) -> Path:
        wanted = Path(os.path.normpath(folder / written.replace("\\", "/")))
        if os.path.isfile(wanted):  # noqa: PTH113
            return wanted
        path = Path(wanted.anchor)
        for part in wanted.parent.parts[1:]:
            exact = os.path.isdir(path / part)  # noqa: PTH112
            if not (name := part if exact else self._listing(path).get(folded(part))):
                return wanted
            path /= name
        names, listing = [wanted.name], self._listing(path)
        if wanted.suffix.lower() in audio.SUFFIXES:
            names += [wanted.stem + suffix for suffix in audio.SUFFIXES]
        return next((path / listing[n] for n in map(folded, names) if n in listing), wanted)

    def _listing(self, folder: Path) -> dict[str, str]:
        if folder not in self._listings:
            try:
                self._listings[folder] = {folded(p.name): p.name for p in sorted(folder.iterdir())}
            except (OSError, ValueError):
                self._listings[folder] = {}
        return self._listings[folder]


def require_room(*, drums: int = 0, layers: int = 0, name: str = "it") -> None:
    """For a reader to call as it goes, with its drums so far and one drum's layers so far."""
    if drums > MAX_SOUNDS:
        raise UserError(f"it has more than the limit of {MAX_SOUNDS} sounds")
    if layers > MAX_LAYERS:
        raise UserError(f"{name} has more than the limit of {MAX_LAYERS} layers")


def description(path: Path) -> bytes:
    """The bytes of a kit's description. Each format decodes them in its own way."""
    return files.read_bytes(path, MAX_TEXT)


def number(name: str, text: str) -> float:
    """Reads a number. In some locales, Hydrogen has written decimal commas."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not abs(value) < 1e12:
        raise UserError(f"{name} must be a number, not {quoted(text)}")
    return value


def decibels(gain: float) -> float:
    return 20 * math.log10(max(gain, 1e-6))


def layer_of(path: Path, **numbers: float) -> Layer:
    """A layer with each number brought into its range."""
    kinds: dict[str, Any] = {name: f.kind for name, f in fields_of(Layer).items()}
    return Layer(str(path), **{name: kinds[name].fit(value) for name, value in numbers.items()})


def fitted(params: dict[str, Any]) -> dict[str, Any]:
    kinds = {name: SAMPLER.params[name].kind for name in params}
    return {
        name: kind.fit(params[name]) if isinstance(kind, Number) else params[name]
        for name, kind in kinds.items()
    }
