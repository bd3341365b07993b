"""What can be done to a selection of any kind. Each gives an edit, and stores nothing."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from random import Random
from typing import Any, NamedTuple

from engine.commands.selection.spelling import Selected
from engine.commands.selection.things import NEW, Area, Clipping, Item
from engine.model.errors import UserError
from engine.model.fields import Field
from engine.model.kinds import Kind, Number, clamp
from engine.model.notes import ScalePitch
from engine.model.scales import TOP_NOTE

_MOST_LATE, _MOST_FORCE = 0.25, 0.3  # of a step and of the velocity, when fully humanised


class Edit(NamedTuple):
    gone: Sequence[Item]
    come: Sequence[Item]
    area: Area  # of those that come
    cleared: int = 0  # how many of those that go were only in the way


def filled(selected: Selected, name: str = "") -> list[Item]:
    """The selected items, or those that have some value. There must be one."""
    things, area = selected
    if items := things.with_value(area, name.lower()) if name else things.items(area):
        return items
    raise UserError(f"the selection holds no {things.NOUN}s")


def clipping(selected: Selected) -> Clipping:
    """Empty steps can be copied, since pasting them clears others."""
    things, area = selected
    items = selected.items() if things.COVERS and things.COUNTED else filled(selected)
    used = [item.row for item in items]
    rows = area.rows or things.rows if things.COVERS else range(min(used), max(used) + 1)
    copies = (item._replace(key=NEW, start=max(item.start - area.start, 0)) for item in items)
    return Clipping(things, tuple(copies), area.end - area.start, rows)


def pasted(copied: Clipping, place: Selected) -> Edit:
    things, (start, _, rows, _) = place
    copied = things.adopted(copied, rows[0] if rows else None)
    if copied.rows[0] not in things.rows or copied.rows[-1] not in things.rows:
        raise UserError(f"there is no room for the {things.NOUN}s from that row on")
    length = math.ceil(copied.length) if things.COUNTED else copied.length
    area = Area(start, start + length, copied.rows)
    come = [item._replace(start=start + item.start) for item in copied.items]
    gone = things.items(area) if things.COVERS else []
    return Edit(gone, come, area, len(gone))


def duplicated(selected: Selected) -> Edit:
    things, area = selected
    filled(selected)
    edit = pasted(clipping(selected), Selected(things, Area(area.end, area.end)))
    return edit._replace(area=edit.area._replace(rows=area.rows))


def within_edges(selected: Selected, time: float, rows: int) -> tuple[float, int]:
    """As much of a move as there is room for."""
    things, items = selected.things, filled(selected)
    return clamp(time, *things.room(items)), int(clamp(rows, *things.headroom(items)))


def moved(selected: Selected, time: float, rows: int) -> Edit:
    (things, area), items = selected, filled(selected)
    come = [item._replace(start=item.start + time) for item in things.lifted(items, rows)]
    lift = come[0].row - items[0].row
    new_rows = area.rows and range(
        max(area.rows.start + lift, things.rows.start), min(area.rows.stop + lift, things.rows.stop)
    )
    return Edit(items, come, Area(area.start + time, area.end + time, new_rows))


def transposed(selected: Selected, amount: int, unit: str) -> Edit:
    """By degrees, a note outside the scale keeps its distance from it."""
    things, items = selected.things, filled(selected)
    scale = things.project.tuning

    def to(pitch: int) -> int:
        if unit == "degrees":
            near = scale.snap(pitch)
            place = scale.notes.index(near) + amount
            new = scale.notes[place] + pitch - near if 0 <= place < len(scale.notes) else -1
        else:
            new = pitch + amount * (12 if unit == "octaves" else 1)
        if not 0 <= new <= TOP_NOTE:
            raise UserError(f"{scale.note_name(pitch)} cannot go that far: MIDI notes end there")
        return new

    return Edit(items, things.transposed(items, to), selected.area)


def revalued(selected: Selected, name: str, change: Callable[[Field, Any], Any]) -> Edit:
    things, items = selected.things, filled(selected, name)

    def changed(item: Item) -> Item:
        field = things.field(item, name)
        return things.changed(item, field.name, lambda value: change(field, value))

    return Edit(items, list(map(changed, items)), selected.area)


def resized(selected: Selected, by: float) -> Edit:
    """Nothing is made shorter than `by` is long."""
    things = selected.things
    if not things.LENGTH:
        raise things.cannot("resized", "they have no length")

    def longer(field: Field, length: float) -> Any:
        assert isinstance(field.kind, Number)
        return field.kind.fit(max(length + by, min(abs(by), length)))

    return revalued(selected, things.LENGTH, longer)


def ramped(selected: Selected, name: str, first: str = "", last: str = "") -> Edit:
    """Each voice runs from its own first value to its last, unless those are given."""
    things, items, come = selected.things, filled(selected, name), []
    voices = defaultdict(list)
    for item in items:
        voices[things.voice(item)].append(item)
    if all(voice[0].start == voice[-1].start for voice in voices.values()):
        raise UserError(f"a ramp needs {things.NOUN}s at two different times")
    for voice in voices.values():
        head, tail, field = voice[0], voice[-1], things.field(voice[0], name)
        ends = [
            field.parse(word) if word else things.value(item, field.name)
            for word, item in ((first, head), (last, tail))
        ]
        for item in voice:
            along = (item.start - head.start) / (tail.start - head.start or 1)
            value = _between(field.kind, ends[0], ends[1], along)
            come.append(things.changed(item, field.name, _constant(value)))
    return Edit(items, come, selected.area)


def _constant(value: Any) -> Callable[[Any], Any]:
    return lambda _: value


def _between(kind: Kind, first: Any, last: Any, along: float) -> Any:
    if along in (0, 1):
        return last if along else first
    if not isinstance(kind, Number):
        return kind.at(kind.position(first) + (kind.position(last) - kind.position(first)) * along)
    if None in (first, last):
        raise UserError(f"a ramp cannot start or end on {kind.none}")
    value = kind.fit(
        first * (last / first) ** along if kind.log else first + (last - first) * along
    )
    return kind.scale.snap(value) if isinstance(kind, ScalePitch) else value


def reversed_in_time(selected: Selected) -> Edit:
    """Each starts as long after the start as it ended before the end. Points, which have no length,
    turn round between the first and the last."""
    (things, area), items = selected, filled(selected)
    start, end = (area.start, area.end) if things.LENGTH else (items[0].start, items[-1].start)
    come = [
        item._replace(start=max(start + end - item.start - item.length, start))
        for item in reversed(items)
    ]
    return Edit(items, come, area)


def at_speed(selected: Selected, speed: float) -> Edit:
    (things, area), items = selected, filled(selected)
    come = [
        things.at_speed(item, speed)._replace(start=area.start + (item.start - area.start) / speed)
        for item in items
    ]
    end = area.start + (area.end - area.start) / speed
    return Edit(items, come, area._replace(end=math.ceil(end) if things.COUNTED else end))


def quantised(selected: Selected, grid: float, amount: float) -> Edit:
    things, items, come = selected.things, filled(selected), []
    for item in items:
        heard = things.timing(item)
        # A step that is nudged half way to the next still belongs to its own.
        line = math.floor((heard + (item.start - heard) / 1000) / grid + 0.5) * grid
        come.append(things.retimed(item, heard + (line - heard) * amount))
    return Edit(items, come, selected.area)


def humanised(selected: Selected, amount: float, rng: Random) -> Edit:
    things, items = selected.things, filled(selected, "velocity")
    most = amount * _MOST_LATE * things.STEP
    chords = dict.fromkeys((things.voice(item), item.start) for item in items)
    late = {chord: rng.triangular(-most, most) for chord in chords}
    forces = (1 + amount * rng.triangular(-_MOST_FORCE, _MOST_FORCE) for _ in items)
    come = [
        things.loosened(item, late[things.voice(item), item.start], force)
        for item, force in zip(items, forces, strict=True)
    ]
    return Edit(items, come, selected.area)
