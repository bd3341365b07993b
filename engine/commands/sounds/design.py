"""Sound design: distortion stages, mod routes, randomising, presets and export."""

from engine.commands import words
from engine.commands.registry import Answer, command, done, edit
from engine.commands.scopes import position_in, route_index
from engine.commands.session import Session
from engine.commands.sounds.shapes import SOUND_RATE, shape_of
from engine.model.errors import UserError
from engine.model.fields import field_named, fields_of
from engine.model.kinds import Amount, Switch
from engine.model.names import checked_name, find, folded
from engine.model.project import Project
from engine.model.sound import MAX_DISTORTIONS, Distortion, Preset, Route, Sound
from engine.model.splices import spliced
from engine.sequencer import cues
from engine.storage import files, gathering, library, mixdown
from engine.storage.keeping import aside


@edit("distortion add SOUND [CURVE]")
def add_distortion(project: Project, name: str, curve: str = "soft") -> Project:
    """Adds a distortion stage at the end of a sound's chain."""
    sound = project.sound_named(name)
    if len(sound.distortion) >= MAX_DISTORTIONS:
        raise UserError(f"a sound has at most {MAX_DISTORTIONS} distortion stages")
    stage = Distortion(fields_of(Distortion)["curve"].parse(curve))
    return project.with_sound(sound.but(distortion=(*sound.distortion, stage)))


@edit("distortion remove SOUND N")
def remove_distortion(project: Project, name: str, number: str) -> Project:
    """Removes a distortion stage."""
    sound = project.sound_named(name)
    index = position_in(sound.distortion, number, "distortion stage", sound)
    return project.with_sound(sound.but(distortion=spliced(sound.distortion, index)))


@edit("distortion move SOUND N TO")
def move_distortion(project: Project, name: str, number: str, place: str) -> Project:
    """Moves a distortion stage to another place in the chain."""
    sound = project.sound_named(name)
    chain = list(sound.distortion)
    old, new = (position_in(chain, word, "distortion stage", sound) for word in (number, place))
    chain.insert(new, chain.pop(old))
    return project.with_sound(sound.but(distortion=tuple(chain)))


@edit("route add SOUND PARAM [DEPTH] [on|off]")
def add_route(
    project: Project, name: str, param: str, depth: str = "0.5", bipolar: str = "off"
) -> Project:
    """Routes the steps' mod values to an engine parameter. `on` makes the route bipolar."""
    sound = project.sound_named(name)
    param = field_named(param, sound.spec.params, f"{sound.engine} parameter").name
    if any(route.param == param for route in sound.routes):
        raise UserError(f"{sound.name} has a route to {param} already")
    amount = words.parse("DEPTH", Amount(), depth)
    route = Route(param, amount, words.parse("bipolar", Switch(), bipolar))
    return project.with_sound(sound.but(routes=(*sound.routes, route)))


@edit("route remove SOUND PARAM")
def remove_route(project: Project, name: str, param: str) -> Project:
    """Removes a mod route."""
    sound = project.sound_named(name)
    return project.with_sound(sound.but(routes=spliced(sound.routes, route_index(sound, param))))


@command("random sound SOUND")
def random_sound(session: Session, name: str) -> None:
    """Gives a sound random parameters within its template. Pinned ones stay."""
    sound = session.project.sound_named(name)
    session.commit(session.project.with_sound(sound.randomised(session.dice(sound))))


def _preset(sound: Sound, name: str) -> library.StoredPreset:
    return find(f"{sound.engine} preset", name, library.presets(sound.engine)[0])


def _with_preset(sound: Sound, name: str) -> Sound:
    """Applies a preset, but keeps the parameters that fit the sound to its file or its MIDI
    channel."""
    preset = _preset(sound, name).preset
    kept = () if preset.sample else sound.spec.kept_by_presets
    return preset.applied_to(sound).with_params({param: sound.param(param) for param in kept})


def _own_preset(sound: Sound, name: str) -> tuple[Preset, library.Changes]:
    """A user preset, and the change that removes it."""
    stored = _preset(sound, name)
    if stored.path is None:
        raise UserError(f"{stored.name} is a factory preset; save it under a name of your own")
    return stored.preset, {stored.path: None}


