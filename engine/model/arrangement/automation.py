"""Automation: which settings it can move, and what a clip's points make of them."""

from bisect import bisect_right
from collections.abc import Callable, Mapping
from typing import Any

from engine.model.arrangement.timeline import Point
from engine.model.fields import Field, Value, fields_of
from engine.model.kinds import Number
from engine.model.notes import Semitones
from engine.model.pattern import Track
from engine.model.project import Project, Strip
from engine.model.sound import Sound
from engine.model.step_sources import STEP_SOURCES
from engine.model.targets import Target

# These say how the timeline itself is played, or are a sound's make-up rather than a value.
FIXED = (
    *("mode", "metre", "song_loop", "loop_start", "loop_end"),
    *("engine", "template", "duck_source", "port"),
)
_SAME_BEAT = 1e-5  # about a tick

Write = Callable[[Any], Project]


def resolve(project: Project, target: Target) -> tuple[Field, Write] | None:
    """A target's declaration, and a function that gives the project with a value in it.

    None if there is no such setting at present, as after a change of engine.
    """
    name = target.field
    if name in FIXED and target.scope in ("project", "sound"):
        return None
    if target.scope == "project":
        return _on(project, name, lambda new: new)
    for strip in project.strips:
        if target.scope == "strip" and strip.id == target.owner:
            # A filter that is being played must not spring back.
            return _on(
                strip.but(latch=True) if name == "filter" else strip, name, project.with_strip
            )
        for sound in strip.sounds if target.scope != "strip" else ():
            if sound.id == target.owner:
                return _of_sound(project, strip, sound, target)
    return None


def points_until(points: tuple[Point, ...], beat: float) -> int:
    """How many lie at or before a beat."""
    return bisect_right(points, beat + _SAME_BEAT, key=lambda point: point.beat)


def holds(field: Field) -> bool:
    """Whether a setting keeps each point's value until the next."""
    return isinstance(field.kind, Semitones) or not isinstance(field.kind, Number)


def value_at(field: Field, points: tuple[Point, ...], beat: float) -> Any:
    """Numbers run straight between points, along their fader; choices and "off" hold."""
    index, kind = points_until(points, beat), field.kind
    before, after = points[max(index - 1, 0)], points[min(index, len(points) - 1)]
    start, end = legal(field, before.value), legal(field, after.value)
    if holds(field) or None in (start, end) or before.beat == after.beat:
        return start
    assert isinstance(kind, Number)
    along = (beat - before.beat) / (after.beat - before.beat)
    return kind.fit(start * (end / start) ** along if kind.log else start + (end - start) * along)


def legal(field: Field, value: Any) -> Any:
    """A point's value, which may have been set for another engine's parameter of that name."""
    if isinstance(field.kind, Number) and type(value) in (int, float):
        return field.kind.fit(value)
    return value if field.kind.accepts(value) else field.default


def _on(value: Value, name: str, store: Callable[[Any], Project]) -> tuple[Field, Write] | None:
    field = fields_of(type(value)).get(name)
    return (field, lambda new: store(value.but(**{name: new}))) if field else None


def _of_sound(
    project: Project, strip: Strip, sound: Sound, target: Target
) -> tuple[Field, Write] | None:
    name = target.field

    def store(**changes: Any) -> Project:
        return project.with_sound(sound.but(**changes))

    def within(attribute: str, places: Mapping[str, int]) -> tuple[Field, Write] | None:
        parts, index = getattr(sound, attribute), places.get(target.part)
        if index is None:
            return None
        return _on(
            parts[index],
            name,
            lambda new: store(**{attribute: (*parts[:index], new, *parts[index + 1 :])}),
        )

    def looping(value: Any) -> Project:
        tracks = ((p, p.track(sound.id).but(**{name: value})) for p in strip.patterns)
        return project.with_strip(
            strip.but(patterns=tuple(p.with_track(sound.id, t) for p, t in tracks))
        )

    if any(source.settings == target.scope for source in STEP_SOURCES.values()):
        return _on(getattr(sound, target.scope), name, lambda new: store(**{target.scope: new}))
    match target.scope:
        case "param":
            field = sound.spec.params.get(name)
            return (field, lambda new: store(params={**sound.params, name: new})) if field else None
        case "arp":
            return _on(sound.arp, name, lambda new: store(arp=new))
        case "distortion":
            return within("distortion", {str(n + 1): n for n in range(len(sound.distortion))})
        case "route":
            return within("routes", {route.param: n for n, route in enumerate(sound.routes)})
    if name in fields_of(Track):
        return fields_of(Track)[name], looping
    return _on(sound, name, project.with_sound)
