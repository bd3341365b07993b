"""General MIDI: what its drum notes and programs stand for, and which sounds fit them."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from engine.model.project import Project
from engine.model.sound import Sound

DRUM_CHANNEL = 10  # counted from 1


class GmDrum(NamedTuple):
    note: int
    name: str
    kind: str  # drums of one kind can stand in for each other
    engine: str
    preset: str
    pitch: int | None = None  # None is the preset's


# 35 to 81 are General MIDI's own. GS and General MIDI 2 add those on either side.
_TABLE = (
    GmDrum(27, "High Q", "effect", "kick", "Zap"),
    GmDrum(28, "Slap", "clap", "snare", "Finger Snap"),
    GmDrum(29, "Scratch Push", "effect", "bia-clone", "Laser", 62),
    GmDrum(30, "Scratch Pull", "effect", "bia-clone", "Laser", 57),
    GmDrum(31, "Sticks", "rim", "snare", "Rimshot", 77),
    GmDrum(32, "Square Click", "block", "hihat", "Tick"),
    GmDrum(33, "Click", "block", "bia-clone", "Wood Block", 84),
    GmDrum(34, "Click Bell", "bell", "bia-clone", "Glass Bell", 84),
    GmDrum(35, "Low Kick", "kick", "kick", "Deep Thud"),
    GmDrum(36, "Kick", "kick", "kick", "909 Punch"),
    GmDrum(37, "Side Stick", "rim", "snare", "Rimshot"),
    GmDrum(38, "Snare", "snare", "snare", "Breakbeat"),
    GmDrum(39, "Clap", "clap", "snare", "House Clap"),
    GmDrum(40, "Electric Snare", "snare", "snare", "909 Snare"),
    GmDrum(41, "Low Floor Tom", "tom", "kick", "Tom", 38),
    GmDrum(42, "Closed Hat", "closed hat", "hihat", "House Closed"),
    GmDrum(43, "High Floor Tom", "tom", "kick", "Tom", 41),
    GmDrum(44, "Pedal Hat", "closed hat", "hihat", "Pedal"),
    GmDrum(45, "Low Tom", "tom", "kick", "Tom", 45),
    GmDrum(46, "Open Hat", "open hat", "hihat", "House Open"),
    GmDrum(47, "Low Mid Tom", "tom", "kick", "Tom", 48),
    GmDrum(48, "High Mid Tom", "tom", "kick", "Tom", 51),
    GmDrum(49, "Crash", "crash", "hihat", "Crash"),
    GmDrum(50, "High Tom", "tom", "kick", "Tom", 55),
    GmDrum(51, "Ride", "ride", "hihat", "Ride"),
    GmDrum(52, "China", "crash", "hihat", "Crash", 45),
    GmDrum(53, "Ride Bell", "ride", "hihat", "Anvil"),
    GmDrum(54, "Tambourine", "shaker", "hihat", "Tambourine"),
    GmDrum(55, "Splash", "crash", "hihat", "Crash", 64),
    GmDrum(56, "Cowbell", "bell", "bia-clone", "Cowbell"),
    GmDrum(57, "High Crash", "crash", "hihat", "Crash", 56),
    GmDrum(58, "Vibraslap", "effect", "snare", "Brush", 72),
    GmDrum(59, "Low Ride", "ride", "hihat", "Ride", 65),
    GmDrum(60, "High Bongo", "hand drum", "bia-clone", "Conga", 72),
    GmDrum(61, "Low Bongo", "hand drum", "bia-clone", "Conga", 67),
    GmDrum(62, "Muted Conga", "hand drum", "bia-clone", "Conga", 63),
    GmDrum(63, "Conga", "hand drum", "bia-clone", "Conga", 60),
    GmDrum(64, "Low Conga", "hand drum", "bia-clone", "Conga", 55),
    GmDrum(65, "Timbale", "hand drum", "bia-clone", "Synth Tom", 62),
    GmDrum(66, "Low Timbale", "hand drum", "bia-clone", "Synth Tom", 57),
    GmDrum(67, "Agogo", "bell", "bia-clone", "Cowbell", 81),
    GmDrum(68, "Low Agogo", "bell", "bia-clone", "Cowbell", 76),
    GmDrum(69, "Cabasa", "shaker", "hihat", "Shaker", 50),
    GmDrum(70, "Maracas", "shaker", "hihat", "Shaker", 62),
    GmDrum(71, "Whistle", "effect", "bia-clone", "Swell", 96),
    GmDrum(72, "Long Whistle", "effect", "bia-clone", "Swell", 93),
    GmDrum(73, "Guiro", "shaker", "snare", "Brush", 76),
    GmDrum(74, "Long Guiro", "shaker", "snare", "Brush", 68),
    GmDrum(75, "Claves", "block", "bia-clone", "Wood Block", 93),
    GmDrum(76, "Wood Block", "block", "bia-clone", "Wood Block", 77),
    GmDrum(77, "Low Wood Block", "block", "bia-clone", "Wood Block", 72),
    GmDrum(78, "Cuica", "effect", "bia-clone", "Laser", 74),
    GmDrum(79, "Open Cuica", "effect", "bia-clone", "Laser", 65),
    GmDrum(80, "Muted Triangle", "bell", "hihat", "Tick", 84),
    GmDrum(81, "Triangle", "bell", "bia-clone", "Glass Bell", 96),
    GmDrum(82, "Shaker", "shaker", "hihat", "Shaker"),
    GmDrum(83, "Jingle Bell", "shaker", "hihat", "Tambourine", 84),
    GmDrum(84, "Bell Tree", "bell", "bia-clone", "Glass Bell", 91),
    GmDrum(85, "Castanets", "block", "bia-clone", "Wood Block", 87),
    GmDrum(86, "Muted Surdo", "tom", "kick", "Tom", 35),
    GmDrum(87, "Surdo", "tom", "kick", "Tom", 32),
)
DRUMS = {drum.note: drum for drum in _TABLE}
HATS = ("closed hat", "open hat")  # kinds that cut each other off

# What people call drums, and the note for each. The first that matches wins.
_WORDS = {
    r"pedal|foot": 44,
    r"open ?(hi ?)?h|(hats?|hh) ?o|ohh?\b|open$": 46,
    r"(hi ?)?hats?\b|hh\b|chh?\b|closed": 42,
    r"kick|kik|bass ?drum|bd\b": 36,
    r"rim|(side|cross) ?stick|rs\b": 37,
    r"(hand)?clap|snap|cp\b": 39,
    r"snare|sd\b|snr\b": 38,
    r"floor tom": 43,
    r"(hi|high) ?tom|tom hi|ht\b": 50,
    r"mid ?tom|tom mid|mt\b": 47,
    r"(lo|low)?toms?\b|lt\b": 45,
    r"ride": 51,
    r"crash|cymbal|cy\b": 49,
    r"cow ?bell|cb\b": 56,
    r"tamb": 54,
    r"shake|maraca": 70,
    r"bongo": 60,
    r"conga": 63,
    r"clave": 75,
    r"wood|block": 76,
}
_NAMED = {drum.name.lower(): drum.note for drum in _TABLE}
_STAND_INS = {"rim": "snare", "clap": "snare", "open hat": "closed hat", "ride": "crash"}

PROGRAM_ENGINE = "juno"  # plays every imported program
# The first program, from 1, of each run that one of its presets can play.
_PROGRAMS = {
    1: "Soft Keys",
    7: "Pluck",
    17: "Organ",
    25: "Pluck",
    33: "House Bass",
    41: "Strings",
    46: "Pluck",
    49: "Strings",
    56: "Chord Stab",
    57: "Brass",
    65: "Square Lead",
    89: "Warm Pad",
    105: "Pluck",
    110: "Organ",
    113: "Pluck",
}
_PROGRAM_WORDS = {
    r"bass|sub|acid|reese": 39,
    r"pad|sweep|swell": 90,
    r"string": 51,
    r"brass": 63,
    r"organ": 17,
    r"keys|piano": 5,
    r"pluck": 46,
    r"bell|gong": 15,
    r"lead|hoover": 81,
}


def drum_at(note: int) -> GmDrum:
    """A note that no standard names is still given something to play."""
    return DRUMS.get(note) or GmDrum(note, f"Drum {note}", "effect", "bia-clone", "Conga")


def drum_note(sound: Sound) -> int | None:
    """The note that fits a sound, by its name, then its preset, then its engine. None if nothing
    says that it is a drum."""
    return sound.spec.drum_note(sound.params, sound.name, named_drum(sound))


def named_drum(sound: Sound) -> int | None:
    """The drum that a sound's name suggests, or else its preset's."""
    return _note_called(sound.name) or _note_called(sound.preset or "")


def drum_notes(sounds: Collection[Sound]) -> dict[str, int]:
    """The drums among some sounds, by id. Where two would share a note, the later one takes the
    nearest of its kind that is free."""
    fitting = {sound.id: note for sound in sounds if (note := drum_note(sound))}
    taken, notes = set(fitting.values()), dict[str, int]()
    for key, note in fitting.items():
        free = [d.note for d in _TABLE if d.kind == DRUMS[note].kind and d.note not in taken]
        notes[key] = _nearest(note, free) if free and note in notes.values() else note
        taken.add(notes[key])
    return notes


def sound_for_drum(project: Project, note: int) -> Sound | None:
    """The sound that a drum note should play: the one with that note, or else the nearest of its
    kind, or of a kind much like it."""
    if note not in DRUMS:
        return None
    notes, kind = drum_notes(list(project.sounds())), DRUMS[note].kind
    holders = {own: key for key, own in reversed(notes.items())}
    for wanted in (kind, _STAND_INS.get(kind)):
        if alike := [own for own in holders if DRUMS[own].kind == wanted]:
            return project.sound_with_id(holders[_nearest(note, alike)])
    return None


def preset_for_program(program: int) -> str:
    """The juno preset that is most like a program, which counts from 1."""
    return _PROGRAMS[max(first for first in _PROGRAMS if first <= program)]


def program_for(sound: Sound) -> int:
    """The program, from 1, that is most like a sound that plays tunes."""
    return named_program(sound) or sound.spec.gm_program


def named_program(sound: Sound) -> int | None:
    """The program that a sound's name suggests, or else its preset's."""
    return _program_called(sound.name) or _program_called(sound.preset or "")


@lru_cache(maxsize=1024)
def _program_called(name: str) -> int | None:
    return _match(_PROGRAM_WORDS, _plain(name))


@lru_cache(maxsize=1024)  # a controller asks at every hit
def _note_called(name: str) -> int | None:
    return _NAMED.get(_plain(name)) or _match(_WORDS, _plain(name))


def _plain(name: str) -> str:
    """Its words alone, however they were joined: `HiHat_open02` is `hi hat open`."""
    return " ".join(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()))


def _match(table: dict[str, int], words: str) -> int | None:
    return next(
        (number for start, number in table.items() if re.search(rf"\b({start})", words)), None
    )


def _nearest(note: int, notes: list[int]) -> int:
    return min(notes, key=lambda other: (abs(other - note), other))
