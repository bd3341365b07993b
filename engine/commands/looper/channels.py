"""Looper channels and their scenes: adding, choosing, setting and removing them."""

from collections.abc import Mapping
from typing import Any

from engine.commands import rig_settings, structure, words
from engine.commands.looper import takes
from engine.commands.looper.service import LooperService
from engine.commands.registry import command, edit
from engine.commands.scopes import SettingGroup, of_value, scope
from engine.commands.session import Session
from engine.model import looper
from engine.model.config import RigConfig
from engine.model.errors import UserError
from engine.model.fields import Field, fields_of
from engine.model.kinds import Choice, Number
from engine.model.looper import AUDIO, MAX_CHANNELS, MAX_SCENES, Channel, Scene
from engine.model.names import MAX_NAME, checked_name, folded, free_name, new_id
from engine.model.project import Project, Strip
from engine.model.prune_references import pruned
from engine.model.sound import Sound
from engine.sequencer import looping
from engine.sequencer.clock import BEAT
from engine.sequencer.looping import ChannelState

_ONLY_FOR_AUDIO = ("warp", "monitor")


def channel_or_selected(session: Session, name: str) -> Channel:
    """A channel by name, or the selected one, with any take that has just closed."""
    takes.collect(session)
    if name:
        return session.project.channel_named(name)
    return session.service(LooperService).chosen(session.project.channels)


def state_of(session: Session, channel: Channel) -> ChannelState:
    scene = channel.current
    asked = looping.IDLE if not scene.takes else looping.PAUSED if scene.paused else looping.LOOPING
    return session.service(LooperService).state(channel) or ChannelState(scene.id, asked, asked)


def _strip_name(channel_name: str) -> str:
    return f"{channel_name[: MAX_NAME - 5]} loop"


@command("channel add NAME audio|midi")
def add_channel(session: Session, name: str, kind: str) -> None:
    """Adds a looper channel with one scene, and selects it. An audio one gets a strip."""
    project, kind = session.project, words.parse("its kind", Choice(looper.KINDS), kind)
    if len(project.channels) >= MAX_CHANNELS:
        raise UserError(f"a project holds at most {MAX_CHANNELS} channels")
    name = checked_name(name, project.channels)
    channel = Channel(new_id(name, {other.id for other in project.channels}), name, kind)
    if kind == AUDIO:
        project = structure.add_strip(project, free_name(_strip_name(name), project.strips))
        project = project.with_strip(project.strips[-1].but(volume=1.0))
        channel = channel.but(target=project.strips[-1].id)
    service = session.service(LooperService)
    session.commit(project.but(channels=(*project.channels, channel)))
    service.selected = channel.id


@edit("channel rename CHANNEL NAME")
def rename_channel(project: Project, old: str, name: str) -> Project:
    """Renames a looper channel."""
    channel = project.channel_named(old)
    others = [other for other in project.channels if other is not channel]
    return project.with_channel(channel.but(name=checked_name(name, others)))


@edit("channel remove CHANNEL")
def remove_channel(project: Project, name: str) -> Project:
    """Removes a looper channel with its loops, and its strip if nothing else plays there."""
    channel = project.channel_named(name)
    project = project.but(channels=tuple(c for c in project.channels if c is not channel))
    unused = (s for s in project.strips if s.id == channel.target and not s.sounds)
    if channel.kind == AUDIO and (strip := next(unused, None)):
        without = pruned(project.but(strips=tuple(s for s in project.strips if s is not strip)))
        if (without.channels, without.timeline) == (project.channels, project.timeline):
            return without
    return project


@command("channel select CHANNEL")
def select_channel(session: Session, name: str) -> None:
    """Makes a channel the one that the scene and loop commands act on when they name none."""
    session.service(LooperService).selected = session.project.channel_named(name).id


def _turn(session: Session, name: str, by: int) -> None:
    channel = channel_or_selected(session, name)
    index = (channel.number_of(channel.scene) - 1 + by) % len(channel.scenes)
    session.commit(session.project.with_channel(channel.but(scene=channel.scenes[index].id)))


@command("scene_next [CHANNEL]")
def next_scene(session: Session, name: str = "") -> None:
    """Goes to a channel's next scene, or from the last to the first."""
    _turn(session, name, 1)


@command("scene_prev [CHANNEL]")
def previous_scene(session: Session, name: str = "") -> None:
    """Goes to a channel's previous scene, or from the first to the last."""
    _turn(session, name, -1)


@command("scene_add [CHANNEL]")
def add_scene(session: Session, name: str = "") -> None:
    """Adds an empty scene after a channel's last, and does not go to it."""
    channel = channel_or_selected(session, name)
    if len(channel.scenes) >= MAX_SCENES:
        raise UserError(f"a channel holds at most {MAX_SCENES} scenes")
    # A removed scene may still be playing out its bar, and must not be taken for this one.
    taken = state_of(session, channel).scene, *(scene.id for scene in channel.scenes)
    scenes = *channel.scenes, Scene(max(taken) + 1)
    session.commit(session.project.with_channel(channel.but(scenes=scenes)))


