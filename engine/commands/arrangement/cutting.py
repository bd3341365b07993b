"""Commands that cut the timeline, and name its rows."""

from engine.commands import words
from engine.commands.arrangement.clips import UNNAMED, clip_named
from engine.commands.registry import Answer, command, done, edit
from engine.commands.session import Session
from engine.model.arrangement import cutting
from engine.model.arrangement.bars import timeline_bars
from engine.model.arrangement.timeline import LAST_BEAT, TIME, Clip, Sequence
from engine.model.errors import UserError, counted
from engine.model.fields import fields_of
from engine.model.harmony import progression
from engine.model.kinds import Number
from engine.model.names import checked_name
from engine.model.project import Project

_BARS = Number(1, 9999, whole=True)


@command("clip split CLIP BEAT")
def split_clip(session: Session, name: str, word: str) -> Answer:
    """Cuts a clip in two on a beat of its sequence. The second part plays on from there."""
    (clip, store), beat = clip_named(session.project, name), words.parse("BEAT", TIME, word)
    first, second = cutting.head(clip, beat), cutting.tail(clip, beat)
    if not (first and second):
        raise UserError(f"a cut must lie within {clip.name}, after its start and before its end")
    lookup = session.clip_lookup()
    second = second.but(id=lookup.next_id(), name=lookup.free_name(clip.name))
    session.commit(store(first, second))
    return {"ok": True, "name": second.name}


def _bars(project: Project, bar: str, bars: str) -> tuple[int, int]:
    """The first, from 0, and how many."""
    most = timeline_bars(project).bar_at(LAST_BEAT) + 1
    first = words.parse("BAR", Number(1, most, whole=True), bar) - 1
    return first, words.parse("BARS", _BARS, bars)


def _commit(session: Session, project: Project, said: str, count: int) -> Answer:
    if project == session.project:
        return done("The timeline has nothing from that bar on")
    session.commit(project)
    if project.chords and count % len(progression.bars_of(project.chords)):
        said += ". The project's chords still count from bar 1"
    return done(said)


@command("timeline insert BAR [BARS]")
def insert_bars(session: Session, bar: str, bars: str = "1") -> Answer:
    """Inserts empty bars before a bar, counted from 1. Later clips, changes of metre and the loop
    move with it, and a clip that lies across the place is split."""
    first, count = _bars(session.project, bar, bars)
    said = f"Inserted {counted(count, 'bar')} before bar {first + 1}"
    return _commit(session, cutting.inserted(session.project, first, count), said, count)


@command("timeline delete BAR [BARS]")
def delete_bars(session: Session, bar: str, bars: str = "1") -> Answer:
    """Deletes bars, from one that counts from 1, with the parts of clips that lie in them. What
    comes after closes the gap."""
    first, count = _bars(session.project, bar, bars)
    said = f"Deleted {counted(count, 'bar')} from bar {first + 1} on"
    return _commit(session, cutting.deleted(session.project, first, count), said, count)


def _of_clips(project: Project, name: str) -> Sequence:
    sequence = project.timeline.sequence_named(name) if name else project.timeline.main
    if sequence.sound:
        raise UserError(f"{sequence.name} holds notes, not rows of clips")
    return sequence


@edit("row rename ROW NAME [SEQUENCE]")
def rename_row(project: Project, word: str, name: str, home: str = "") -> Project:
    """Names a row of clips, counted from 0. With -, it goes by its number again."""
    sequence, row = _of_clips(project, home), fields_of(Clip)["row"].parse(word)
    names = {key: each for key, each in sequence.rows.items() if key != row}
    if name.strip() not in UNNAMED:
        names[row] = checked_name(name)
    return project.with_sequence(sequence.but(rows=dict(sorted(names.items()))))


@command("get rows [SEQUENCE]")
def get_rows(session: Session, home: str = "") -> dict[str, str]:
    """Gives the names of a sequence's rows, by number; by default the main one's."""
    return {str(row): name for row, name in _of_clips(session.project, home).rows.items()}
