"""Commands for a sampler's layers and slices, and for previewing a file."""

import math
from itertools import pairwise
from pathlib import Path

from engine.commands import words
from engine.commands.registry import Answer, command, done, edit
from engine.commands.scopes import SettingGroup, of_value, position_in, scope
from engine.commands.session import Session
from engine.model.engines.sampler import MAX_CUTS
from engine.model.errors import UserError
from engine.model.fields import Field
from engine.model.kinds import Choice, Place
from engine.model.layers import MAX_LAYERS, SPREADS, Layer, spread, spread_of
from engine.model.pattern import STEPS, Step
from engine.model.project import Project
from engine.model.sound import Sound
from engine.model.splices import spliced
from engine.sequencer import cues
from engine.storage import audio, files, waveforms

_FINEST = 1e-6  # of a file, between two cuts


def _sampler(project: Project, name: str, *, loaded: bool = True) -> Sound:
    sound = project.sound_named(name)
    if not sound.spec.plays_files:
        raise UserError(f"{sound.name} is a {sound.engine}; set its engine to sampler first")
    if loaded and not sound.sample:
        raise UserError(f"{sound.name} has no sample yet")
    return sound


@scope("layer SOUND N", has_choices=False)
def _layer(project: Project, name: str, number: str) -> SettingGroup:
    """one of a sampler's layers"""
    sound = _sampler(project, name)
    layers = sound.all_layers()
    index = position_in(layers, number, "layer", sound)

    def store(new: Layer) -> Project:
        new = new if new.sample else new.but(sample=sound.sample)
        return project.with_sound(sound.with_layers(spliced(layers, index, new)))

    return of_value(f"{sound.name}, layer {index + 1}", layers[index], store)


@scope("cut SOUND N", has_choices=False)
def _cut(project: Project, name: str, number: str) -> SettingGroup:
    """where one of a sampler's slices starts; the last cut is where the last slice ends"""
    sound = _sampler(project, name)
    cuts, index = sound.cuts, position_in(sound.cuts, number, "cut", sound)
    low = round(cuts[index - 1] + _FINEST, 6) if index else 0
    high = round(cuts[index + 1] - _FINEST, 6) if index + 1 < len(cuts) else 1
    kind = Place(min(low, cuts[index]), max(high, cuts[index]), click=0.0005)

    def write(name: str, place: float) -> Project:
        return project.with_sound(sound.but(cuts=(*cuts[:index], place, *cuts[index + 1 :])))

    default = 0 if not index else 1 if index + 1 == len(cuts) else round((low + high) / 2, 6)
    field = Field("place", kind, float(default), "How far into the file it lies")
    return SettingGroup(
        f"{sound.name}, cut {index + 1}", {"place": field}, lambda _: cuts[index], write
    )


@command("layer add SOUND PATH")
def add_layer(session: Session, name: str, word: str) -> None:
    """Adds a file as the hardest layer. Layers that were spread evenly make room for it."""
    sound = _sampler(session.project, name, loaded=False)
    old = sound.all_layers()
    if len(old) >= MAX_LAYERS:
        raise UserError(f"a sound has at most {MAX_LAYERS} layers")
    layers, way = [*old, Layer(audio.checked(word, session.folder))], spread_of(old)
    session.commit(session.project.with_sound(sound.with_layers(_spread(layers, way))))


def _spread(layers: list[Layer], way: str | None) -> list[Layer]:
    return spread(layers, way) if way else layers


@edit("layer remove SOUND N")
def remove_layer(project: Project, name: str, number: str) -> Project:
    """Removes a layer. Layers that were spread evenly close the gap."""
    sound = _sampler(project, name)
    old = sound.all_layers()
    left = list(spliced(old, position_in(old, number, "layer", sound)))
    return project.with_sound(sound.with_layers(_spread(left, spread_of(old))))


@edit(f"layer spread SOUND {'|'.join(SPREADS)}")
def spread_layers(project: Project, name: str, word: str) -> Project:
    """Shares notes among the layers: by velocity, in turn, at random, or all at once."""
    sound, way = _sampler(project, name), words.parse("the spread", Choice(SPREADS), word)
    return project.with_sound(sound.with_layers(spread(sound.all_layers(), way)))


