"""Commands for a Turing machine's whole register."""

from typing import Any

from engine.commands.registry import command
from engine.commands.session import Session
from engine.model.pattern import Register
from engine.model.project import Project
from engine.model.sound import Sound
from engine.model.step_sources.grid import GRID


def _live(session: Session, name: str) -> tuple[Project, Sound, Register]:
    sound = session.project.sound_named(name)
    project = session.with_live_register(session.project, sound)
    return project, sound, project.register_of(sound, project.track_of(sound))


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
    length, count = track.loop_length(), turing.loop_length
    if length % count or track.direction not in ("forward", "reverse"):
        length = count  # repeated to fill the loop, it would no longer play the same
    printed = {}
    for index, number in enumerate(track.but(length=length).loop()):
        stage = register[index % count]
        pitches = (turing.pitch(stage, project.tuning),) if stage.gate else ()
        printed[number] = track.step(number).but(active=stage.gate, note=None, pitches=pitches)
    project = project.with_track(sound, track.with_loop(printed, length))
    session.commit(project.with_sound(sound.but(sequencer=GRID.name)))
