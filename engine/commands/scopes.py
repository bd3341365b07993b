"""Scopes: the things that have settings, and how words address them.

`strip Drums volume` is a scope, an address and a field. The verbs and the app's controls both reach
a value this way.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any, TypeVar

from engine.commands.session import Session
from engine.commands.words import parse, whole
from engine.model.arrangement.arranging import with_mode
from engine.model.engines import ENGINES
from engine.model.errors import UserError, unknown
from engine.model.fields import Field, Value, field_named, fields_of
from engine.model.harmony.key_change import with_key
from engine.model.harmony.pitched import key_shift
from engine.model.harmony.step_chords import StepChords, with_pitches
from engine.model.harmony.tuning import TuningFile
from engine.model.kinds import Choice, Number, Pitch, Switch
from engine.model.layers import Layer
from engine.model.names import folded
from engine.model.notes import Chord, Degree
from engine.model.pattern import NOTE_VALUES, STEPS, Step, Track
from engine.model.project import Project
from engine.model.scales import folded_note
from engine.model.sound import Sound
from engine.model.splices import spliced
from engine.sequencer import cues

V = TypeVar("V", bound=Value)

_TUNING = Field("tuning", TuningFile(), "", "A Scala file, whose notes the project then holds")


@dataclass(frozen=True)
class SettingGroup:
    """One thing's settings. `write` takes a field's name and value, and gives the new project."""

    title: str
    fields: Mapping[str, Field]
    read: Callable[[str], Any]
    write: Callable[[str, Any], Project]
    facts: Mapping[str, Any] = field(default_factory=dict)  # for `get` alone
    live: Callable[[Session], Mapping[str, Any]] = lambda session: {}  # facts about play state
    inherited: Callable[[str], bool] = lambda name: False  # whether a value is only a stand-in
    reset: Callable[[str], Project] | None = None  # if writing the default would not do
    lacks: Mapping[str, str] = field(default_factory=dict)  # why it has no such field, by name

    def field(self, name: str) -> Field:
        if name.lower() in self.lacks:
            raise UserError(self.lacks[name.lower()])
        return field_named(name, self.fields)


# Both take the address last. The first gives the project that a verb reads and edits. The second
# takes the edited project, and gives the one to commit with any cues to follow it.
ProjectFor = Callable[[Session, Sequence[str]], Project]
AfterWrite = Callable[[Session, Project, Sequence[str]], tuple[Project, list[cues.Cue]]]


@dataclass(frozen=True)
class Scope:
    name: str
    address: tuple[str, ...]
    find: Callable[..., SettingGroup]
    help: str
    has_choices: bool
    project_for: ProjectFor
    after_write: AfterWrite


SCOPES: dict[str, Scope] = {}


def find(project: Project, words: Sequence[str]) -> SettingGroup:
    """The settings named by a scope's name and its address."""
    return SCOPES[words[0]].find(project, *words[1:])


def scope(
    usage: str,
    *,
    has_choices: bool = True,
    project_for: ProjectFor = lambda session, address: session.project,
    after_write: AfterWrite = lambda session, project, address: (project, []),
) -> Callable[[Callable[..., SettingGroup]], Callable[..., SettingGroup]]:
    def register(function: Callable[..., SettingGroup]) -> Callable[..., SettingGroup]:
        name, *address = usage.split()
        SCOPES[name] = Scope(
            name,
            tuple(address),
            function,
            function.__doc__ or "",
            has_choices,
            project_for,
            after_write,
        )
        return function

    return register


def of_value(title: str, value: V, store: Callable[[V], Project], **facts: Any) -> SettingGroup:
    return SettingGroup(
        title,
        fields_of(type(value)),
        lambda name: getattr(value, name),
        lambda name, new: store(value.but(**{name: new})),
        facts,
    )


def step_number(word: str) -> int:
    return whole("the step", word, 1, STEPS)


def position_in(items: Sequence[object], word: str, what: str, sound: Sound) -> int:
    """The index of something that users count from 1."""
    if not items:
        raise UserError(f"{sound.name} has no {what}")
    return whole(f"the {what}", word, 1, len(items)) - 1


