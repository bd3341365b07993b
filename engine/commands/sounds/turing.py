"""A Turing machine's settings, its stages, and commands for its whole register."""

from collections.abc import Sequence
from typing import Any

from engine.commands.registry import command
from engine.commands.scopes import SettingGroup, of_value, scope
from engine.commands.session import Session
from engine.commands.words import whole
from engine.model.fields import Field
from engine.model.harmony.step_chords import with_pitches
from engine.model.kinds import Switch
from engine.model.notes import ScalePitch
from engine.model.pattern import Register
from engine.model.project import Project
from engine.model.scales import TOP_NOTE
from engine.model.sound import Sound
from engine.model.splices import spliced
from engine.model.step_sources.grid import GRID
from engine.sequencer import cues


def _live(session: Session, name: str) -> tuple[Project, Sound, Register]:
    sound = session.project.sound_named(name)
    project = session.with_live_register(session.project, sound)
    return project, sound, project.register_of(sound, project.track_of(sound))


def _lock_as_heard(
    session: Session, project: Project, address: Sequence[str]
) -> tuple[Project, list[cues.Cue]]:
    """Locking stores the register that is playing."""
    sound = project.sound_named(address[0])
    return session.with_live_register(project, sound) if sound.turing.locked else project, []


@scope("turing SOUND", after_write=_lock_as_heard)
def _turing(project: Project, name: str) -> SettingGroup:
    """a sound's Turing machine"""
    sound = project.sound_named(name)
    return of_value(sound.name, sound.turing, lambda new: project.with_sound(sound.but(turing=new)))


def _as_playing(session: Session, address: Sequence[str]) -> Project:
    return _live(session, address[0])[0]


def _reset_register(
    session: Session, project: Project, address: Sequence[str]
) -> tuple[Project, list[cues.Cue]]:
    """An edit that only undoes a mutation changes nothing stored, so the sequencer is told."""
    return project, [cues.Reseed(project.sound_named(address[0]).id)]


@scope("stage SOUND N", project_for=_as_playing, after_write=_reset_register)
def _stage(project: Project, name: str, number: str) -> SettingGroup:
    """a stage of a Turing machine's register"""
    sound = project.sound_named(name)
    turing, track = sound.turing, project.track_of(sound)
    register = project.register_of(sound, track)
    index = whole("the stage", number, 1, turing.stages) - 1
    stage = register[index]
    low, high = max(turing.root - turing.range, 0), min(turing.root + turing.range, TOP_NOTE)
    pitches = ScalePitch(low, high, scale=turing.scale_in(project.tuning))
    fields = {
        "gate": Field("gate", Switch(), False, "Whether the stage plays"),
        "pitch": Field("pitch", pitches, turing.root, "Its note, which snaps to the scale"),
    }

    def write(name: str, value: Any) -> Project:
        new = stage.but(gate=value) if name == "gate" else stage.but(offset=value - turing.root)
        return project.with_track(sound, track.but(register=spliced(register, index, new)))

    values = {"gate": stage.gate, "pitch": turing.pitch(stage, project.tuning)}
    return SettingGroup(f"{sound.name}, stage {index + 1}", fields, values.__getitem__, write)


@command("get register SOUND")
def get_register(session: Session, name: str) -> list[dict[str, Any]]:
    """Gives each stage's gate and pitch as they stand at this moment."""
    project, sound, register = _live(session, name)
    stages = register[: sound.turing.stages]
    return [{"gate": s.gate, "pitch": sound.turing.pitch(s, project.tuning)} for s in stages]


@command("turing random SOUND")
def random_register(session: Session, name: str) -> None:
    """Gives the current pattern a new random register."""
    project = session.project
    sound = project.sound_named(name)
    register = sound.turing.random_register(session.dice(sound).getrandbits(64))
    session.commit(project.with_track(sound, project.track_of(sound).but(register=register)))


@command("turing print SOUND")
def print_register(session: Session, name: str) -> None:
    """Writes the register, as it stands, onto the grid, and plays the grid from then on."""
    project, sound, register = _live(session, name)
    turing, track = sound.turing, project.track_of(sound)
    length, count = len(track.loop(project.bar)), turing.loop_length
    if length % count or track.direction not in ("forward", "reverse"):
        length = count  # repeated to fill the loop, it would no longer play the same
    printed = {}
    for index, number in enumerate(track.but(length=length).loop(project.bar)):
        stage = register[index % count]
        pitches = (turing.pitch(stage, project.tuning),) if stage.gate else ()
        printed[number] = with_pitches(
            track.step(number).but(active=stage.gate), pitches, project.tuning
        )
    project = project.with_track(sound, track.with_loop(project.bar, printed, length))
    session.commit(project.with_sound(sound.but(sequencer=GRID.name)))
