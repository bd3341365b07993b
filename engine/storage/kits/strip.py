"""Makes a strip of a kit, and says what will not sound."""

import os
from collections.abc import Hashable
from pathlib import Path

from engine.model.engines import SAMPLER
from engine.model.errors import UserError, listed
from engine.model.fields import fields_of
from engine.model.kinds import clamp
from engine.model.names import checked_name, printable
from engine.model.project import MAX_SOUNDS, MAX_STRIPS, Project, Strip
from engine.model.sound import Sound
from engine.storage import audio
from engine.storage.import_names import (
    CHOKES,
    NameAllocator,
    can_name_a_sound,
    free_chokes,
    numbered_pattern,
)
from engine.storage.kits.kit import Kit, KitDrum, fitted, require_room

_MOST_FAULTS = 20  # lines


def with_kit(project: Project, kit: Kit) -> tuple[Project, list[str]]:
    others, notes = list(project.sounds()), list(kit.notes)
    drums = [drum for drum in kit.drums if drum.layers]
    if not drums:
        raise UserError("it holds no samples" + "".join(f"; {note}" for note in notes[:1]))
    if len(project.strips) >= MAX_STRIPS:
        raise UserError(f"a project holds at most {MAX_STRIPS} strips")
    if len(others) + len(drums) > MAX_SOUNDS:
        raise UserError(
            f"it has {len(drums)} sounds, the project has {len(others)}, and the limit is "
            f"{MAX_SOUNDS}"
        )
    chokes = _chokes(drums, free_chokes(project), notes)
    register, sounds = NameAllocator(others), []
    for drum in drums:
        key, name = register.take(_plain(drum.name, "Sample"))
        require_room(layers=len(drum.layers), name=name)
        sounds.append(_sound(key, name, drum).but(choke=chokes.get(drum.choke, 0)))
    key, name = NameAllocator(project.strips).take(_plain(kit.name, "Kit"))
    pattern = numbered_pattern(1)
    strip = Strip(key, name, pattern.id, sounds=tuple(sounds), patterns=(pattern,))
    return project.but(strips=(*project.strips, strip)), [*map(printable, notes), *_faults(sounds)]


def _plain(name: str, fallback: str) -> str:
    name = printable(" ".join(name.split()))[:150]
    return checked_name(name if can_name_a_sound(name) else f"{fallback} {name}")


def _sound(key: str, name: str, drum: KitDrum) -> Sound:
    for layer in drum.layers:
        fields_of(Sound)["sample"].check(audio.storable(Path(layer.sample)))
    sound = Sound(key, name, SAMPLER.name, mute=drum.mute, pan=round(clamp(drum.pan, -1, 1), 6))
    return sound.with_params({"voices": "overlap", **fitted(drum.params)}).with_layers(drum.layers)


def _chokes(drums: list[KitDrum], free: list[int], notes: list[str]) -> dict[Hashable, int]:
    """The kit's groups get numbers that the project is not using."""
    groups = [drum.choke for drum in drums if drum.choke is not None]
    shared = [group for group in dict.fromkeys(groups) if groups.count(group) > 1]
    chokes = dict(zip(shared, free, strict=False))
    if left := [drum.name for drum in drums if drum.choke in shared[len(chokes) :]]:
        notes.append(f"All {len(CHOKES)} choke groups are in use, so none is on {listed(left)}")
    return chokes


def _faults(sounds: list[Sound]) -> list[str]:
    lines = []
    for sound in sounds:
        paths = [Path(p) for p in dict.fromkeys(layer.sample for layer in sound.all_layers())]
        missing = [path for path in paths if not os.path.exists(path)]  # noqa: PTH110
        if missing:
            lines.append(f"{sound.name} is missing {listed([path.name for path in missing])}")
        for path in paths:
            try:
                if path not in missing:
                    audio.seconds_of(path)
            except UserError as error:
                lines.append(f"{sound.name}: {error}")
    if len(lines) > 2 * _MOST_FAULTS:
        lines[_MOST_FAULTS:] = [
            f"And {len(lines) - _MOST_FAULTS} more; `sample missing` lists them"
        ]
    return lines
