"""The piano roll of a sequence of notes."""

import math
from collections.abc import Iterator

from engine.model.scales import TOP_NOTE
from engine.model.sound import Sound
from tui.control import Control
from tui.painters.lanes import Block
from tui.views.state import Scene
from tui.views.timeline.clips import SequenceView
from tui.views.timeline.lanes import place_name
from tui.views.view import View, Words
from tui.wording import counted


class NoteRoll(SequenceView):
    def __init__(self, scene: Scene, key: str, parent: View | None, rows: int) -> None:
        super().__init__(key, 0.125, parent)
        pitches = sorted(note.pitch for note in self.sequence(scene).notes)
        middle = (
            (pitches[0] + pitches[-1]) // 2 if pitches else int(self.sound(scene).param("pitch"))
        )
        self.row = TOP_NOTE - middle
        sound = self.sound(scene)  # for the piano's octave, and for going back to the Rack
        scene.selection.strip_id, scene.selection.sound_id = (
            scene.project.strip_of(sound).id,
            sound.id,
        )
        self._top = max(self.row - rows // 2, 0)
        self.length = 0.25  # beats: a new note is as long as the last one that was stretched

    def sound(self, scene: Scene) -> Sound:
        return next(s for s in scene.project.sounds() if s.id == self.sequence(scene).sound)

    @property
    def pitch(self) -> int:
        return TOP_NOTE - self.row

    def title(self, scene: Scene) -> tuple[str, str]:
        sequence = self.sequence(scene)
        notes = counted(len(sequence.notes), "note")
        return sequence.name, f"{notes} for {self.sound(scene).name} · {self.grid_name}"

    def rows(self, scene: Scene) -> int:
        return TOP_NOTE + 1

    def row_label(self, scene: Scene, row: int) -> tuple[str, bool]:
        """Only the notes of the scale are named, and its root has a line."""
        pitch, scale = TOP_NOTE - row, scene.project.tuning
        named = pitch in scale.notes or row == self.row
        return scale.note_name(pitch) if named else "·", (pitch - scale.root) % 12 == 0

    def blocks(self, scene: Scene, start: float, end: float) -> Iterator[Block]:
        note_name = scene.project.tuning.note_name
        for note in self.sequence(scene).notes:
            if note.start < end and start < note.end:
                glow = f"glow{max(round(2 + 6 * note.velocity), 4)}"
                label = note_name(note.pitch) if note.length >= 4 * self.per_cell else ""
                yield Block(note.id, note.start, note.length, TOP_NOTE - note.pitch, label, glow)

    def moving(self, scene: Scene, block: Block, start: float, row: int) -> Words:
        return "note", "move", self.sequence(scene).name, block.key, start, TOP_NOTE - row

    def resizing(self, scene: Scene, block: Block, length: float) -> Words:
        self.length = length
        return "note", "resize", self.sequence(scene).name, block.key, length

    def control(self, scene: Scene) -> Control | None:
        block = self.chosen(scene)
        return (
            Control.of("note", self.sequence(scene).name, block.key, "velocity") if block else None
        )

    def played(self, scene: Scene, pitch: int) -> list[Words]:
        """Recording writes at the playhead; failing that, at the cursor, which moves on."""
        heard: Words = ("audition", self.sound(scene).name, pitch)
        if not scene.info.recording:
            return [heard]
        playhead = self.playhead(scene) if scene.info.playing else None
        beat = self.beat if playhead is None else round(playhead / self.grid) * self.grid
        if loop := self.sequence(scene).loop:
            beat %= loop
        if playhead is None:
            self.beat, self.row = (
                beat + self.grid * math.ceil(self.length / self.grid),
                TOP_NOTE - pitch,
            )
        added: Words = ("note", "add", self.sequence(scene).name, beat, pitch, self.length)
        # The sequence itself plays a note that covers the playhead or lies just ahead of it.
        return [added] if playhead is not None and beat + self.length > playhead else [added, heard]

    def enter(self, scene: Scene) -> Words | str | None:
        return self.clear(scene) or "add_note"

    def clear(self, scene: Scene) -> Words | None:
        block = self.chosen(scene)
        return ("note", "remove", self.sequence(scene).name, block.key) if block else None

    def describe(self, scene: Scene) -> str:
        block, control = self.chosen(scene), self.control(scene)
        name = scene.project.tuning.note_name(self.pitch)
        if not (block and control):
            return f"{name} at {place_name(self.beat)}: Enter adds a note"
        held = f"for {counted(block.length, 'beat')}  velocity {control.read(scene.project).text}"
        return f"{name} at {place_name(block.start)} {held}"

    def hints(self, scene: Scene) -> list[tuple[str, str]]:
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