@command("sample slice SOUND [PIECES] [STEPS]")
def slice_sample(session: Session, name: str, pieces: str = "", steps: str = "") -> Answer:
    """Cuts a loop from its start to its end, and lays the slices on the steps. PIECES is a number
    of equal ones, by default one a step, or `transients`. STEPS is how long the loop is; the
    default is the power of two that is nearest at this tempo."""
    project, sound = session.project, _sampler(session.project, name)
    start, end = sorted((sound.param("start"), sound.param("end")))
    seconds = audio.seconds_of(Path(sound.sample)) * (end - start)
    if not (seconds >= 0.02 and end - start >= MAX_CUTS * _FINEST * 2):
        raise UserError(f"{sound.name} is too short to slice, from its start to its end")
    by_hits = pieces.lower() == "transients"
    count = (
        words.whole("PIECES, unless it is transients,", pieces, 1, MAX_CUTS)
        if pieces and not by_hits
        else 0
    )
    bars = max(seconds * project.bpm * project.speed / 15, 1) / project.bar.steps
    natural = math.ceil(2 ** round(math.log2(bars)) * project.bar.steps)
    span = (
        words.whole("STEPS", steps, max(count, 1), STEPS)
        if steps
        else min(max(natural, count), STEPS)
    )
    if by_hits and seconds > waveforms.LONGEST_SLICED:
        raise UserError(
            f"transients are found in at most {waveforms.LONGEST_SLICED} s; move the end"
        )
    count = count or span
    starts = _hits(sound, start, end, span) if by_hits else [n * span / count for n in range(count)]
    cuts = (*(round(start + (end - start) * place / span, 9) for place in starts), end)
    laid = {
        _nearest(place) + 1: Step(
            True, nudge=round(place - _nearest(place), 4) + 0.0, locks={"slice": n}
        )
        for n, place in enumerate(starts, 1)
    }
    track = project.track_of(sound).but(steps={}, top=0).with_loop(project.bar, laid, span)
    sliced = sound.but(cuts=(start, *cuts[1:])).with_params({"voices": "mono"})
    session.commit(project.with_sound(sliced).with_track(sound, track))
    message = (
        f"Laid {len(starts)} slices on {span} steps; they join up at {span * 15 / seconds:.4g} BPM"
    )
    return done(message, slices=len(starts), steps=span)


def _nearest(place: float) -> int:
    return math.floor(place + 0.5)


def _hits(sound: Sound, start: float, end: float, span: int) -> list[float]:
    """The sample's transients, in steps from its start. Of several on one step, the strongest
    stays."""
    found = sorted(waveforms.transients(Path(sound.sample), start, end), key=lambda hit: hit[1])
    starts = ((place - start) / (end - start) * span for place, _ in found)
    by_step = {_nearest(place): place for place in starts} | {0: 0.0}
    kept = [by_step[step] for step in sorted(by_step) if step < span]
    return [0.0, *(late for early, late in pairwise(kept) if late - early > 0.01)]


@edit("sample unslice SOUND")
def unslice_sample(project: Project, name: str) -> Project:
    """Forgets a sampler's cuts, and clears the steps of this pattern that play a slice."""
    sound = _sampler(project, name)
    track = project.track_of(sound)
    steps = {n: step for n, step in track.steps.items() if not step.locks.get("slice")}
    whole = sound.but(cuts=()).with_params({"slice": 0})
    return project.with_sound(whole).with_track(sound, track.but(steps=steps))


@command("sample preview [PATH]")
def preview_sample(session: Session, word: str = "") -> None:
    """Plays up to 30 seconds of an audio file, over the music. With no path, stops it."""
    session.machine.post(cues.Audition(str(files.resolved(word, session.folder)) if word else None))


@command("sample shape PATH [POINTS]")
def sample_shape(session: Session, word: str, points: str = "64") -> Answer:
    """Gives an audio file's rate, channels and length, and its peak level over time."""
    count = words.whole("POINTS", points, 2, 1024)
    return waveforms.outline(files.resolved(word, session.folder), count)
