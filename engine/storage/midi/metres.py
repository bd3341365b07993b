"""A MIDI file's time signatures as a project's metres."""

from collections import Counter

from engine.model.arrangement.timeline import MAX_METRES, MetrePoint
from engine.model.bars.lines import BarLines
from engine.model.bars.metre import MAX_COUNT, UNITS, Metre
from engine.model.project import Project


def metre_for(pulses: int, power: int) -> Metre | None:
    """The metre whose bar is as long as that of `pulses` over 2 to a power, if there is one."""
    unit = 2**power
    for own in sorted(UNITS, key=lambda own: (abs(own.bit_length() - 1 - power), own)):
        count, rest = divmod(pulses * own, unit)
        if not rest and 1 <= count <= MAX_COUNT:
            return Metre(count, own)
    return None


def commonest(lines: BarLines[float], end: float) -> Metre:
    """The metre that lasts longest before a beat."""
    beats = Counter[Metre]()
    for section in reversed(lines.sections):
        beats[section.metre] += max(round(end / lines.step) - section.start, 0)
        end = min(end, section.start * lines.step)
    return beats.most_common(1)[0][0] if any(beats.values()) else lines.sections[0].metre


def with_metres(project: Project, lines: BarLines[float], end: float) -> tuple[Project, int]:
    """The project in a file's metres as far as a beat, and how many changes it has no room for."""
    own = commonest(lines, end)
    sections = [s for s in lines.sections if s.start * lines.step < end]
    points = [MetrePoint(s.start * lines.step, str(s.metre)) for s in sections]
    points = points[lines.sections[0].metre == own :]
    timeline = project.timeline.but(metres=tuple(points[:MAX_METRES]))
    return project.but(metre=str(own), timeline=timeline), max(len(points) - MAX_METRES, 0)
