"""Writing a MIDI loop as a file, with a track for each sound that it plays."""

from collections import defaultdict
from itertools import cycle
from pathlib import Path

from engine.model import general_midi
from engine.model.engines import MIDI
from engine.model.looper import Channel, Played, Scene
from engine.model.project import Project
from engine.storage.midi import writing
from engine.storage.midi.writing import BEND, Key, Move, Track

_MIDDLE_C = 60  # for a sound that has been removed


def write(path: Path, project: Project, channel: Channel, scene: Scene) -> None:
    parts: defaultdict[str, list[Played]] = defaultdict(list)
    for take in scene.takes:
        for played in take.played:
            parts[channel.target or played.sound].append(played)
    sounds = {sound.id: sound for sound in project.sounds() if sound.id in parts}
    drums = general_midi.drum_notes([s for s in sounds.values() if not s.spec.melodic])
    free = cycle(number for number in range(1, 17) if number != general_midi.DRUM_CHANNEL)
    tracks = []
    for key, part in parts.items():
        sound, notes = sounds.get(key), [played for played in part if played.kind == "note"]
        own = round(sound.param("pitch")) if sound else _MIDDLE_C
        if sound and sound.engine == MIDI.name:
            number = int(sound.param("channel"))
        elif key in drums and all(note.number is None for note in notes):
            number, own = general_midi.DRUM_CHANNEL, drums[key]
        else:
            number = next(free)
        keys = [
            Key(
                note.beat,
                min(note.length, scene.beats - note.beat),
                own if note.number is None else note.number,
                note.value * scene.level,
                number,
            )
            for note in notes
        ]
        moves = [
            Move(move.beat, BEND if move.kind == "bend" else move.number or 0, move.value, number)
            for move in part
            if move.kind != "note"
        ]
        tracks.append(Track(sound.name if sound else key, keys, moves))
    writing.write(path, tracks, {0: project.bpm * project.speed}, scene.beats)
