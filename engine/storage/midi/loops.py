"""Writing a MIDI loop as a file, with a track for each sound that it plays."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

from engine.model import general_midi
from engine.model.bars.metre import Metre
from engine.model.looper import Channel, Played, Scene
from engine.model.project import Project
from engine.storage.midi import writing
from engine.storage.midi.writing import BEND, ExportControl, ExportNote, ExportTrack

_MIDDLE_C = 60  # for a sound that has been removed


class SoundPlan(NamedTuple):
    """How a sound appears in the file."""

    name: str
    channel: int
    pitch: int  # for notes that have none of their own


class ExportPlan(NamedTuple):
    """All that the file needs from the project."""

    bpm: float
    metre: Metre
    target: str | None  # the sound that plays every note, if there is one
    plans: Mapping[str, SoundPlan]  # by sound id


def export_plan(project: Project, channel: Channel, scene: Scene) -> ExportPlan:
    parts = _parts(scene, channel.target)
    sounds = {sound.id: sound for sound in project.sounds() if sound.id in parts}
    drums = general_midi.drum_notes([s for s in sounds.values() if not s.spec.melodic])
    own = {key: n for key, s in sounds.items() if (n := s.spec.midi_channel(s.params))}
    free, plans = cycle(writing.melodic_channels(own.values())), {}
    for key, part in parts.items():
        sound = sounds.get(key)
        name, pitch = (sound.name, round(sound.param("pitch"))) if sound else (key, _MIDDLE_C)
        if key in own:
            plans[key] = SoundPlan(name, own[key], pitch)
        elif key in drums and all(each.number is None for each in part if each.kind == "note"):
            plans[key] = SoundPlan(name, general_midi.DRUM_CHANNEL, drums[key])
        else:
            plans[key] = SoundPlan(name, next(free), pitch)
    return ExportPlan(project.bpm * project.speed, project.bar, channel.target, plans)


def write(path: Path, scene: Scene, plan: ExportPlan) -> None:
    writing.write(path, _tracks(scene, plan), {0: plan.bpm}, {0: plan.metre}, scene.beats)


def _parts(scene: Scene, target: str | None) -> dict[str, list[Played]]:
    parts: defaultdict[str, list[Played]] = defaultdict(list)
    for take in scene.takes:
        for played in take.played:
            parts[target or played.sound].append(played)
    return parts


def _tracks(scene: Scene, plan: ExportPlan) -> Iterator[ExportTrack]:
    for key, part in _parts(scene, plan.target).items():
        name, channel, pitch = plan.plans[key]
        keys = [
            ExportNote(
                note.beat,
                min(note.length, scene.beats - note.beat),
                pitch if note.number is None else note.number,
                note.value * scene.level,
                channel,
            )
            for note in part
            if note.kind == "note"
        ]
        moves = [
            ExportControl(
                move.beat, BEND if move.kind == "bend" else move.number or 0, move.value, channel
            )
            for move in part
            if move.kind != "note"
        ]
        yield ExportTrack(name, keys, moves)
