"""The piano roll: pitch up, time across, and a lane below for one value of each note."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from textual.geometry import Region

from engine.commands.selection.spelling import Selected
from engine.commands.selection.things import Area, Item
from engine.model.arrangement.timeline import TimedNote
from engine.model.bars.metre import STEPS_A_BEAT
from engine.model.harmony.pitched import own_note
from engine.model.pattern import STEPS
from engine.model.scales import TOP_NOTE
from engine.model.sound import Sound
from tui.control import SettingControl, Words
from tui.painters import value_lane
from tui.painters.bars import label
from tui.painters.canvas import Picture
from tui.painters.lanes import LaneBlock, Viewport
from tui.views.notes.note_index import NoteIndex
from tui.views.selecting import Cell
from tui.views.state import ViewState
from tui.views.timeline.lanes import Lanes
from tui.views.view import PlayedNote

LANES = ("velocity", "length", "chance", "slide")
_STEP = 1 / STEPS_A_BEAT  # beats
_FULL_LENGTH = 4  # beats at which the lane of lengths is full
_LONGEST = STEPS * _STEP  # of a new note
_CLICKS_A_ROW = 2  # of a drag in the lane


class NoteRoll(Lanes):
    TOPIC = "Notes"

    FITTING: tuple[float, ...] = (1 / 16, 1 / 8)  # the zooms at which it may open

    lane = LANES[0]
    length = 0.0  # beats, of a new note; 0 until one has been stretched
    _centred = ""  # the id of the sound whose notes were last brought into view
    _height = 14  # rows of pitches, when it was last drawn
    _in_lane = False  # the mouse went down there

    @abstractmethod
    def sound(self, state: ViewState) -> Sound: ...

    @abstractmethod
    def index(self, state: ViewState) -> NoteIndex:
        """Its notes, with the keys of the selection as their ids."""

    @abstractmethod
    def adding(self, state: ViewState) -> Words:
        """The command that adds a note at the cursor."""

    def pace(self, state: ViewState) -> float:
        """Its beats in one of the music's."""
        return 1

    @property
    def pitch(self) -> int:
        return TOP_NOTE - self.row

    @property
    def new_length(self) -> float:
        return self.length or _STEP

    @property
    def entry_length(self) -> tuple[float, ...]:
        """The last word of a `focus` command, if entered notes have a length of their own."""
        return (self.length * STEPS_A_BEAT,) if self.length else ()

    def resize_new_notes(self, by: int) -> None:
        self.length = min(max(self.new_length + by * self.grid, self.grid), _LONGEST)

    def note(self, state: ViewState) -> TimedNote | None:
        """The one under the cursor."""
        block = self.chosen(state)
        near = self.index(state).overlapping(self.beat, self.cell_end(state))
        return next((note for note in near if block and note.id == block.key), None)

    def note_value(self, state: ViewState, beats: float) -> str:
        """A length as a part of a whole note, or in beats if it is no simple part."""
        beats /= self.pace(state)
        part = Fraction(beats / 4).limit_denominator(96)
        simple = abs(part - beats / 4) < 1e-6 and part.denominator > 1
        return str(part) if simple else f"{beats:.3g} beat{'s' * (beats != 1)}"

    def grid_name(self, state: ViewState) -> str:
        grid, new = (self.note_value(state, beats) for beats in (self.grid, self.new_length))
        return f"grid {grid} · new notes {new}"

    def rows(self, state: ViewState) -> int:
        return TOP_NOTE + 1

    def thing_row(self, row: int) -> int:
        return TOP_NOTE - row

    def row_label(self, state: ViewState, row: int) -> tuple[str, bool]:
        """Only the notes of the scale are named, and its root has a line."""
        pitch, scale = TOP_NOTE - row, state.project.tuning
        named = pitch in scale.notes or row == self.row
        return scale.note_name(pitch) if named else "·", (pitch - scale.root) % 12 == 0

    def blocks(self, state: ViewState, start: float, end: float) -> Iterator[LaneBlock]:
        note_name = state.project.tuning.note_name
        for note in self.index(state).overlapping(start, end):
            marks = "↗" * note.slide + "?" * (note.chance < 100)
            roomy = note.length >= (4 + len(marks)) * self.per_cell
            text = marks + (note_name(note.pitch) if roomy else "")
            glow = f"glow{max(round(2 + 6 * note.velocity), 4)}"
            yield LaneBlock(note.id, note.start, note.length, TOP_NOTE - note.pitch, text, glow)

    def control(self, state: ViewState) -> SettingControl | None:
        return None

    def edits_selection(self, state: ViewState) -> bool:
        return True

    def value_name(self, state: ViewState) -> str:
        return self.lane

    def between(self, state: ViewState, one: Cell, other: Cell) -> Area:
        """Until the cursor leaves its row, a selection takes every pitch."""
        area = super().between(state, one, other)
        return area._replace(rows=None) if one.row == other.row else area

    def paste_place(self, state: ViewState) -> Selected:
        """Pasted notes keep their pitches."""
        things, area = super().paste_place(state)
        return Selected(things, area._replace(rows=None))

    def answered(self, state: ViewState, answer: Any) -> None:
        """A new note is as long as the last one that was stretched."""
        stretched = self._asked and self._asked.verb == "resize" and not self._asked.marked
        super().answered(state, answer)
        if stretched and (note := self.note(state)):
            self.length = min(max(note.length, _STEP / 4), _LONGEST)

    def reveal(self, area: Area, items: list[Item]) -> None:
        span = self._cells * self.per_cell
        start, end = area.start / self.UNIT, area.end / self.UNIT
        if end > self._left + span:
            self._left = min(start, math.ceil((end - span) / self.grid + 1) * self.grid)
        seen = [item for item in items if item.start / self.UNIT < start + span] or items
        rows = [self.thing_row(item.row) for item in seen]
        self._top = max(min(max(self._top, max(rows) - self._height + 2), min(rows) - 1), 0)

    def jump(self, state: ViewState, by: int) -> None:
        here = self.note(state)
        if note := self.index(state).beside(here.start if here else self.beat, self.pitch, by):
            self.beat = self.time_grid(state).floor(note.start)
            self.row, self._held = TOP_NOTE - note.pitch, note.id

    def turn_page(self, state: ViewState, by: int) -> None:
        """Goes to the next bar line or the last, which is where phrases are pasted."""
        here = self.cell(state).start
        time = self.bar_around(state, here if by > 0 else max(here - self.grid_size, 0))[by > 0]
        self.beat = min(self.time_grid(state).floor(time / self.UNIT), self.LAST)
        end = self.bar_around(state, self.cell(state).start)[1] / self.UNIT
        if end > self._left + self._cells * self.per_cell:
            self._left = self.beat

    def played(self, state: ViewState, pitch: int) -> PlayedNote:
        enters = state.info.recording and not state.info.playing
        return PlayedNote(self.sound(state).name, pitch, enters)

    def followed(self, state: ViewState) -> None:
        """Step entry has moved the cursor on. It stays on the row of the note that was entered."""
        if note := self.index(state).last_before(self.beat):
            self.row = TOP_NOTE - note.pitch

    def enter(self, state: ViewState) -> str:
        return "reset" if self.chosen(state) else "add_note"

    def select(self, state: ViewState, place: Mapping[str, Any]) -> None:
        super().select(state, place)
        self._in_lane = place.get("lanes") == "values"
        if self._in_lane and not self.chosen(state):
            here = self.blocks(state, self.beat, self.cell_end(state))
            if nearest := min(here, key=lambda block: abs(block.row - self.row), default=None):
                self.row, self._held = nearest.row, nearest.key

    def drag(self, state: ViewState, across: int, down: int) -> Words | None:
        if not self._in_lane:
            return super().drag(state, across, down)
        rows, self._dragged = self._dragged[1] - down, (0, down)
        if not (rows and self.chosen(state)):
            return None
        return self.command(state, "nudge", self.selected(state), self.lane, rows * _CLICKS_A_ROW)

    def describe(self, state: ViewState) -> str:
        note, name = self.note(state), state.project.tuning.note_name(self.pitch)
        if note is None:
            return f"{name} at {self.bars(state).show(self.beat)}: Enter adds a note"
        facts = (
            f"length {self.note_value(state, note.length)}",
            f"velocity {note.velocity:.0%}",
            f"chance {note.chance:g}%",
            f"slide {'on' if note.slide else 'off'}",
        )
        return f"{name} at {self.bars(state).show(note.start)}: {'  '.join(facts)}"

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        on_note = [
            ("move_left move_right move_up move_down", "Move"),
            ("more less", self.lane.capitalize()),
        ]
        return [
            ("toggle", "Note"),
            ("shorten lengthen", "Length"),
            *(on_note if self.chosen(state) else [("piano_mode", "Piano"), ("record", "Record")]),
            ("menu_copy", "Select"),
            ("next_lane", "Lane"),
            ("back", "Back"),
            ("previous_page next_page", "Bar"),
            ("paste", "Paste"),
            ("menu_tools", "Transform"),
            ("zoom_in zoom_out", "Zoom"),
            ("duplicate", "Duplicate"),
            ("loop_to", "Loop here"),
            ("next", "Next note"),
        ]

    def pictures(self, state: ViewState, area: Region) -> list[Picture]:
        self._height = area.height - 3 - self.foot_height(area)
        if self._centred != self.sound(state).id:
            self._centre(state, area)
        return super().pictures(state, area)

    def _centre(self, state: ViewState, area: Region) -> None:
        """Zooms to fit the notes, and brings those after the cursor into view."""
        sound, index = self.sound(state), self.index(state)
        self._centred, cells = sound.id, area.width - 2 - self.GUTTER
        beats = max(index.end, state.project.bar.beats)
        self.per_cell = next((z for z in self.FITTING if beats / z <= cells), self.FITTING[-1])
        shown = index.overlapping(self.beat, self.beat + cells * self.per_cell) or index.notes
        pitches = [note.pitch for note in shown] or [own_note(sound, state.project.key)]
        self.row = TOP_NOTE - pitches[0]
        self._top = max(TOP_NOTE - (min(pitches) + max(pitches)) // 2 - self._height // 2, 0)

    def foot_height(self, area: Region) -> int:
        return 1 + min(max(area.height // 6, 1), 8)

    def foot(
        self, state: ViewState, box: Region, viewport: Viewport, marked: frozenset[int]
    ) -> list[Picture]:
        width, chosen = box.width - self.GUTTER, self.chosen(state)
        stems: dict[tuple[int, int], value_lane.Stem] = {}  # of each rank, the tallest in a column
        hidden: dict[int, set[int]] = {-1: set(), 1: set()}  # columns, above the rows and below
        for note in self.index(state).overlapping(viewport.left, viewport.beat(width)):
            if not 0 <= (y := TOP_NOTE - note.pitch - self._top) < self._height:
                hidden[1 if y > 0 else -1].add(max(viewport.column(note.start), 0))
            rank = 2 if chosen and note.id == chosen.key else int(note.id in marked)
            stem = value_lane.Stem(rank, viewport.column(note.start), self._stem_height(note))
            if stem.column >= 0:
                stems[stem[:2]] = max(stems.get(stem[:2], stem), stem)
        x, below = box.x + self.GUTTER, box.height - 1
        bars = tuple(sorted(stems.values())), viewport.stride
        return [
            Picture(box.x, box.y, box.width, 1, value_lane.tabs, (LANES, self.lane)),
            Picture(x, box.y + 1, width, below, value_lane.stems, bars),
            *(
                Picture(x + column, y, 1, 1, label, (arrow, "accent"))
                for side, y, arrow in ((-1, box.y - self._height, "▲"), (1, box.y - 1, "▼"))
                for column in sorted(hidden[side])
            ),
        ]

    def _stem_height(self, note: TimedNote) -> float:
        if self.lane == "length":
            return float(min(note.length / _FULL_LENGTH, 1) ** 0.5)  # so that short ones differ
        return note.chance / 100 if self.lane == "chance" else float(getattr(note, self.lane))
