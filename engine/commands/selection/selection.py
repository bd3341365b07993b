"""Commands on a selection. Each names what it works on, and answers with where that now lies."""

from collections.abc import Hashable
from typing import Any

from engine.commands import words
from engine.commands.performance import Carried
from engine.commands.registry import Answer, command, done
from engine.commands.scopes import step_number
from engine.commands.selection import transforms
from engine.commands.selection.spelling import Selected, read
from engine.commands.selection.things import NEW, Item, Things
from engine.commands.selection.transforms import Edit
from engine.commands.session import Session
from engine.model.arrangement.timeline import LAST_BEAT
from engine.model.errors import UserError, counted
from engine.model.fields import fields_of
from engine.model.harmony.step_chords import IN_KEY
from engine.model.kinds import Amount, Choice, Number, Ratio
from engine.model.pattern import Step
from engine.model.scales import TOP_NOTE

_CLIPBOARD = "selection"
_SPEEDS = Ratio((0.25, 0.5, 0.75, 1.5, 2.0, 3.0, 4.0))
_UNITS = Choice(("degrees", "semitones", "octaves"))
_MOST = 10_000  # clicks, or rows


def _apply(
    session: Session, things: Things, edit: Edit, did: str = "", gesture: Hashable = None
) -> Answer:
    """Stores an edit. Its answer has a message if it says what it `did`, or has a side effect."""
    if any(item.start > things.last - things.COUNTED / 2 for item in edit.come):
        raise things.past_the_end()
    project, items, replaced = things.stored(edit.gone, edit.come)
    after = type(things)(project, things.owner)
    unchanged = project == session.project
    session.commit(project, gesture=gesture)
    replaced += edit.cleared
    said = [
        did and f"{did} {counted(len(items or edit.gone), things.NOUN)}",
        replaced and f"replaced {counted(replaced, things.NOUN)}",
        did and after.remark(items),
    ]
    message = "nothing changed" if unchanged else "; ".join(part for part in said if part)
    answer = {"ok": True, "selection": Selected.of(after, items, edit.area).spelt()}
    return answer | ({"message": message[0].upper() + message[1:]} if message else {})


def _time(things: Things, name: str, word: str, low: float = -LAST_BEAT) -> Any:
    return words.parse(name, Number(low, LAST_BEAT, whole=things.COUNTED), word)


@command("get selected SELECTION")
def get_selected(session: Session, selection: str) -> list[dict[str, Any]]:
    """Gives the key, start and row of all that is selected. A SELECTION is one quoted word: 'steps
    1-16 Kick Hat', 'notes Lead 1-16 C3 C5', 'sequence Tune 0-4', 'points Sweep all', 'clips Main
    0-16 0 3' or 'slices 2-4'."""
    things, area = read(session.project, selection)
    return [
        {"key": item.key, "start": item.start + things.COUNTED, "row": things.row_word(item.row)}
        for item in things.items(area)
    ]


@command("selection copy SELECTION")
def copy(session: Session, selection: str) -> Answer:
    """Copies what is selected."""
    copied = transforms.clipping(read(session.project, selection))
    session.clipboard[_CLIPBOARD] = copied
    return done(f"Copied {counted(len(copied.items), copied.source.NOUN)}")


@command("selection cut SELECTION")
def cut(session: Session, selection: str) -> Answer:
    """Copies what is selected, and removes it."""
    selected = read(session.project, selection)
    copied, edit = (
        transforms.clipping(selected),
        Edit(transforms.filled(selected), (), selected.area),
    )
    answer = _apply(session, selected.things, edit, "cut")
    session.clipboard[_CLIPBOARD] = copied
    return answer


@command("selection remove SELECTION")
def remove(session: Session, selection: str) -> Answer:
    """Removes what is selected."""
    selected = read(session.project, selection)
    edit = Edit(transforms.filled(selected), (), selected.area)
    return _apply(session, selected.things, edit, "removed")


@command("selection paste SELECTION")
def paste(session: Session, selection: str) -> Answer:
    """Pastes at the start of a selection, and on its first row if it names one. Steps and the notes
    of patterns and sequences can be pasted into each other."""
    place = read(session.project, selection)
    if _CLIPBOARD not in session.clipboard:
        raise UserError("nothing has been copied yet")
    edit = transforms.pasted(session.clipboard[_CLIPBOARD], place)
    return _apply(session, place.things, edit, "pasted")


@command("selection duplicate SELECTION")
def duplicate(session: Session, selection: str) -> Answer:
    """Puts a copy just after the selection."""
    selected = read(session.project, selection)
    return _apply(session, selected.things, transforms.duplicated(selected), "duplicated")


@command("selection move SELECTION TIME [ROWS]")
def move(session: Session, selection: str, time: str, rows: str = "0") -> Answer:
    """Moves what is selected, as far as it can go. TIME is in the selection's unit. ROWS are
    sounds, semitones, rows of clips, or hundredths of a point's fader. A run of moves is one undo
    step, and leaves whatever it only passes over."""
    selected = read(session.project, selection)
    by = _time(selected.things, "TIME", time), words.whole("ROWS", rows, -_MOST, _MOST)
    run = session.performance.carried
    if not (run and run.project is session.project and run.selection == selected.spelt()):
        run = Carried(session.project, selection, session.project, selection)
        session.history.end_gesture()
    start = read(run.before, run.origin)
    total = transforms.within_edges(start, run.time + by[0], run.rows + by[1])
    answer = _apply(session, start.things, transforms.moved(start, *total), gesture="move")
    after = session.project, answer["selection"]
    session.performance.carried = Carried(run.before, run.origin, *after, *total)
    return answer


