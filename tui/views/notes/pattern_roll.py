"""The piano roll of the selected sound, in its strip's current pattern."""

import math

from engine.commands.selection.pattern_notes import PatternNotes
from engine.model.arrangement.timeline import TimedNote
from engine.model.bars.lines import BarLines, bar_lines
from engine.model.bars.metre import STEPS_A_BEAT, Metre
from engine.model.pattern import STEPS
from engine.model.project import Project
from engine.model.sound import Sound
from tui.control import Words
from tui.painters.memo import memo
from tui.time_grid import TimeGrid
from tui.views.notes.note_index import NoteIndex
from tui.views.notes.roll import NoteRoll
from tui.views.state import ViewState
from tui.views.view import View
from tui.wording import counted

_STEP = 1 / STEPS_A_BEAT
_ONE_BAR = bar_lines(Metre(STEPS // STEPS_A_BEAT, 4))  # so that the grid never starts afresh
_FINE = 2**20  # a bar line at a third of the speed needs a step that floats add exactly


class PatternRoll(NoteRoll):
    """Its beat is four of the sound's steps, whatever their speed. Its cursor is the Rack's."""

    SHOWS_SOUND = SHOWS_STEPS = True
    UNIT = STEPS_A_BEAT
    LAST = (STEPS - 1) * _STEP
    ZOOMS = (1 / 32, 1 / 16, 1 / 8, 1 / 4)
    FITTING = (1 / 32, 1 / 16, 1 / 8)

    def __init__(self, parent: View | None = None) -> None:
        super().__init__(parent, 1 / 8)
        self._agreed = ""  # the sound and step on which its cursor and the Rack's last agreed

    def applies(self, state: ViewState) -> bool:
        return state.maybe_sound is not None and not state.sound.step_source.generates

    def settle(self, state: ViewState) -> None:
        sound, selection = state.sound, state.selection
        if self._agreed == f"{sound.id} {selection.step(sound)}":
            selection.go_to_step(sound, self.step)
        else:
            self.beat = (selection.step(sound) - 1) * _STEP
        self._agreed = f"{sound.id} {self.step}"

    @property
    def step(self) -> int:
        return round(self.beat * STEPS_A_BEAT) + 1

    @property
    def stride(self) -> int:
        return round(_STEP / self.per_cell)

    def sound(self, state: ViewState) -> Sound:
        return state.sound

    def things(self, state: ViewState) -> PatternNotes:
        return PatternNotes(state.project, state.sound.name)

    def index(self, state: ViewState) -> NoteIndex:
        return _index(state.project, state.sound.name)

    def pace(self, state: ViewState) -> float:
        return state.strip.current.track(state.sound.id).speed

    def bars(self, state: ViewState) -> BarLines[float]:
        step = math.ceil(self.pace(state) * _STEP * _FINE) / _FINE
        return bar_lines(state.project.bar).counted_in(step)

    def time_grid(self, state: ViewState) -> TimeGrid:
        return TimeGrid(_ONE_BAR, _STEP)

    def bar_around(self, state: ViewState, time: float) -> tuple[float, float]:
        start, end = super().bar_around(state, time + 0.5)
        return min(round(start), time), min(max(round(end), time + 1), STEPS)

    def title(self, state: ViewState) -> tuple[str, str]:
        notes = counted(len(self.index(state).notes), "note")
        return state.sound.name, f"{state.strip.current.name} · {notes} · {self.grid_name(state)}"

    def playhead(self, state: ViewState) -> float | None:
        playing = state.playhead(state.strip, state.sound)
        return (playing[0] - 1) * _STEP if playing else None

    def bounds(self, state: ViewState) -> tuple[float, float]:
        track = state.strip.current.track(state.sound.id)
        end = min(track.top + track.loop_length(state.project.bar), STEPS)
        return track.top * _STEP, end * _STEP

    def looping(self, state: ViewState, end: str) -> Words:
        """The command that puts the loop's start or its end at the cursor, or sets it to auto."""
        name, top = state.sound.name, state.project.track_of(state.sound).top
        if end == "start":
            return "set", "sound", name, "top", self.step - 1
        length = "auto" if end == "off" else (self.step - 1 - top) % STEPS + 1
        return "set", "sound", name, "length", length

    def adding(self, state: ViewState) -> Words:
        length = self.new_length * STEPS_A_BEAT
        return "step-note", "add", state.sound.name, self.step, self.pitch, length

    def focus(self, state: ViewState) -> Words:
        return "focus-notes", state.sound.name, self.step, *self.entry_length

    def followed(self, state: ViewState) -> None:
        self.settle(state)
        super().followed(state)

    def describe(self, state: ViewState) -> str:
        step = state.project.track_of(state.sound).step(self.step)
        nudged = f"  nudge {step.nudge:+.0%}" if step.nudge and self.note(state) else ""
        return super().describe(state) + nudged


@memo(lambda *_: None)
def _index(project: Project, name: str) -> NoteIndex:
    items = PatternNotes(project, name).between(0, STEPS)
    return NoteIndex(
        TimedNote(
            key, start * _STEP, note.length * _STEP, row, note.velocity, note.chance, note.slide
        )
        for key, start, _, row, note in items
    )
