"""The strips and sounds that play a MIDI file's parts."""

import heapq
import unicodedata
from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

from engine.model import general_midi
from engine.model.errors import UserError
from engine.model.names import find
from engine.model.project import MAX_SOUNDS, MAX_STRIPS, Project, Strip
from engine.model.sound import Sound
from engine.storage import library
from engine.storage.import_names import NameAllocator, can_name_a_sound, free_chokes
from engine.storage.midi.parts import Part


class MappedPart(NamedTuple):
    sound: Sound
    part: Part


def within_limits(project: Project, parts: list[Part]) -> list[Part]:
    """If there is no room for a sound for each, the tracks that share a channel share sounds."""
    if _excess(project, parts):
        alike: dict[Hashable, list[Part]] = {}
        for part in parts:
            alike.setdefault((part.channel, part.drum), []).append(part)
        parts = [
            replace(
                same[0], notes=list(heapq.merge(*(p.notes for p in same), key=lambda n: n.start))
            )
            for same in alike.values()
        ]
    if excess := _excess(project, parts):
        raise UserError(f"the project would have more than the limit of {excess}")
    return parts


def strips_for(
    project: Project, parts: list[Part], names: dict[int, str]
) -> list[tuple[Strip, list[MappedPart]]]:
    """One strip for all the drums, and one for each other part. They have no patterns yet."""
    allocator, choke = NameAllocator(project.sounds()), min(free_chokes(project), default=0)
    in_track = Counter(part.track for part in parts)
    drums: list[MappedPart] = []
    others: list[MappedPart] = []
    for part in sorted(parts, key=lambda p: (p.drum or 0, p.track, p.channel)):
        sound = _sound_for(part, choke)
        given = unicodedata.normalize("NFC", names.get(part.track, ""))
        # A lone drum keeps its track's name only if that does not make it another drum.
        is_apt = part.drum is None or general_midi.drum_note(sound.but(name=given)) == part.drum
        is_own = in_track[part.track] == 1 and can_name_a_sound(given)
        key, name = allocator.take(given if is_own and is_apt else sound.name)
        (others if part.drum is None else drums).append(
            MappedPart(sound.but(id=key, name=name), part)
        )
    allocator, strips = NameAllocator(project.strips), []
    for mapped in filter(None, (drums, *([each] for each in others))):
        key, name = allocator.take("Drums" if mapped is drums else mapped[0].sound.name)
        strips.append((Strip(key, name, "", sounds=tuple(each.sound for each in mapped)), mapped))
    return strips


def _sound_for(part: Part, choke: int) -> Sound:
    if part.drum is None:
        preset = general_midi.preset_for_program(part.program)
        sound = _with_preset(Sound("", preset, general_midi.PROGRAM_ENGINE), preset)
    else:
        drum = general_midi.drum_at(part.drum)
        sound = Sound("", drum.name, drum.engine, choke=choke * (drum.kind in general_midi.HATS))
        sound = _with_preset(sound, drum.preset)
        sound = sound.with_params({"pitch": float(drum.pitch)}) if drum.pitch else sound
    volume, pan = part.settings.volume or 127, part.settings.pan
    pan = 64 if pan is None else max(pan, 1)
    return sound.but(volume=round(volume / 127, 2), pan=round((pan - 64) / 63, 2))


def _with_preset(sound: Sound, name: str) -> Sound:
    return find("preset", name, library.factory_presets(sound.engine)).applied_to(sound)


def _excess(project: Project, parts: list[Part]) -> str:
    tunes = sum(part.drum is None for part in parts)
    if len(project.strips) + tunes + (tunes < len(parts)) > MAX_STRIPS:
        return f"{MAX_STRIPS} strips"
    return f"{MAX_SOUNDS} sounds" if len([*project.sounds(), *parts]) > MAX_SOUNDS else ""