@command("scene_remove [CHANNEL]")
def remove_scene(session: Session, name: str = "") -> None:
    """Removes a channel's scene, unless it is the last, and goes to the one that takes its place.
    A loop plays on to the bar line."""
    channel = channel_or_selected(session, name)
    left = tuple(scene for scene in channel.scenes if scene.id != channel.scene)
    if not left:
        raise UserError(f"{channel.name} must keep at least one scene")
    following = left[min(channel.number_of(channel.scene), len(left)) - 1]
    session.commit(session.project.with_channel(channel.but(scenes=left, scene=following.id)))


def _choice(name: str, choices: Mapping[str, Any], help_text: str) -> Field:
    return Field(name, Choice(tuple(choices)), next(iter(choices)), help_text)


def _routes(project: Project, channel: Channel) -> dict[Field, dict[str, dict[str, Any]]]:
    """The settings that name a strip or a sound, and what each of their words sets."""
    is_audio = channel.kind == AUDIO
    parts: list[Strip | Sound] = [*(project.strips if is_audio else project.sounds())]

    def with_parts(fixed: dict[str, Any], field: str, **rest: Any) -> dict[str, Any]:
        others = (part for part in parts if folded(part.name) not in fixed)
        return fixed | {part.name: {field: part.id, **rest} for part in others}

    if is_audio:
        own = {word: {"tap": None, "source": word} for word in (*looper.INPUTS, looper.MASTER)}
        sources = with_parts(own, "tap", source=looper.INPUTS[0])
        targets = with_parts({"none": {"target": None}}, "target")
        return {
            _choice("source", sources, "What it records: an input, the master or a strip"): sources,
            _choice("strip", targets, "The strip that it plays through"): targets,
        }
    sources = with_parts({"any": {"tap": None}}, "tap")
    targets = with_parts({"as-played": {"target": None}}, "target")
    return {
        _choice("source", sources, "It records what is played by hand on this sound"): sources,
        _choice("sound", targets, "The sound that it plays into"): targets,
    }


@scope("channel CHANNEL")
def _channel(project: Project, name: str) -> SettingGroup:
    """a looper channel"""
    channel = project.channel_named(name)
    routes = _routes(project, channel)
    choices = {field.name: own for field, own in routes.items()}
    scene = Field("scene", Number(1, len(channel.scenes), whole=True), 1, "The active scene")
    fields = {field.name: field for field in (scene, *routes)} | {
        name: field
        for name, field in fields_of(Channel).items()
        if channel.kind == AUDIO or name not in _ONLY_FOR_AUDIO
    }

    def read(name: str) -> Any:
        if name in choices:
            matching = (
                word for word, sets in choices[name].items() if channel.but(**sets) == channel
            )
            return next(matching, fields[name].default)
        return channel.number_of(channel.scene) if name == "scene" else getattr(channel, name)

    def write(name: str, value: Any) -> Project:
        value = channel.scenes[value - 1].id if name == "scene" else value
        return project.with_channel(channel.but(**choices.get(name, {}).get(value, {name: value})))

    facts = {"kind": channel.kind, "scenes": len(channel.scenes)}
    return SettingGroup(
        channel.name, fields, read, write, facts, lambda session: _live(session, name)
    )


def _live(session: Session, name: str) -> dict[str, Any]:
    """The channel's actual state, which may lag behind the requested one."""
    channel = channel_or_selected(session, name)
    state, sequencer = state_of(session, channel), session.machine.sequencer_state()
    asked, playing = channel.number_of(channel.scene), channel.scene_with_id(state.scene)
    now = state.state if playing else state.coming
    place = state.places.get(channel.scene if playing is None else playing.id, 0) / BEAT
    if playing and sequencer.playing and now not in (looping.IDLE, looping.PAUSED):
        place = (sequencer.position - state.origin) / BEAT
        place = place % playing.beats if playing.takes else place
    return {
        "scene": channel.number_of(state.scene) or asked,
        "state": looping.RECORD if now == looping.OVERDUB else now,
        "overdub": now == looping.OVERDUB,
        "position": round(place, 4),
        "next_scene": asked,
        "next_state": state.coming,
        "wait": 0 if state.due is None else round(max(state.due - sequencer.position, 0) / BEAT, 4),
        "selected": session.service(LooperService).chosen(session.project.channels) is channel,
    }


@scope("scene CHANNEL N", has_choices=False)
def _scene(project: Project, name: str, word: str) -> SettingGroup:
    """one of a looper channel's scenes"""
    channel = project.channel_named(name)
    number = words.whole("the scene", word, 1, len(channel.scenes))
    scene = channel.scenes[number - 1]
    return of_value(
        f"{channel.name}, scene {number}",
        scene,
        lambda new: project.with_channel(channel.with_scene(new)),
        beats=scene.beats,
        takes=len(scene.takes),
        paused=scene.paused,
    )


@rig_settings.rig_scope("input")
def _input(config: RigConfig) -> SettingGroup:
    """the looper's audio input"""
    return rig_settings.table(config, "input", "Input")
