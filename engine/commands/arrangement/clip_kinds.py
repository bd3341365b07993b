"""Each kind of clip: its arguments, and the content and natural length that they make."""

from collections.abc import Callable
from pathlib import Path

from engine.commands import scopes, words
from engine.commands.arrangement.song import snapshot_named
from engine.model import targets
from engine.model.arrangement import automation
from engine.model.arrangement.timeline import (
    AnyContent,
    AudioContent,
    AutomationContent,
    PatternContent,
    Point,
    SequenceContent,
    SnapshotContent,
)
from engine.model.bars.metre import STEPS_A_BEAT, Metre
from engine.model.errors import UserError
from engine.model.kinds import Text
from engine.model.project import Project
from engine.storage import audio, files

Made = tuple[AnyContent, float]  # the length is in beats


def _pattern(project: Project, folder: Path, bar: Metre, strip_name: str, name: str) -> Made:
    strip = project.strip_named(strip_name)
    pattern = strip.pattern_named(name)
    lengths = (track.loop_length(bar) / track.speed for track in pattern.tracks.values())
    return PatternContent(strip.id, pattern.id), max(lengths, default=bar.steps) / STEPS_A_BEAT


def _sequence(project: Project, folder: Path, bar: Metre, name: str) -> Made:
    sequence = project.timeline.sequence_named(name)
    return SequenceContent(sequence.id), sequence.loop or bar.beats * max(
        -(-sequence.end // bar.beats), 1
    )


def _audio(project: Project, folder: Path, bar: Metre, strip: str, word: str) -> Made:
    path = files.resolved(word, folder)
    content = AudioContent(project.strip_named(strip).id, audio.storable(path))
    return content, audio.seconds_of(path) * project.bpm * project.speed / 60


def _automation(project: Project, folder: Path, bar: Metre, setting: str) -> Made:
    said = words.split(setting)
    kind = scopes.SCOPES.get(said[0].lower()) if said else None
    if not kind or len(said) != len(kind.address) + 2:
        raise UserError("name the setting in quotes, as `set` does: 'param Bass cutoff'")
    found, (*address, name) = kind.find(project, *said[1:-1]), said[1:]
    name = found.field(name).name
    if (kind.name, name) == ("project", "metre"):
        raise UserError("the metre cannot be automated by a clip; use `metre set BEAT METRE`")
    if kind.name in targets.SCOPES and not isinstance(found.field(name).kind, Text):
        named = project.strip_named if kind.name == "strip" else project.sound_named
        owner, part = named(address[0]).id if address else "", "".join(address[1:]).lower()
        target = targets.Target(kind.name, name, owner, part)
        if automation.resolve(project, target):
            return AutomationContent(target, (Point(0.0, found.read(name)),)), bar.beats
    raise UserError(f"{kind.name} {name} cannot be automated")


def _snapshot(project: Project, folder: Path, bar: Metre, sound_name: str, name: str) -> Made:
    sound = project.sound_named(sound_name)
    return SnapshotContent(sound.id, snapshot_named(project, sound, name).id), bar.beats


KINDS: dict[str, tuple[str, Callable[..., Made]]] = {
    "pattern": ("STRIP PATTERN", _pattern),
    "sequence": ("SEQUENCE", _sequence),
    "audio": ("STRIP PATH", _audio),
    "automation": ("SETTING", _automation),
    "snapshot": ("SOUND SAVED", _snapshot),
}
