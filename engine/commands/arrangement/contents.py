"""What clips hold: the notes of a sequence, and the points of an automation clip."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from engine.commands import words
from engine.commands.arrangement.clips import clip_named
from engine.commands.registry import command, edit
from engine.commands.scopes import SettingGroup, of_value, scope
from engine.commands.session import Session
from engine.model.arrangement import automation
from engine.model.arrangement.timeline import (
    LAST_BEAT,
    MAX_NOTES,
    MAX_POINTS,
    TIME,
    AutomationContent,
    Point,
    Sequence,
    TimedNote,
)
from engine.model.errors import UserError
from engine.model.fields import Field, fields_of
from engine.model.kinds import Number
from engine.model.project import Project
from engine.model.splices import spliced

_NOTE = fields_of(TimedNote)


def _of_notes(project: Project, name: str) -> Sequence:
    sequence = project.timeline.sequence_named(name)
    if sequence.sound is None:
        raise UserError(f"{sequence.name} holds clips, not notes")
    return sequence


def _note(project: Project, name: str, word: str) -> tuple[TimedNote, Callable[..., Project]]:
    """A note, and a function that gives the project with another, or none, in its place."""
    sequence, key = _of_notes(project, name), words.whole("the note", word, 1, 2**31)
    notes = sequence.notes
    index = next((place for place, note in enumerate(notes) if note.id == key), None)
    if index is None:
        raise UserError(f"{sequence.name} has no note {key}; `get notes` lists them")

    def store(*new: TimedNote) -> Project:
        return project.with_sequence(sequence.but(notes=spliced(notes, index, *new)))

    return notes[index], store


@command("note add SEQUENCE START PITCH [LENGTH] [VELOCITY]")
def add_note(session: Session, name: str, *values: str) -> dict[str, Any]:
    """Adds a note to a sequence, in beats, and gives its number."""
    sequence = _of_notes(session.project, name)
    if len(sequence.notes) >= MAX_NOTES:
        raise UserError(f"a sequence holds at most {MAX_NOTES} notes")
    given = zip(("start", "pitch", "length", "velocity"), values, strict=False)
    key = max((note.id for note in sequence.notes), default=0) + 1
    note = TimedNote(key, **{field: _NOTE[field].parse(word) for field, word in given})
    session.commit(session.project.with_sequence(sequence.with_notes((*sequence.notes, note))))
    return {"ok": True, "note": key}


@command("note move SEQUENCE NOTE START [PITCH]")
def move_note(session: Session, name: str, number: str, start: str, pitch: str = "") -> None:
    """Moves a note. A run of moves is one undo step."""
    note, store = _note(session.project, name, number)
    height = _NOTE["pitch"].parse(pitch) if pitch else note.pitch
    moved = note.but(start=_NOTE["start"].parse(start), pitch=height)
    session.commit(store(moved), gesture=("move note", name, note.id))


@command("note resize SEQUENCE NOTE LENGTH")
def resize_note(session: Session, name: str, number: str, length: str) -> None:
    """Changes a note's length. A run of these is one undo step."""
    note, store = _note(session.project, name, number)
    resized = note.but(length=_NOTE["length"].parse(length))
    session.commit(store(resized), gesture=("resize note", name, note.id))


@edit("note remove SEQUENCE NOTE")
def remove_note(project: Project, name: str, number: str) -> Project:
    """Removes a note. The others keep their numbers."""
    return _note(project, name, number)[1]()


@command("get notes SEQUENCE")
def get_notes(session: Session, name: str) -> list[dict[str, Any]]:
    """Gives a sequence's notes with their numbers, in time order."""
    notes = sorted(_of_notes(session.project, name).notes, key=lambda n: (n.start, n.pitch))
    return [{"note": n.id, **{field: getattr(n, field) for field in _NOTE}} for n in notes]


@scope("note SEQUENCE NOTE")
def _note_settings(project: Project, name: str, number: str) -> SettingGroup:
    """a note in a sequence"""
    note, store = _note(project, name, number)
    return of_value(f"{project.timeline.sequence_named(name).name}, note {note.id}", note, store)


class Curve:
    """An automation clip's points, and the setting that they move."""

    def __init__(self, project: Project, name: str) -> None:
        self.clip, self._store = clip_named(project, name)
        if not isinstance(content := self.clip.content, AutomationContent):
            raise UserError(f"{self.clip.name} is not an automation clip")
        found = automation.resolve(project, content.target)
        if not found:
            raise UserError(f"{self.clip.name} moves {content.target.field}, which has gone")
        self.field, self.points, self._content = found[0], content.points, content

    def index(self, word: str) -> int:
        return words.whole("the point", word, 1, len(self.points)) - 1

    def beat_field(self, index: int) -> Field:
        """A point stays between its neighbours. Two on one beat make a jump."""
        low = self.points[index - 1].beat if index else 0
        high = self.points[index + 1].beat if index + 1 < len(self.points) else LAST_BEAT
        return Field("beat", Number(low, high, click=0.25), low, "Beats from the clip's start")

    def with_points(self, points: tuple[Point, ...]) -> Project:
        return self._store(self.clip.but(content=self._content.but(points=points)))


@edit("point add CLIP BEAT LEVEL")
def add_point(project: Project, name: str, word: str, value: str) -> Project:
    """Adds a point to an automation clip, in beats from its start, in place of any on that beat."""
    curve = Curve(project, name)
    point = Point(words.parse("BEAT", TIME, word), curve.field.parse(value))
    others = [each for each in curve.points if each.beat != point.beat]
    if len(others) >= MAX_POINTS:
        raise UserError(f"a clip holds at most {MAX_POINTS} points")
    return curve.with_points(tuple(sorted((*others, point), key=lambda each: each.beat)))


@command("point move CLIP POINT BEAT [LEVEL]")
def move_point(session: Session, name: str, number: str, beat: str, value: str = "") -> None:
    """Moves a point, as far as its neighbours. A run of moves is one undo step."""
    curve = Curve(session.project, name)
    index = curve.index(number)
    kind = curve.beat_field(index).kind
    assert isinstance(kind, Number)
    level = curve.field.parse(value) if value else curve.points[index].value
    points = spliced(curve.points, index, Point(kind.fit(words.parse("BEAT", TIME, beat)), level))
    session.commit(curve.with_points(points), gesture=("move point", curve.clip.id, index))


@edit("point remove CLIP POINT")
def remove_point(project: Project, name: str, number: str) -> Project:
    """Removes a point, counted from 1, unless it is the last."""
    curve = Curve(project, name)
    if len(curve.points) == 1:
        raise UserError(f"{curve.clip.name} must keep at least one point")
    return curve.with_points(spliced(curve.points, curve.index(number)))


@command("get points CLIP")
def get_points(session: Session, name: str) -> list[list[Any]]:
    """Gives an automation clip's points, each as its beat and its value."""
    curve = Curve(session.project, name)
    return [[point.beat, curve.field.kind.plain(point.value)] for point in curve.points]


@scope("point CLIP POINT")
def _point_settings(project: Project, name: str, number: str) -> SettingGroup:
    """a point of an automation clip"""
    curve = Curve(project, name)
    index = curve.index(number)
    point = curve.points[index]
    values = {"beat": point.beat, "value": automation.legal(curve.field, point.value)}

    def write(name: str, value: Any) -> Project:
        return curve.with_points(spliced(curve.points, index, point.but(**{name: value})))

    fields = {"beat": curve.beat_field(index), "value": replace(curve.field, name="value")}
    return SettingGroup(f"{curve.clip.name}, point {index + 1}", fields, values.__getitem__, write)
