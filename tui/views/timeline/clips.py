"""The timeline: a sequence's clips."""

from collections.abc import Iterable, Iterator

from rich.cells import cell_len
from textual.geometry import Region

from engine.commands.arrangement.clips import described
from engine.commands.selection.clips import Clips
from engine.commands.selection.things import Area
from engine.model.arrangement.bars import timeline_bars
from engine.model.arrangement.timeline import MAIN, ROWS, Clip, Sequence, SequenceContent
from engine.model.bars.lines import BarLines
from engine.sequencer.clock import BEAT
from tui.control import SettingControl, Words
from tui.painters.lanes import LaneBlock, Viewport
from tui.painters.memo import memo
from tui.views.selecting import Cell
from tui.views.state import ViewState
from tui.views.timeline.lanes import Lanes
from tui.views.timeline.sketches import Window, sketch
from tui.views.view import View
from tui.wording import counted

_TALL_FROM = 30  # lines, from which a clip has one for its name and one for its sketch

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
    """A view of a sequence, which may have been opened through a clip that places it."""

    def __init__(self, key: str, per_cell: float, parent: View | None = None) -> None:
        super().__init__(parent, per_cell)
        self.key = key

    def applies(self, state: ViewState) -> bool:
        return any(sequence.id == self.key for sequence in state.project.timeline.sequences)

    def sequence(self, state: ViewState) -> Sequence:
        return state.project.timeline.sequence(self.key)

    @property
    def is_main(self) -> bool:
        return self.key == MAIN

    def bars(self, state: ViewState) -> BarLines[float]:
        return timeline_bars(state.project) if self.is_main else super().bars(state)

    def playhead(self, state: ViewState) -> float | None:
        if self.key == MAIN:
            return state.play.tick / BEAT if state.project.mode == "timeline" else None
        parent = self.parent
        if not (isinstance(parent, SequenceView) and parent.applies(state)):
            return None
        clips = parent.sequence(state).clips
        placing = (c for c in clips if c.content == SequenceContent(self.key))
        inside = (within(clip, parent.playhead(state)) for clip in placing)
        beat, loop = (
            next((beat for beat in inside if beat is not None), None),
            self.sequence(state).loop,
        )
        return beat % loop if beat is not None and loop else beat

    def bounds(self, state: ViewState) -> tuple[float, float] | None:
        project = state.project
        if self.key == MAIN:
            return (project.loop_start, project.loop_end) if project.loop_end else None
        loop = self.sequence(state).loop
        return (0, loop) if loop else None


def within(clip: Clip, beat: float | None) -> float | None:
    """Converts a beat of a clip's sequence to a position within the clip's content."""
    covered = beat is not None and clip.start <= beat < clip.end
    return beat - clip.start + clip.offset if beat is not None and covered else None


@memo(lambda _: None)
def _by_id(clips: tuple[Clip, ...]) -> dict[int, Clip]:
    return {clip.id: clip for clip in clips}


