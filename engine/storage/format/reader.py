"""Reads a project. A fault is refused with its location."""

from collections.abc import Mapping

from msgspec import Raw

from engine.model.engines import Engine
from engine.model.errors import UserError, quoted, unknown
from engine.model.looper import MAX_CHANNELS
from engine.model.names import checked_name
from engine.model.pattern import Pattern
from engine.model.project import MAX_PATTERNS, MAX_SOUNDS, MAX_STRIPS, Project, Strip
from engine.model.sound import Sound
from engine.storage.format import sounds
from engine.storage.format.arrangements import with_arrangements
from engine.storage.format.bounded_json import Parts, decode, parts_of
from engine.storage.format.channels import with_channels
from engine.storage.format.decoding import (
    at,
    declared,
    distinct,
    each,
    members,
    one_by_one,
    pieces,
    too_many,
    value,
)


def project(parts: Parts) -> Project:
    raw_strips = pieces(parts, "strips", MAX_STRIPS)
    channels = pieces(parts, "channels", MAX_CHANNELS)
    song, timeline = members(parts, "song"), members(parts, "timeline")
    head = value(Project, parts)
    if head.scala:
        with at("scala"):
            head.scala.check()
    strips, own = [], list[Sound]()
    for strip in one_by_one("strip", raw_strips, _strip):
        strips.append(strip)
        own += strip.sounds
        if len(own) > MAX_SOUNDS:
            raise too_many(MAX_SOUNDS, "sounds")
    built = head.but(strips=tuple(strips))
    distinct("strip", built.strips)
    distinct("sound", own)
    ids = dict.fromkeys(sound.id for sound in own)
    for sound in own:
        if sound.duck_source is not None:
            with at(f"sound {quoted(sound.name)}, duck_source"):
                declared(sound.duck_source, ids, "sound id")
                if sound.duck_source == sound.id:
                    raise UserError("a sound cannot be its own duck source")
    return with_channels(with_arrangements(built, song, timeline), channels)


def _strip(raw: Raw) -> Strip:
    parts = parts_of(raw)
    raw_sounds = pieces(parts, "sounds", MAX_SOUNDS)
    raw_patterns = pieces(parts, "patterns", MAX_PATTERNS)
    strip = value(Strip, parts)
    own = each("sound", raw_sounds, _sound)
    engines = {sound.id: sound.spec for sound in own}
    patterns = each("pattern", raw_patterns, _pattern, engines)
    distinct("pattern", patterns)
    if strip.pattern not in (ids := [pattern.id for pattern in patterns]):
        raise unknown("pattern id", strip.pattern, ids)
    return strip.but(name=checked_name(strip.name), sounds=own, patterns=patterns)


def _sound(raw: Raw) -> Sound:
    sound = sounds.settings(decode(raw, Sound))
    return sound.but(name=checked_name(sound.name))


def _pattern(raw: Raw, engines: Mapping[str, Engine]) -> Pattern:
    parts = parts_of(raw)
    tracks = members(parts, "tracks")
    pattern = value(Pattern, parts)
    for key, track in tracks.items():
        declared(key, engines, "sound id in this strip")
        with at(f"track {quoted(key)}"):
            pattern = pattern.with_track(key, sounds.track(parts_of(track), engines[key]))
    return pattern.but(name=checked_name(pattern.name))
