"""What a pad or a lane shows of a step, in the Rack and in the Grid alike."""

import re
from collections.abc import Container, Mapping
from typing import Literal, NamedTuple

from engine.model.fields import Field, fields_of
from engine.model.harmony.pitched import own_note
from engine.model.kinds import Number
from engine.model.pattern import Step, Track
from engine.model.project import Project
from engine.model.sound import Sound
from tui.control import Reading, SettingControl
from tui.painters import pads
from tui.painters.canvas import Hotspot, at, fitted
from tui.painters.pads import PadFace
from tui.tabs import VELOCITY, Tab

_NARROWEST_SPAN = 12  # semitones that a lane of notes spreads over its height
_FULL_LENGTH = 8  # steps of a note whose bar fills the lane, unless one is longer


class LaneValue(NamedTuple):
    text: str
    level: float | None  # 0 to 1; None for a value that is only a word
    shape: Literal["foot", "middle", "dash"]  # where its bar starts, if it has one
    is_set: bool  # as against a lock's stand-in
    control: SettingControl


def step_control(sound: Sound, track: Track, tab: Tab, number: int) -> SettingControl:
    """What keys and the wheel move on a pad. On the Trig tab, that is its velocity."""
    if tab.stages:
        return SettingControl.of("stage", sound.name, number, "pitch")
    if tab.locks:
        return SettingControl.of("lock", sound.name, number, tab.field)
    field = {"active": "velocity"}.get(tab.field, tab.field)
    if field == "note" and track.step(number).pitches:
        field = "pitches"
    return SettingControl.of("step", sound.name, number, field)


def of_step(
    sound: Sound,
    tuning: Project,
    track: Track,
    tab: Tab,
    number: int,
    loop: Container[int],
    room: int,
    hot: Hotspot,
) -> PadFace:
    step = track.step(number)
    text, level = _text_and_level(step, tab, tuning, sound, room)
    shown = tab.field if tab.locks else "slice" if tab.field == "active" else ""
    marks = pads.marks_of(step, "" if tab.locks else tab.field, shown)
    on = sound.step_source.may_play(step)
    return PadFace(on, level, text, marks, number not in loop, hot=hot)


def _text_and_level(
    step: Step, tab: Tab, tuning: Project, sound: Sound, room: int
) -> tuple[str, float]:
    if not tab.locks:
        text, level = pads.step_face(step, tab.field, tuning.tuning, sound, room)
        return text if tab.field == "note" else shortened(text, room), level
    if tab.field not in step.locks:
        return "–", 0.4
    text = sound.spec.params[tab.field].kind.show(step.locks[tab.field])
    return shortened(text.replace(" ", ""), room), 1


def of_stages(
    sound: Sound, tuning: Project, track: Track, tab: Tab, key: str = "pad", first: int = 0
) -> tuple[PadFace, ...]:
    """A click on one selects its number, counted from `first`, as `key`."""
    faces = []
    for index, stage in enumerate(tuning.register_of(sound, track)[: sound.turing.stages]):
        name, height, snapped = pads.stage_face(stage, sound, tuning)
        click, control = (
            "toggle" * (tab.field == "gate"),
            step_control(sound, track, tab, index + 1),
        )
        hot = Hotspot(at(**{key: first + index}), click, control=control)
        outside = index >= sound.turing.loop_length
        if tab.name == "CV":
            faces.append(PadFace(stage.gate, height, "", snapped, outside, bar=True, hot=hot))
        else:
            text, marks = ("", "") if tab.field == "gate" else (name, snapped)
            faces.append(PadFace(stage.gate, 0.85, text, marks, outside, hot=hot))
    return tuple(faces)


def shortened(text: str, room: int) -> str:
    """A figure loses its unit, and then its decimals. One that is still too long ends in dots, so
    as not to look like another."""
    found = re.match(r"[+×]?(-?\d*)(\.\d+)?(k?)", text)
    assert found
    whole, decimals, thousands = found.groups("")
    if len(text) <= room or not (whole or decimals):
        return text[:room]
    if len(whole + thousands) > room:
        return fitted(whole + thousands, room)
    return whole + decimals[: room - len(whole + thousands)].rstrip(".") + thousands


def reading(sound: Sound, name: str) -> Reading:
    return Reading(sound.name, fields_of(Sound)[name], getattr(sound, name), False, "")


def lane_values(
    sound: Sound, tuning: Project, track: Track, tab: Tab, rooms: Mapping[int, int]
) -> dict[int, LaneValue]:
    """For the steps or the stages that `rooms` gives the width of a label for."""
    if tab.stages:
        stages = enumerate(tuning.register_of(sound, track)[: sound.turing.stages], 1)
        named = {n: (pads.stage_face(s, sound, tuning), s.gate) for n, s in stages if n in rooms}
        return {
            n: LaneValue(
                shortened(name, rooms[n]), height, "dash", gate, step_control(sound, track, tab, n)
            )
            for n, ((name, height, _), gate) in named.items()
        }
    tab = VELOCITY if tab.field == "active" else tab
    field = (sound.spec.params if tab.locks else fields_of(Step))[tab.field]
    steps = {n: track.step(n) for n in rooms}
    levels, kind = _levels(sound, tuning, steps, field, tab.locks), field.kind
    centred = isinstance(kind, Number) and kind.low == -kind.high
    return {
        number: LaneValue(
            _text_and_level(step, tab, tuning, sound, rooms[number])[0],
            levels.get(number),
            "dash" if tab.field == "note" else "middle" if centred else "foot",
            not tab.locks or tab.field in step.locks,
            step_control(sound, track, tab, number),
        )
        for number, step in steps.items()
    }


def _levels(
    sound: Sound, tuning: Project, steps: dict[int, Step], field: Field, locks: bool
) -> dict[int, float]:
    name, scale = field.name, tuning.tuning
    if locks:
        values = {n: step.locks.get(name, sound.param(name)) for n, step in steps.items()}
        if name == "slice":
            return {n: min(float(v) / max(len(sound.cuts) - 1, 1), 1) for n, v in values.items()}
        return {n: field.kind.position(value) for n, value in values.items()}
    if name == "note":
        notes = {
            n: min(s.notes(scale) or (own_note(sound, scale.key, s),)) for n, s in steps.items()
        }
        low, high = min(notes.values(), default=0), max(notes.values(), default=0)
        return {n: (note - low) / max(high - low, _NARROWEST_SPAN) for n, note in notes.items()}
    if name == "length":
        longest = max((_FULL_LENGTH, *(step.length for step in steps.values())))
        return {n: step.length / longest for n, step in steps.items()}
    if name == "condition":
        return {}
    return {n: field.kind.position(getattr(step, name)) for n, step in steps.items()}