class TimelineView(SequenceView):
    def __init__(self, key: str = MAIN, parent: View | None = None) -> None:
        super().__init__(key, 0.5, parent)

    def clip(self, state: ViewState) -> Clip | None:
        block = self.chosen(state)
        return next(c for c in self.sequence(state).clips if c.id == block.key) if block else None

    def title(self, state: ViewState) -> tuple[str, str]:
        sequence = self.sequence(state)
        length = round(self.bars(state).bars_at(sequence.end), 2)
        size = counted(len(sequence.clips), "clip"), counted(length, "bar")
        home = []
        if isinstance(self.parent, TimelineView) and self.parent.applies(state):
            home.append(f"in {self.parent.title(state)[0]}")
        idle = ["not playing"] * self._is_idle(state)
        facts = " · ".join((*home, *size, self.grid_name(state), *idle))
        return "Timeline" if self.key == MAIN else sequence.name, facts

    def rows(self, state: ViewState) -> int:
        return ROWS

    def row_label(self, state: ViewState, row: int) -> tuple[str, bool]:
        return self.sequence(state).rows.get(row, str(row + 1)), False

    def gutter(self, state: ViewState, area: Region) -> int:
        longest = max(map(cell_len, self.sequence(state).rows.values()), default=0)
        return max(min(longest + 2, area.width // 7), self.GUTTER)

    def row_height(self, area: Region) -> int:
        return 1 + (area.height >= _TALL_FROM)

    def sketched(
        self, state: ViewState, blocks: Iterable[LaneBlock], viewport: Viewport, width: int
    ) -> Iterator[LaneBlock]:
        clips = _by_id(self.sequence(state).clips)
        for block in blocks:
            clip = clips[block.key]
            first = max(viewport.column(clip.start), 0)
            cells = min(viewport.column(clip.end), width) - first
            start = max(viewport.beat(first) - clip.start, 0) + clip.offset
            window = Window(start, viewport.per_cell, cells)
            has_room = cells > (1 if viewport.tall > 1 else cell_len(clip.name) + 2)
            yield block._replace(sketch=sketch(state.project, clip, window)) if has_room else block

    def blocks(self, state: ViewState, start: float, end: float) -> Iterator[LaneBlock]:
        of_notes = {s.id for s in state.project.timeline.sequences if s.sound}
        for clip in self.sequence(state).clips:
            if clip.start < end and start < clip.start + clip.length:
                content = clip.content
                notes = isinstance(content, SequenceContent) and content.sequence in of_notes
                sign, role = LOOKS["notes" if notes else content.kind]
                role = "glow6" if role == "accent" and clip.row % 2 else role
                sign, role = ("×", "line") if clip.mute else (sign, role)
                yield LaneBlock(clip.id, clip.start, clip.length, clip.row, clip.name, role, sign)

    def things(self, state: ViewState) -> Clips:
        return Clips(state.project, self.sequence(state).name)

    def value_name(self, state: ViewState) -> str:
        return "length"

    def between(self, state: ViewState, one: Cell, other: Cell) -> Area:
        """It takes the whole of every clip that it touches."""
        area = super().between(state, one, other)
        near = self.blocks(state, area.start, area.end)
        touched = [block for block in near if area.rows and block.row in area.rows]
        start = min([area.start, *(block.start for block in touched)])
        end = max([area.end, *(block.start + block.length for block in touched)])
        grown = (start, end) != area[:2]
        return Area(start, end, area.rows, frozenset(b.key for b in touched) if grown else None)

    def control(self, state: ViewState) -> SettingControl | None:
        clip = self.clip(state)
        return SettingControl.of("clip", clip.name, "length") if clip else None

    def enter(self, state: ViewState) -> str:
        return "open_clip" if self.clip(state) else "add_clip"

    def clear(self, state: ViewState) -> Words | None:
        clip = self.clip(state)
        return ("clip", "remove", clip.name) if clip else None

    def describe(self, state: ViewState) -> str:
        clip, bars = self.clip(state), self.bars(state)
        if clip is None:
            row = self.row_label(state, self.row)[0]
            return f"Bar {bars.show(self.beat)}, row {row}: Enter adds a clip"
        length = bars.show_length(clip.start, clip.end)
        plays = f"{clip.content.kind} {described(state.project, clip)}"
        return f"{clip.name}: {plays}, from {bars.show(clip.start)} for {length}"

    def _is_idle(self, state: ViewState) -> bool:
        return state.project.mode != "timeline" and bool(state.project.timeline.main.clips)

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        around = [("zoom_in zoom_out", "Zoom"), ("locate_here", "Locate"), ("next", "Next clip")]
        back, nested = [("back", "Back")], self.key != MAIN
        around += [("loop_from loop_to", "Loop"), *back * (not nested), ("undo", "Undo")]
        start = [("timeline", "Play the timeline")] * self._is_idle(state)
        if self.clip(state) is None:
            unrolls = bool(state.project.song.slices and not state.project.timeline.main.clips)
            return [
                *back * nested,
                *start,
                ("toggle", "Add"),
                *[("timeline_from_song", "From the song")] * unrolls,
                *around,
            ]
        return [
            *back * nested,
            *start,
            ("toggle", "Open"),
            ("reset", "Delete"),
            ("move_left move_right move_up move_down", "Move"),
            ("shorten lengthen", "Length"),
            ("duplicate", "Duplicate"),
            ("menu_copy", "Select"),
            ("split_clip", "Split"),
            ("clip_editor", "Settings"),
            *around,
        ]
