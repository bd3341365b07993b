"""The timeline: a sequence's clips."""

from collections.abc import Iterator

from engine.commands.arrangement.clips import described
from engine.model.arrangement.timeline import MAIN, ROWS, Clip, Sequence, SequenceContent
from engine.sequencer.clock import BEAT
from tui.control import Control
from tui.painters.lanes import Block
from tui.views.state import Scene
from tui.views.timeline.lanes import Lanes, place_name
from tui.views.view import View, Words
from tui.wording import counted

# A sign for each kind of clip, for where there is no colour, and its role.
LOOKS = {
    "pattern": ("", "accent"),
    "notes": ("♪", "page"),
    "sequence": ("≡", "queued"),
    "audio": ("≈", "warning"),
    "automation": ("↗", "good"),
    "snapshot": ("◆", "dim"),
}


class SequenceView(Lanes):
    """Of a sequence, which may have been opened through a clip that places it."""

    def __init__(self, key: str, per_cell: float, parent: View | None = None) -> None:
        super().__init__(parent, per_cell)
        self.key = key

    def applies(self, scene: Scene) -> bool:
        return any(sequence.id == self.key for sequence in scene.project.timeline.sequences)

    def sequence(self, scene: Scene) -> Sequence:
        return scene.project.timeline.sequence(self.key)

    def playhead(self, scene: Scene) -> float | None:
        if self.key == MAIN:
            return scene.pulse.tick / BEAT if scene.project.mode == "timeline" else None
        parent = self.parent
        if not (isinstance(parent, SequenceView) and parent.applies(scene)):
            return None
        clips = parent.sequence(scene).clips
        placing = (c for c in clips if c.content == SequenceContent(self.key))
        inside = (within(clip, parent.playhead(scene)) for clip in placing)
        beat, loop = (
            next((beat for beat in inside if beat is not None), None),
            self.sequence(scene).loop,
        )
        return beat % loop if beat is not None and loop else beat

    def bounds(self, scene: Scene) -> tuple[float, float] | None:
        project = scene.project
        if self.key == MAIN:
            return (project.loop_start, project.loop_end) if project.loop_end else None
        loop = self.sequence(scene).loop
        return (0, loop) if loop else None


def within(clip: Clip, beat: float | None) -> float | None:
    """How far into what a clip plays a beat of its sequence lies."""
    covered = beat is not None and clip.start <= beat < clip.end
    return beat - clip.start + clip.offset if beat is not None and covered else None


class TimelineView(SequenceView):
    def __init__(self, key: str = MAIN, parent: View | None = None) -> None:
        super().__init__(key, 0.5, parent)

    def clip(self, scene: Scene) -> Clip | None:
        block = self.chosen(scene)
        return next(c for c in self.sequence(scene).clips if c.id == block.key) if block else None

    def title(self, scene: Scene) -> tuple[str, str]:
        sequence = self.sequence(scene)
        size = counted(len(sequence.clips), "clip"), counted(sequence.end / 4, "bar")
        home = []
        if isinstance(self.parent, TimelineView) and self.parent.applies(scene):
            home.append(f"in {self.parent.title(scene)[0]}")
        facts = " · ".join((*home, *size, self.grid_name))
        return "Timeline" if self.key == MAIN else sequence.name, facts

    def rows(self, scene: Scene) -> int:
        return ROWS

    def row_label(self, scene: Scene, row: int) -> tuple[str, bool]:
        return str(row), False

    def blocks(self, scene: Scene, start: float, end: float) -> Iterator[Block]:
        of_notes = {s.id for s in scene.project.timeline.sequences if s.sound}
        for clip in self.sequence(scene).clips:
            if clip.start < end and start < clip.start + clip.length:
                content = clip.content
                notes = isinstance(content, SequenceContent) and content.sequence in of_notes
                sign, role = LOOKS["notes" if notes else content.kind]
                role = "glow6" if role == "accent" and clip.row % 2 else role
                sign, role = ("×", "line") if clip.mute else (sign, role)
                yield Block(clip.id, clip.start, clip.length, clip.row, clip.name, role, sign)

    def _name(self, scene: Scene, block: Block) -> str:
        return next(clip.name for clip in self.sequence(scene).clips if clip.id == block.key)

    def moving(self, scene: Scene, block: Block, start: float, row: int) -> Words:
        return "clip", "move", self._name(scene, block), start, row

    def resizing(self, scene: Scene, block: Block, length: float) -> Words:
        return "clip", "resize", self._name(scene, block), length

    def control(self, scene: Scene) -> Control | None:
        clip = self.clip(scene)
        return Control.of("clip", clip.name, "length") if clip else None

    def enter(self, scene: Scene) -> str:
        return "open_clip" if self.clip(scene) else "add_clip"

    def clear(self, scene: Scene) -> Words | None:
        clip = self.clip(scene)
        return ("clip", "remove", clip.name) if clip else None

    def describe(self, scene: Scene) -> str:
        clip = self.clip(scene)
        if clip is None:
            return f"Bar {place_name(self.beat)}, row {self.row}: Enter adds a clip"
        length = counted(clip.length, "beat")
        plays = f"{clip.content.kind} {described(scene.project, clip)}"
        return f"{clip.name}: {plays}, from {place_name(clip.start)} for {length}"

    def hints(self, scene: Scene) -> list[tuple[str, str]]:
        around = [("zoom_in zoom_out", "Zoom"), ("locate_here", "Locate"), ("next", "Next clip")]
        back, nested = [("back", "Back")], self.key != MAIN
        around += [("loop_from loop_to", "Loop"), *back * (not nested), ("undo", "Undo")]
        if self.clip(scene) is None:
            unrolls = bool(scene.project.song.slices and not scene.project.timeline.main.clips)
            return [
                *back * nested,
                ("toggle", "Add"),
                *[("timeline_from_song", "From the song")] * unrolls,
                *around,
            ]
        return [
            *back * nested,
            ("toggle", "Open"),
            ("reset", "Delete"),
            ("block_left block_right block_up block_down", "Move"),
            ("block_shorter block_longer", "Length"),
            ("block_clone", "Clone"),
            ("clip_editor", "Settings"),
            *around,
        ]