@scope("project")
def _project(project: Project) -> SettingGroup:
    """the project"""

    def store(new: Project) -> Project:
        keyed = with_key(new.but(mode=project.mode, key=project.key), new.key)
        return with_mode(keyed, new.mode)

    def read(name: str) -> Any:
        if name == _TUNING.name:
            return project.scala.name if project.scala else ""
        return getattr(project, name)

    def write(name: str, value: Any) -> Project:
        if name != _TUNING.name:
            return store(project.but(**{name: value}))
        return project if value == read(name) else project.but(scala=value or None)

    fields = {**fields_of(Project), _TUNING.name: _TUNING}
    facts = {"strips": [strip.name for strip in project.strips]}
    return SettingGroup("Project", fields, read, write, facts)


@scope("strip STRIP")
def _strip(project: Project, name: str) -> SettingGroup:
    """a strip"""
    strip = project.strip_named(name)
    return of_value(
        strip.name,
        strip,
        project.with_strip,
        pattern=strip.current.name,
        patterns=[pattern.name for pattern in strip.patterns],
        sounds=[sound.name for sound in strip.sounds],
    )


@scope("sound SOUND")
def _sound(project: Project, name: str) -> SettingGroup:
    """a sound, and its loop in the current pattern"""
    sound = project.sound_named(name)
    track, looping = project.track_of(sound), fields_of(Track)
    sources = {None: "none"} | {other.id: other.name for other in project.sounds()}
    del sources[sound.id]
    templates = tuple(sound.spec.templates)
    special = (
        Field("engine", Choice(tuple(ENGINES)), sound.engine, "What makes the sound; steps stay"),
        Field("template", Choice(templates), templates[0], "The ranges that randomising keeps to"),
        Field(
            "duck_source",
            Choice(tuple(sources.values()), {"off": "none"}),
            "none",
            "The sound whose notes duck this sound's strip",
        ),
    )

    def read(name: str) -> Any:
        if name == "duck_source":
            return sources.get(sound.duck_source, "none")
        if name == "template":
            return sound.template_name
        return getattr(track if name in looping else sound, name)

    def write(name: str, value: Any) -> Project:
        if name == "engine":
            bare = sound if value == sound.engine else sound.with_layers(())
            return project.with_sound(bare).with_engine(bare, value)
        if name == "sample" and value != sound.sample:
            # The same file in another place or format keeps its layers.
            if value and folded(PurePath(value).stem) == folded(PurePath(sound.sample).stem):
                return project.with_sound(sound.but(sample=value))
            return project.with_sound(sound.with_layers([Layer(value)] if value else []))
        if name in looping:
            return project.with_track(sound, track.but(**{name: value}))
        if name == "duck_source":
            value = next(key for key, source in sources.items() if source == value)
        elif name == "template" and value == templates[0]:
            value = None
        return project.with_sound(sound.but(**{name: value}))

    fields = {**{f.name: f for f in special}, **looping, **fields_of(Sound)}
    facts: dict[str, Any] = {
        "strip": project.strip_of(sound).name,
        "preset": sound.preset,
        "steps": track.loop_length(project.bar),
        "pinned": sound.pinned,
        "distortion": [stage.curve for stage in sound.distortion],
        "routes": [route.param for route in sound.routes],
    }
    if sound.spec.plays_files:
        facts |= {"layers": [layer.sample for layer in sound.all_layers()], "cuts": sound.cuts}
        return SettingGroup(sound.name, fields, read, write, facts)
    del fields["sample"]
    lacks = {"sample": f"{sound.name} is a {sound.engine}; set its engine to sampler first"}
    return SettingGroup(sound.name, fields, read, write, facts, lacks=lacks)


@scope("param SOUND")
def _param(project: Project, name: str) -> SettingGroup:
    """a sound's engine"""
    sound = project.sound_named(name)

    def read(name: str) -> Any:
        """The pitch is read and written as it sounds in the present key."""
        kind, shift = sound.spec.params[name].kind, key_shift(sound, project.key)
        if name == "pitch" and shift and isinstance(kind, Number):
            return folded_note(sound.param(name) + shift, kind.low, kind.high)
        return sound.param(name)

    def write(name: str, value: Any) -> Project:
        home = sound.home_key and project.key if name == "pitch" else sound.home_key
        return project.with_sound(sound.with_params({name: value}).but(home_key=home))

    return SettingGroup(sound.name, sound.spec.params, read, write)


@scope("pin SOUND")
def _pin(project: Project, name: str) -> SettingGroup:
    """the engine parameters that are locked against randomising"""
    sound = project.sound_named(name)
    params = sound.spec.params

    def write(name: str, value: bool) -> Project:
        pinned = tuple(p for p in params if (value if p == name else p in sound.pinned))
        return project.with_sound(sound.but(pinned=pinned))

    fields = {p: Field(p, Switch(), False, "Randomising leaves it alone") for p in params}
    return SettingGroup(f"{sound.name} pins", fields, lambda name: name in sound.pinned, write)


