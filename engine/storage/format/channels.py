"""Reading a project's looper channels."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from msgspec import Raw

from engine.model import looper
from engine.model.errors import UserError
from engine.model.fields import Field
from engine.model.kinds import Amount, Choice, FilePath, Kind, Number, Pitch
from engine.model.looper import AUDIO, Channel, Played, Scene, Take
from engine.model.names import checked_name
from engine.model.project import Project
from engine.storage.format.bounded_json import decode, parts_of
from engine.storage.format.decoding import declared, distinct, each, pieces, value

# The kinds of a number and of a value, for each kind of thing that is played.
_PLAYED: Mapping[str, tuple[Kind, Kind]] = {
    "note": (Pitch(whole=True, none="null"), Amount()),
    "cc": (Number(0, 128, whole=True), Number(0, 127)),
    "bend": (Number(0, 0, none="null"), Number(-1, 1)),
}


def with_channels(project: Project, raws: Sequence[Raw]) -> Project:
    channels = each("channel", raws, _channel, project)
    distinct("channel", channels)
    return project.but(channels=channels)


def _check(name: str, kind: Kind, given: object) -> None:
    if not kind.accepts(given):
        Field(name, kind, None, "").check(given)


def _channel(raw: Raw, project: Project) -> Channel:
    parts = parts_of(raw)
    raws = pieces(parts, "scenes", looper.MAX_SCENES)
    channel = value(Channel, parts)
    _check("kind", Choice(looper.KINDS), channel.kind)
    _check("source", Choice((*looper.INPUTS, looper.MASTER)), channel.source)
    is_audio = channel.kind == AUDIO
    known = {part.id: part for part in (project.strips if is_audio else project.sounds())}
    for key in (channel.target, channel.tap):
        if key is not None:
            declared(key, known, "strip id" if is_audio else "sound id")
    scenes = each("scene", raws, _scene, is_audio) or channel.scenes
    ids = {str(scene.id): scene for scene in scenes}
    if len(ids) < len(scenes):
        raise UserError("two scenes have the same id")
    declared(str(channel.scene), ids, "scene id")
    return channel.but(name=checked_name(channel.name), scenes=scenes)


def _scene(raw: Raw, is_audio: bool) -> Scene:
    parts = parts_of(raw)
    raws = pieces(parts, "takes", looper.MAX_TAKES)
    scene = value(Scene, parts)
    _check("id", Number(1, 2**31, whole=True), scene.id)
    _check("beats", Number(looper.SHORTEST_LOOP * bool(raws), looper.LONGEST_LOOP), scene.beats)
    return scene.but(takes=each("take", raws, _take, is_audio, scene.beats))


def _take(raw: Raw, is_audio: bool, beats: float) -> Take:
    parts = parts_of(raw)
    raws = pieces(parts, "played", looper.MAX_PLAYED)
    take = value(Take, parts)
    _check("path", FilePath(), take.path)
    if bool(take.path) != is_audio or (raws and is_audio):
        raise UserError("it needs a path and no notes" if is_audio else "MIDI has no path")
    played = each("played", raws, _played, Number(0, beats))
    if any(one.beat > other.beat for one, other in pairwise(played)):
        raise UserError("what is played must be in the order of its beats")
    return take.but(played=played)


def _played(raw: Raw, within: Number) -> Played:
    played: Played = decode(raw, Played)
    declared(played.kind, _PLAYED, "kind")
    _check("beat", within, played.beat)
    _check("length", within, played.length)
    _check("number", _PLAYED[played.kind][0], played.number)
    _check("value", _PLAYED[played.kind][1], played.value)
    _check("semitones", Number(-128, 128), played.semitones)
    return played
