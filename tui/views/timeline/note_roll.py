"""The piano roll of a sequence of notes."""

import math
from collections.abc import Iterator

from engine.model.scales import TOP_NOTE
from engine.model.sound import Sound
from tui.control import SettingControl, Words
from tui.painters.lanes import LaneBlock
from tui.views.state import ViewState
from tui.views.timeline.clips import SequenceView
from tui.views.view import PlayedNote, View
from tui.wording import counted

_GRAIN = 1 / 16  # beats, of a recorded length


class NoteRoll(SequenceView):
    def __init__(self, state: ViewState, key: str, parent: View | None, rows: int) -> None:
        super().__init__(key, 0.125, parent)
        pitches = sorted(note.pitch for note in self.sequence(state).notes)
        middle = (
            (pitches[0] + pitches[-1]) // 2 if pitches else int(self.sound(state).param("pitch"))
        )
        self.row = TOP_NOTE - middle
        sound = self.sound(state)  # for the piano's octave, and for going back to the Rack
        state.selection.strip_id, state.selection.sound_id = (
            state.project.strip_of(sound).id,
            sound.id,
        )
        self._top = max(self.row - rows // 2, 0)
        self.length = 0.25  # beats: a new note is as long as the last one that was stretched

    def sound(self, state: ViewState) -> Sound:
        return next(s for s in state.project.sounds() if s.id == self.sequence(state).sound)

    @property
    def pitch(self) -> int:
        return TOP_NOTE - self.row

    def title(self, state: ViewState) -> tuple[str, str]:
        sequence = self.sequence(state)
        notes = counted(len(sequence.notes), "note")
        return sequence.name, f"{notes} for {self.sound(state).name} · {self.grid_name(state)}"

    def rows(self, state: ViewState) -> int:
        return TOP_NOTE + 1

    def row_label(self, state: ViewState, row: int) -> tuple[str, bool]:
        """Only the notes of the scale are named, and its root has a line."""
        pitch, scale = TOP_NOTE - row, state.project.tuning
        named = pitch in scale.notes or row == self.row
        return scale.note_name(pitch) if named else "·", (pitch - scale.root) % 12 == 0

    def blocks(self, state: ViewState, start: float, end: float) -> Iterator[LaneBlock]:
        note_name = state.project.tuning.note_name
        for note in self.sequence(state).notes:
            if note.start < end and start < note.end:
                glow = f"glow{max(round(2 + 6 * note.velocity), 4)}"
                label = note_name(note.pitch) if note.length >= 4 * self.per_cell else ""
                yield LaneBlock(
                    note.id, note.start, note.length, TOP_NOTE - note.pitch, label, glow
                )

    def moving(self, state: ViewState, block: LaneBlock, start: float, row: int) -> Words:
        return "note", "move", self.sequence(state).name, block.key, start, TOP_NOTE - row

    def resizing(self, state: ViewState, block: LaneBlock, length: float) -> Words:
        self.length = length
        return "note", "resize", self.sequence(state).name, block.key, length

    def control(self, state: ViewState) -> SettingControl | None:
        block = self.chosen(state)
        return (
            SettingControl.of("note", self.sequence(state).name, block.key, "velocity")
            if block
            else None
        )

    def played(self, state: ViewState, pitch: int) -> PlayedNote:
        """Recording writes the note at the playhead, or else at the cursor, which moves on."""
        heard, sequence = PlayedNote(self.sound(state).name, pitch, False), self.sequence(state)
        if not state.info.recording:
            return heard
        playhead = self.playhead(state) if state.info.playing else None
        beat = self.beat if playhead is None else round(playhead / self.grid) * self.grid
        start, tapped = beat % sequence.loop if sequence.loop else beat, self.length
        add = "note", "add", sequence.name, start, pitch
        if playhead is None:
            self.beat = start + self.grid * math.ceil(tapped / self.grid)
            self.row = TOP_NOTE - pitch
            return heard._replace(first=(*add, tapped))
        beats_a_second = (state.play.bpm or state.project.bpm) / 60

        def written(seconds: float | None) -> Words:
            """It is written once it is over, or the sequence would play it too."""
            if seconds is None:
                return *add, tapped
            length = playhead + seconds * beats_a_second - beat
            return *add, max(length // _GRAIN, 1) * _GRAIN

        return heard._replace(last=written)

    def enter(self, state: ViewState) -> Words | str | None:
        return self.clear(state) or "add_note"

    def clear(self, state: ViewState) -> Words | None:
        block = self.chosen(state)
        return ("note", "remove", self.sequence(state).name, block.key) if block else None

    def describe(self, state: ViewState) -> str:
        block, control = self.chosen(state), self.control(state)
        name = state.project.tuning.note_name(self.pitch)
        if not (block and control):
            return f"{name} at {self.bars(state).show(self.beat)}: Enter adds a note"
        held = f"for {counted(block.length, 'beat')}  velocity {control.read(state.project).text}"
        return f"{name} at {self.bars(state).show(block.start)} {held}"

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        return [
            ("back", "Back"),
            ("toggle", "Note"),
            ("block_left block_right block_up block_down", "Move"),
            ("block_shorter block_longer", "Length"),
            ("more less", "Velocity"),
            ("zoom_in zoom_out", "Zoom"),
            ("block_clone", "Clone"),
            ("loop_to", "Loop here"),
            ("next", "Next note"),
        ]
