"""A plain folder of samples. Their names say which are layers of one drum, and which are hats."""

import re
from collections.abc import Iterator
from pathlib import Path

from engine.model.errors import UserError
from engine.model.layers import Layer, spread
from engine.model.names import folded
from engine.model.project import MAX_SOUNDS
from engine.storage import audio
from engine.storage.kits.kit import Kit, KitDrum

_DEEPEST = 2  # folders within it
_MOST_ENTRIES = 20_000
_MOST_FILES = 8 * MAX_SOUNDS
_LAYERED = re.compile(r"(.+?)(?:[ _-]v(?:el)?(\d+))?(?:[ _-]rr(\d+))?", re.IGNORECASE | re.DOTALL)
_HAT = re.compile(r"(?<![a-z])((open|closed|pedal)?(hi)?hats?|hh[ocp]?|[cop]hh|[co]h)(?![a-z])")


def read(folder: Path) -> Kit:
    kit = Kit(folder.name)
    drums: dict[tuple[Path, str], tuple[str, dict[int, list[Layer]]]] = {}
    for path in _samples(folder):
        try:
            audio.seconds_of(path)
            layer = Layer(audio.storable(path))
        except UserError as error:
            kit.notes.append(f"Left out: {error}")
            continue
        parts = _LAYERED.fullmatch(path.stem)
        assert parts
        is_layer = parts[2] or parts[3]
        key = path.parent, folded(parts[1]) if is_layer else path.name
        _, velocities = drums.setdefault(key, (parts[1], {}))
        velocities.setdefault(int(parts[2] or 0), []).append(layer)
    for (home, _), (name, velocities) in drums.items():
        name = name.replace("_", " ")
        if home != folder and not re.search(r"[^\W\d]", name):  # such as snare/01.wav
            name = f"{home.name} {name}"
        bands = spread([Layer()] * len(velocities), "velocity")
        layers = [
            layer.but(low=band.low, high=band.high)
            for band, (_, alike) in zip(bands, sorted(velocities.items()), strict=True)
            for layer in spread(alike, "turns")
        ]
        is_hat = _HAT.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
        kit.drums.append(KitDrum(name, layers, choke="hats" if is_hat else None))
    return kit


def _samples(folder: Path) -> list[Path]:
    found = []
    for count, path in enumerate(_entries(folder, _DEEPEST)):
        if path.suffix.lower() in audio.SUFFIXES and path.is_file():
            found.append(path)
        if count > _MOST_ENTRIES or len(found) > _MOST_FILES:
            raise UserError(f"it holds far more than a kit's {MAX_SOUNDS} sounds; choose less")
    return found


def _entries(folder: Path, depth: int) -> Iterator[Path]:
    for path in sorted(folder.iterdir(), key=_natural):
        if not path.name.startswith((".", "__MACOSX")):
            yield path
            if depth and path.is_dir() and not path.is_symlink():
                yield from _entries(path, depth - 1)


def _natural(path: Path) -> list[str]:
    """A sort key by which 2 comes before 10."""
    return [
        part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", folded(path.name))
    ]