@command("selection resize SELECTION TIME")
def resize(session: Session, selection: str, time: str) -> Answer:
    """Makes each thing longer, or shorter if TIME is negative; for slices, it is in bars. A run of
    these is one undo step."""
    selected = read(session.project, selection)
    things = selected.things
    edit = transforms.resized(selected, _time(things, "TIME", time))
    gesture = "resize", things.NAME, things.owner, tuple(item.key for item in edit.gone)
    return _apply(session, things, edit, gesture=gesture)


@command("selection transpose SELECTION INTERVAL [degrees|semitones|octaves]")
def transpose(session: Session, selection: str, interval: str, unit: str = "degrees") -> Answer:
    """Moves the selected notes up or down, by default along the scale. Among other sounds, drums
    stay as they are."""
    selected = read(session.project, selection)
    amount = words.whole("INTERVAL", interval, -TOP_NOTE, TOP_NOTE)
    edit = transforms.transposed(selected, amount, words.parse("the unit", _UNITS, unit))
    return _apply(session, selected.things, edit)


@command("selection set SELECTION PROPERTY LEVEL")
def set_value(session: Session, selection: str, name: str, word: str) -> Answer:
    """Sets one value of all that is selected. On steps, an engine's parameter is locked. On slices,
    'part STRIP pattern' and the like name a column."""
    selected = read(session.project, selection)
    edit = transforms.revalued(selected, name, lambda field, _: field.parse(word))
    return _apply(session, selected.things, edit)


@command("selection nudge SELECTION PROPERTY CLICKS")
def nudge(session: Session, selection: str, name: str, word: str) -> Answer:
    """Moves one value of all that is selected, as keys do. A run of these is one undo step."""
    selected, clicks = read(session.project, selection), words.whole("CLICKS", word, -_MOST, _MOST)
    edit = transforms.revalued(selected, name, lambda field, old: field.kind.nudged(old, clicks))
    things, area = selected
    gesture = "nudge", name.lower(), things.NAME, things.owner, area
    return _apply(session, things, edit, gesture=gesture)


@command("selection ramp SELECTION PROPERTY [FIRST] [LAST]")
def ramp(session: Session, selection: str, name: str, *ends: str) -> Answer:
    """Makes a value run evenly from the first thing to the last. By default those two keep theirs.
    Each sound has a ramp of its own."""
    selected = read(session.project, selection)
    return _apply(session, selected.things, transforms.ramped(selected, name, *ends), "ramped")


@command("selection reverse SELECTION")
def reverse(session: Session, selection: str) -> Answer:
    """Turns the selection round in time."""
    selected = read(session.project, selection)
    return _apply(session, selected.things, transforms.reversed_in_time(selected), "reversed")


@command("selection speed SELECTION FACTOR")
def speed(session: Session, selection: str, factor: str) -> Answer:
    """Plays the selection faster or slower from its start: 2 doubles its speed, 1/2 halves it."""
    selected, times = read(session.project, selection), words.parse("FACTOR", _SPEEDS, factor)
    did = "sped up" if times > 1 else "slowed down"
    return _apply(session, selected.things, transforms.at_speed(selected, times), did)


@command("selection quantise SELECTION [GRID] [AMOUNT]")
def quantise(session: Session, selection: str, grid: str = "", amount: str = "1") -> Answer:
    """Moves each thing to the nearest line of a grid, or some AMOUNT of the way. GRID is in the
    selection's unit, and by default a step."""
    selected = read(session.project, selection)
    things, share = selected.things, words.parse("AMOUNT", Amount(), amount)
    lines = words.parse("GRID", Number(0.01, LAST_BEAT), grid) if grid else things.STEP
    return _apply(session, things, transforms.quantised(selected, lines, share), "quantised")


@command("selection humanise SELECTION [AMOUNT]")
def humanise(session: Session, selection: str, amount: str = "0.3") -> Answer:
    """Loosens timing and velocity. At 1, up to a quarter of a step and 30% either way."""
    selected, depth = read(session.project, selection), words.parse("AMOUNT", Amount(), amount)
    edit = transforms.humanised(selected, depth, session.dice(None))
    return _apply(session, selected.things, edit, "humanised")


@command("step-note add SOUND N PITCH [LENGTH] [VELOCITY]")
def add_step_note(session: Session, name: str, number: str, pitch: str, *values: str) -> Answer:
    """Adds a note to a step, as a degree if the scale has it. LENGTH is in steps."""
    notes, area = read(session.project, words.join("notes", name, step_number(number), pitch))
    given = zip(("length", "velocity"), values, strict=False)
    own = {field: fields_of(Step)[field].parse(word) for field, word in given}
    note = Item(NEW, area.start, 1, notes.read_row(pitch), IN_KEY.but(**own))
    return _apply(session, notes, Edit((), [note], area))