@command("preset list SOUND")
def list_presets(session: Session, name: str) -> Answer:
    """Lists the presets for a sound's engine, and any files that were skipped."""
    found, faults = library.presets(session.project.sound_named(name).engine)
    presets = [{"name": stored.name, "factory": stored.path is None} for stored in found]
    return {"presets": presets, "skipped": faults}


@command("preset load SOUND PRESET")
def load_preset(session: Session, name: str, preset: str) -> None:
    """Gives a sound a preset's parameters, distortion and EQ, and any samples that it names."""
    sound = session.project.sound_named(name)
    session.commit(session.project.with_sound(_with_preset(sound, preset)))


@command("preset preview SOUND [PRESET]")
def preview_preset(session: Session, name: str, preset: str = "") -> None:
    """Previews a preset on a sound until the next edit, and plays a note of it if the music is
    stopped. With no preset, ends the preview."""
    sound = session.project.sound_named(name)
    stand_in = _with_preset(sound, preset) if preset else None
    session.performance.previewing = stand_in is not None
    in_the_mix = session.performance.playing and session.project.track_of(sound).triggers()
    note = [cues.Hit(sound.id)] if stand_in and not in_the_mix else []
    session.machine.post(cues.Preview(stand_in), *note)


@command("preset save SOUND NAME")
def save_preset(session: Session, sound_name: str, name: str) -> None:
    """Saves a sound as a user preset, replacing any of that name."""
    sound, name = session.project.sound_named(sound_name), checked_name(name)
    taken = any(folded(p.name) == folded(name) for p in library.presets(sound.engine)[0])
    removal = _own_preset(sound, name)[1] if taken else {}
    changes = {**removal, **library.storing_preset(Preset.of(sound, name))}
    session.commit(session.project.with_sound(sound.but(preset=name)), files=changes)


@command("preset rename SOUND PRESET NAME")
def rename_preset(session: Session, sound_name: str, old: str, name: str) -> None:
    """Renames one of the user presets for a sound's engine."""
    project = session.project
    engine = (sound := project.sound_named(sound_name)).engine
    preset, removal = _own_preset(sound, old)
    name = checked_name(name, (p for p in library.presets(engine)[0] if p.name != preset.name))
    for other in list(project.sounds()):
        if (other.engine, other.preset) == (engine, preset.name):
            project = project.with_sound(other.but(preset=name))
    session.commit(project, files={**removal, **library.storing_preset(preset.but(name=name))})


@command("preset remove SOUND PRESET")
def remove_preset(session: Session, sound_name: str, name: str) -> None:
    """Deletes one of the user presets for a sound's engine. Sounds that use it stay as they are."""
    _, removal = _own_preset(session.project.sound_named(sound_name), name)
    session.commit(session.project, files=removal)


@command("sound export SOUND PATH")
def export_sound(session: Session, name: str, word: str) -> Answer:
    """Writes one dry note of a sound to a WAV, FLAC or OGG file."""
    sound, path = session.project.sound_named(name), files.resolved(word, session.folder)
    if not sound.spec.audible:
        raise UserError(f"{sound.name} plays other gear, and has no sound of its own")
    gathering.refuse_overwrite(session.project, path)
    frames = session.machine.render_sound(session.project, sound)
    mixdown.check(path, None)
    replaced = aside.project_at(path)
    with mixdown.stereo_file(path, SOUND_RATE) as write:
        write(frames)
    return done(". ".join((f"Exported {sound.name} to {files.shown(path)}", *replaced)))


@command("sound shape SOUND [POINTS]")
def sound_shape(session: Session, name: str, points: str = "64") -> Answer:
    """Gives what the editor draws: a note's peak level over time, and a few of its cycles.
    For a sampler, `file` is as `sample shape` gives it, and `fault` names a silent one."""
    sound, count = session.project.sound_named(name), words.whole("POINTS", points, 2, 1024)
    return shape_of(sound, count, lambda: session.machine.render_sound(session.project, sound))