def _stepping(project: Project, name: str, word: str) -> tuple[Sound, Step, Any, str]:
    sound, number = project.sound_named(name), step_number(word)
    track = project.track_of(sound)

    def store(step: Step) -> Project:
        return project.with_track(sound, track.with_steps({number: step}))

    return sound, track.step(number), store, f"{sound.name}, step {number}"


@scope("step SOUND N")
def _step(project: Project, name: str, number: str) -> SettingGroup:
    """a step in the current pattern"""
    sound, step, store, title = _stepping(project, name, number)
    fields = dict(fields_of(Step))
    fields["note"] = replace(fields["note"], kind=Degree(scale=project.tuning))
    fields["pitches"] = replace(fields["pitches"], kind=Chord(scale=project.tuning))

    def write(name: str, value: Any) -> Any:
        sounded = name in ("note", "pitches") and value not in (None, ())
        if name == "degrees" and value and (step.pitches or step.note is None):
            lowest = min(StepChords(sound, project.tuning).split(step))
            rooted = with_pitches(step, [lowest], project.tuning)
            if rooted.note is None:
                root = project.tuning.note_name(lowest)
                raise UserError(f"degrees count from a step's note, and {root} has no degree")
            return store(rooted.with_notes(active=True, degrees=value))
        return store(step.with_notes(**{"active": step.active or sounded, name: value}))

    return SettingGroup(title, fields, lambda name: getattr(step, name), write)


@scope("step-note SOUND N PITCH")
def _step_note(project: Project, name: str, number: str, word: str) -> SettingGroup:
    """one note of a step's chord, which takes the step's values unless it has its own"""
    sound, step, store, title = _stepping(project, name, number)
    scale, pitch = project.tuning, parse("PITCH", Pitch(whole=True), word)
    if pitch not in (notes := list(StepChords(sound, scale).split(step))):
        played = ", ".join(map(scale.note_name, notes))
        raise UserError(f"{title} has no {scale.note_name(pitch)}; its notes are: {played}")
    index = notes.index(pitch)
    own = step.own_values(index)

    def write(name: str, value: Any) -> Any:
        return store(step.with_own({index: own.but(**{name: value})}))

    return SettingGroup(
        f"{title}, {scale.note_name(pitch)}",
        {name: fields_of(Step)[name] for name in NOTE_VALUES},
        lambda name: getattr(step.for_note(index), name),
        write,
        inherited=lambda name: getattr(own, name) is None,
        reset=lambda name: write(name, None),
    )


@scope("lock SOUND N")
def _lock(project: Project, name: str, number: str) -> SettingGroup:
    """the engine parameters that are locked to values of their own on a step"""
    sound, step, store, title = _stepping(project, name, number)
    return SettingGroup(
        title,
        sound.spec.params,
        lambda name: step.locks.get(name, _param(project, sound.name).read(name)),
        lambda name, value: store(step.but(locks={**step.locks, name: value})),
        inherited=lambda name: name not in step.locks,
        reset=lambda name: store(
            step.but(locks={k: v for k, v in step.locks.items() if k != name})
        ),
    )


@scope("distortion SOUND N")
def _distortion(project: Project, name: str, number: str) -> SettingGroup:
    """one of a sound's distortion stages"""
    sound = project.sound_named(name)
    chain = sound.distortion
    index = position_in(chain, number, "distortion stage", sound)
    return of_value(
        f"{sound.name}, distortion {index + 1}",
        chain[index],
        lambda new: project.with_sound(sound.but(distortion=spliced(chain, index, new))),
    )


def route_index(sound: Sound, param: str) -> int:
    routed = [route.param for route in sound.routes]
    if param.lower() not in routed:
        raise unknown(f"route of {sound.name}", param, routed)
    return routed.index(param.lower())


@scope("route SOUND PARAM")
def _route(project: Project, name: str, param: str) -> SettingGroup:
    """one of a sound's mod routes"""
    sound = project.sound_named(name)
    index = route_index(sound, param)
    return of_value(
        f"{sound.name}, mod to {sound.routes[index].param}",
        sound.routes[index],
        lambda new: project.with_sound(sound.but(routes=spliced(sound.routes, index, new))),
    )
