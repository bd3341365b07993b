"""The user's library of presets and snapshots.

Changes are described here and made by `apply`, which returns the changes that undo them.
"""

import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cache, partial
from pathlib import Path

from engine.model.errors import UserError
from engine.model.names import folded, printable
from engine.model.paths import with_own_paths
from engine.model.project import Project
from engine.model.sound import Preset
from engine.storage import files, folders, projects
from engine.storage.format import decoding, sounds, stored_paths, writer

Changes = Mapping[Path, bytes | None]  # None removes the file

_FACTORY = Path(__file__).parent / "presets"


@dataclass(frozen=True)
class StoredPreset:
    preset: Preset
    path: Path | None  # None for a factory preset

    @property
    def name(self) -> str:
        return self.preset.name


@dataclass(frozen=True)
class Snapshot:
    name: str
    saved: str  # an ISO date and time
    path: Path


def apply(changes: Changes) -> Changes:
    """Writes and removes files, and returns the changes that would undo that."""
    inverse = {}
    for path, data in sorted(changes.items(), key=lambda change: change[1] is None):
        with files.about(path, "change"):
            inverse[path] = path.read_bytes() if path.exists() else None
            if data is None:
                path.unlink(missing_ok=True)
        if data is not None:
            files.write_bytes(path, data, make_folder=True)
    return inverse


def presets(engine: str) -> tuple[list[StoredPreset], list[str]]:
    """An engine's factory and user presets, and a message for each file that would not open."""
    found, faults = [StoredPreset(preset, None) for preset in factory_presets(engine)], []
    for path in _files_in(folders.data() / "presets" / engine, ".json"):
        try:
            found.append(StoredPreset(_read_preset(path, engine), path))
        except UserError as error:
            faults.append(str(error))
    return found, faults


@cache
def factory_presets(engine: str) -> tuple[Preset, ...]:
    return tuple(_read_preset(path, engine) for path in sorted((_FACTORY / engine).glob("*.json")))


def storing_preset(preset: Preset) -> Changes:
    path = folders.data() / "presets" / preset.engine / f"{_stem(preset.name)}.json"
    return {path: writer.document(preset)}


def snapshots() -> tuple[list[Snapshot], list[str]]:
    """Newest first, and a message for each file that would not open."""
    found, faults = [], []
    for path in _files_in(folders.data() / "snapshots", projects.SUFFIX):
        try:
            notes = projects.notes_of(path)
        except UserError as error:
            faults.append(str(error))
            continue
        name, saved = (printable(str(notes.get(key) or "")) for key in ("name", "saved"))
        found.append(Snapshot(name or printable(path.stem), saved, path))
    return sorted(found, key=_age, reverse=True), faults


def storing_snapshot(project: Project, name: str) -> Changes:
    notes = {"name": name, "saved": datetime.now().astimezone().isoformat(timespec="seconds")}
    path = folders.data() / "snapshots" / f"{_stem(name)}{projects.SUFFIX}"
    return {path: projects.encode(project, notes)}


def _files_in(folder: Path, suffix: str) -> list[Path]:
    return sorted(path for path in folder.glob("*") if path.suffix.lower() == suffix)


def _age(snapshot: Snapshot) -> tuple[float, float]:
    """A sort key for snapshots, whose dates may be from different time zones. Within one second,
    the files' times decide."""
    saved = written = 0.0
    with suppress(OSError, ValueError, OverflowError):
        written = snapshot.path.stat().st_mtime
        saved = datetime.fromisoformat(snapshot.saved).timestamp()
    return saved, written


def _read_preset(path: Path, engine: str) -> Preset:
    with files.about(path, "open"):
        preset = sounds.preset(decoding.opened(files.read_bytes(path, files.MB), "preset")[0])
        if preset.engine != engine:
            raise UserError(f"it is for {preset.engine}, so it belongs in that folder")
        return with_own_paths(preset, partial(stored_paths.absolute, path))


def _stem(name: str) -> str:
    """A file name that is safe, whatever the name holds, and differs when the names do."""
    return f"{folders.stem_for(name)}-{zlib.crc32(folded(name).encode()):08x}"
