"""The piano roll of a sequence of notes on the timeline."""

from engine.commands.selection.sequence_notes import SequenceNotes
from engine.model.arrangement.growing import only_clip
from engine.model.arrangement.timeline import Sequence
from engine.model.bars.metre import STEPS_A_BEAT
from engine.model.sound import Sound
from engine.sequencer.clock import BEAT
from engine.sequencer.timeline.sequence_position import beat_in
from tui.control import Words
from tui.painters.memo import memo
from tui.views.notes.note_index import NoteIndex
from tui.views.notes.roll import NoteRoll
from tui.views.state import ViewState
from tui.views.timeline.clips import SequenceView
from tui.views.view import View
from tui.wording import counted

_index = memo(lambda _: None)(NoteIndex)


@memo(lambda *_: None)
def _played(homes: tuple[Sequence, ...], key: str) -> tuple[float, float] | None:
    found = only_clip(homes, key)
    return (found[1].offset, found[1].offset + found[1].length) if found else None


class SequenceRoll(NoteRoll, SequenceView):
    ZOOMS = tuple(2.0**power for power in range(-5, 1))

    def __init__(self, state: ViewState, key: str, parent: View | None) -> None:
        super().__init__(key, 1 / 8, parent)
        sound, selection = self.sound(state), state.selection
        # For the piano's octave, and for going back to the Rack.
        selection.strip_id, selection.sound_id = state.project.strip_of(sound).id, sound.id

    @property
    def stride(self) -> int:
        """Close in, a cell of the grid is wide enough for a note's name."""
        return 4 if 4 * self.per_cell <= 1 / STEPS_A_BEAT else 2

    def sound(self, state: ViewState) -> Sound:
        return state.project.sound_with_id(self.sequence(state).sound or "")

    def things(self, state: ViewState) -> SequenceNotes:
        return SequenceNotes(state.project, self.sequence(state).name)

    def index(self, state: ViewState) -> NoteIndex:
        return _index(self.sequence(state).notes)

    def title(self, state: ViewState) -> tuple[str, str]:
        sequence = self.sequence(state)
        notes = counted(len(sequence.notes), "note")
        return sequence.name, f"{notes} for {self.sound(state).name} · {self.grid_name(state)}"

    def playhead(self, state: ViewState) -> float | None:
        if state.project.mode != "timeline":
            return None
        return beat_in(state.project.timeline, self.key, state.play.tick / BEAT)

    def bounds(self, state: ViewState) -> tuple[float, float] | None:
        """Its loop, or else the part that its clip plays."""
        homes = tuple(each for each in state.project.timeline.sequences if each.sound is None)
        return super().bounds(state) or _played(homes, self.key)

    def adding(self, state: ViewState) -> Words:
        return "note", "add", self.sequence(state).name, self.beat, self.pitch, self.new_length

    def focus(self, state: ViewState) -> Words:
        return "focus-sequence", self.sequence(state).name, self.beat, *self.entry_length

    def followed(self, state: ViewState) -> None:
        self.beat = state.info.midi.beat
        super().followed(state)
