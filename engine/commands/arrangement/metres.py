"""Changes of metre on the timeline."""

from engine.commands import words
from engine.commands.registry import Answer, command, edit
from engine.commands.session import Session
from engine.model.arrangement.bars import timeline_bars
from engine.model.arrangement.timeline import MAX_METRES, TIME, MetrePoint
from engine.model.bars.metre import STEPS_A_BEAT, TimeSignature
from engine.model.errors import UserError, quoted
from engine.model.project import Project


def _beat(word: str) -> float:
    beat = float(words.parse("BEAT", TIME, word))
    if beat * STEPS_A_BEAT % 1:
        raise UserError(f"a metre changes on a step, at a multiple of 0.25, not {quoted(word)}")
    return beat


def _with_points(project: Project, points: list[MetrePoint]) -> Project:
    ordered = tuple(sorted(points, key=lambda point: point.beat))
    return project.but(timeline=project.timeline.but(metres=ordered))


@edit("metre set BEAT METRE")
def set_metre(project: Project, beat: str, metre: str) -> Project:
    """Gives the timeline a metre from a beat on. A bar starts there, even if that cuts the one
    before short. Clips keep their beats."""
    point = MetrePoint(_beat(beat), words.parse("METRE", TimeSignature(), metre))
    others = [each for each in project.timeline.metres if each.beat != point.beat]
    if len(others) >= MAX_METRES:
        raise UserError(f"the timeline has at most {MAX_METRES} changes of metre")
    return _with_points(project, [*others, point])


@edit("metre remove BEAT")
def remove_metre(project: Project, word: str) -> Project:
    """Removes the timeline's change of metre on a beat."""
    beat, points = _beat(word), project.timeline.metres
    if not points:
        raise UserError("the timeline has no changes of metre")
    nearest = min(points, key=lambda point: abs(point.beat - beat))
    if nearest.beat != beat:
        raise UserError(
            f"the metre does not change on beat {beat:.10g}, but on {nearest.beat:.10g}"
        )
    return _with_points(project, [point for point in points if point is not nearest])


@command("metre list")
def list_metres(session: Session) -> Answer:
    """Gives the timeline's changes of metre, each with its beat and its bar."""
    bars = timeline_bars(session.project)
    return {
        "metres": [
            {"beat": point.beat, "bar": bars.bar_at(point.beat) + 1, "metre": point.metre}
            for point in session.project.timeline.metres
        ]
    }
