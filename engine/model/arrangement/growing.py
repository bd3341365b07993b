"""A sequence's clip grows with its notes, as a pattern's automatic loop does."""

from collections.abc import Iterable

from engine.model.arrangement.bars import timeline_bars
from engine.model.arrangement.timeline import DURATION, MAIN, Clip, Sequence, SequenceContent
from engine.model.bars.lines import bar_lines
from engine.model.project import Project


def only_clip(homes: Iterable[Sequence], key: str) -> tuple[Sequence, Clip] | None:
    """The clip that places a sequence, and its home, if there is just one."""
    wanted = SequenceContent(key)
    found = [(home, clip) for home in homes for clip in home.clips if clip.content == wanted]
    return found[0] if len(found) == 1 else None


def grown_clip(project: Project, old: Sequence, end: float) -> tuple[Sequence, Clip] | None:
    """A sequence's only clip, made long enough for notes up to some beat: by whole bars, and no
    further than the next clip on its row. One that cut the notes short already is meant to."""
    if old.loop or any(note.start + note.length >= end for note in reversed(old.notes)):
        return None
    if not (found := only_clip(project.timeline.sequences, old.id)):
        return None
    home, clip = found
    if not old.end <= clip.offset + clip.length < end:
        return None
    bars = timeline_bars(project) if home.id == MAIN else bar_lines(project.bar)
    following = (c.start for c in home.clips if c.row == clip.row and c.start > clip.start)
    until = min([bars.ceiling(clip.start - clip.offset + end), *following])
    return (home, clip.but(length=DURATION.fit(until - clip.start))) if until > clip.end else None


def with_notes_heard(project: Project, new: Sequence, end: float) -> Project:
    """The project with a sequence whose new notes reach some beat, and with its clip grown."""
    if grown := grown_clip(project, project.timeline.sequence(new.id), end):
        home, longer = grown
        clips = tuple(longer if clip.id == longer.id else clip for clip in home.clips)
        project = project.with_sequence(home.but(clips=clips))
    return project.with_sequence(new)
