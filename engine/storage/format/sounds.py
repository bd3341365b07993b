"""Reading sounds, presets and tracks."""

import re
from itertools import pairwise
from typing import TypeVar

from engine.model.engines import Engine, engine_named
from engine.model.engines.interface import Params
from engine.model.engines.sampler import MAX_CUTS
from engine.model.errors import UserError
from engine.model.layers import MAX_LAYERS
from engine.model.names import checked_name, printable
from engine.model.pattern import STEPS, Step, Track
from engine.model.scales import KEYS
from engine.model.sound import MAX_DISTORTIONS, Preset, Sound
from engine.model.step_sources.turing import MAX_STAGES
from engine.storage.format.bounded_json import Parts, decode
from engine.storage.format.decoding import (
    at,
    at_most,
    checked,
    declared,
    members,
    value,
)

T = TypeVar("T", Sound, Preset)


def preset(parts: Parts) -> Preset:
    built = value(Preset, parts)
    return _timbre(built).but(name=checked_name(built.name))


def settings(sound: Sound) -> Sound:
    """Checks a sound, except for its name and its duck source."""
    sound = _timbre(checked(sound))
    with at("turing"):
        checked(sound.turing)
    with at("arp"):
        checked(sound.arp)
    if sound.home_key is not None:
        declared(sound.home_key, dict.fromkeys(KEYS), "key")
    for name in (*sound.pinned, *(route.param for route in sound.routes)):
        declared(name, sound.spec.params, f"{sound.engine} parameter")
    at_most(len(sound.spec.params), "pinned parameters", sound.pinned)
    for index, route in enumerate(sound.routes, 1):
        with at(f"route {index}"):
            if checked(route).param in [earlier.param for earlier in sound.routes[: index - 1]]:
                raise UserError(f"{route.param} has a route already")
    if sound.template is not None:
        declared(sound.template, sound.spec.templates, "template")
    preset_name = sound.preset and checked_name(sound.preset)
    return sound.with_params({}).but(preset=preset_name)


def _timbre(part: T) -> T:
    engine = engine_named(part.engine)
    _params(part.params, engine)
    at_most(MAX_DISTORTIONS, "distortion stages", part.distortion)
    for index, stage in enumerate(part.distortion, 1):
        with at(f"distortion {index}"):
            checked(stage)
    at_most(MAX_LAYERS, "layers", part.layers)
    for index, layer in enumerate(part.layers, 1):
        with at(f"layer {index}"):
            checked(layer)
    if part.layers and not part.sample:
        raise UserError("it has layers, so it needs a sample")
    edges = pairwise(part.cuts)
    if part.cuts and not (
        1 < len(part.cuts) <= MAX_CUTS + 1 and all(0 <= a < b <= 1 for a, b in edges)
    ):
        raise UserError(f"cuts must be 2 to {MAX_CUTS + 1} numbers that rise from 0 to 1")
    return part.but(engine=engine.name)


def _params(params: Params, engine: Engine) -> None:
    for name, given in params.items():
        declared(name, engine.params, f"{engine.name} parameter")
        engine.params[name].check(given)


def _step(step: Step) -> Step:
    if not checked(step).own:
        return step
    if len(step.own) > step.note_count:
        raise UserError(f"it has own values for {len(step.own)} notes, and only {step.note_count}")
    for index in range(len(step.own)):
        with at(f"note {index + 1}"):
            checked(step.for_note(index))
    return step.with_own({})


def track(parts: Parts, engine: Engine | None) -> Track:
    steps = {}
    for key, raw in members(parts, "steps").items():
        with at(f"step {printable(key[:20])}"):
            if not (re.fullmatch(r"[1-9][0-9]{0,2}", key) and int(key) <= STEPS):
                raise UserError(f"steps are numbered from 1 to {STEPS}")
            step = steps[int(key)] = _step(decode(raw, Step))
            if engine:
                _params(step.locks, engine)
    built = value(Track, parts)
    if len(built.register) not in (0, MAX_STAGES):
        raise UserError(f"a register has {MAX_STAGES} stages, not {len(built.register)}")
    if any(abs(stage.offset) > 127 for stage in built.register):
        raise UserError("a stage's offset must be from -127 to 127")
    return built.with_steps(steps)
