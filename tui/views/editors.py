"""The sheets: for a step, a strip, the project and a clip."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from textual.geometry import Region

from engine.commands.arrangement.clips import described
from engine.model.arrangement.timeline import Clip, SequenceContent
from tui.painters import pads, plots
from tui.painters.canvas import Picture
from tui.tabs import Row, settings
from tui.views.sheet import Section, Sheet
from tui.views.state import ViewState
from tui.views.view import View

_STEP_LABELS = {"Note": "Scale note", "Pitches": "Fixed notes"}


class StepEditor(Sheet):
    SHOWS_STEPS = True

    def applies(self, state: ViewState) -> bool:
        return state.maybe_sound is not None

    def title(self, state: ViewState) -> tuple[str, str]:
        return (
            state.sound.name,
            f"step {state.selection.step(state.sound)} of {state.strip.current.name}",
        )

    def sections(self, state: ViewState) -> list[Section]:
        sound, number = state.sound, state.selection.step(state.sound)
        fields = "active velocity chance note degrees pitches length slide nudge"
        fields += " ratchet ramp condition mod"
        own = settings("step", sound.name, number, fields=fields)
        locks = settings("lock", sound.name, number, fields=" ".join(sound.spec.params))
        return [
            Section("Step", [replace(r, label=_STEP_LABELS.get(r.label, r.label)) for r in own]),
            Section("Locks", locks),
        ]

    def drawings(self, state: ViewState, area: Region) -> list[Picture]:
        """Draws the step's page, since the cursor can move to its neighbours."""
        sound, selection = state.sound, state.selection
        track, numbers = state.project.track_of(sound), selection.page_steps(sound)
        steps = tuple(track.step(number) for number in numbers)
        arguments = numbers.start, steps, selection.step(sound) - numbers.start
        return [Picture(*area._replace(height=3), pads.line, arguments)]

    def select(self, state: ViewState, place: Mapping[str, Any]) -> None:
        super().select(state, place)
        state.selection.pad = place.get("pad", state.selection.pad)

    def mark(self, state: ViewState, row: Row) -> str:
        control = row.control
        locked = control and control.scope == "lock" and not control.read(state.project).inherited
        return "◆" if locked else ""

    def own_hints(self, state: ViewState) -> list[tuple[str, str]]:
        control = self.control(state)
        reset = "Unlock" if control and control.scope == "lock" else "Reset"
        return [("reset", reset), ("previous_page next_page", "Step")]


class StripEditor(Sheet):
    def applies(self, state: ViewState) -> bool:
        return state.maybe_strip is not None

    def title(self, state: ViewState) -> tuple[str, str]:
        return state.strip.name, "the strip's effects and EQ"

    def sections(self, state: ViewState) -> list[Section]:
        name = state.strip.name
        chain = "volume saturation compressor filter latch"
        return [
            Section("Effects", settings("strip", name, fields=chain)),
            Section("Mix", settings("strip", name, fields="mute solo")),
            Section("EQ", settings("strip", name, fields="low mid high")),
        ]

    def drawings(self, state: ViewState, area: Region) -> list[Picture]:
        strip, (left, right) = state.strip, area.split_vertical(area.width // 2)
        return [
            Picture(*left, plots.response, ("Filter", plots.filter_curve, strip.filter)),
            Picture(
                *right, plots.response, ("EQ", plots.eq_curve, strip.low, strip.mid, strip.high)
            ),
        ]


class ProjectEditor(Sheet):
    def title(self, state: ViewState) -> tuple[str, str]:
        return state.info.title, "tempo, key, master and sends"

    def sections(self, state: ViewState) -> list[Section]:
        tuning = replace(settings("project", fields="tuning")[0], action="tuning")
        reverb = "reverb_decay reverb_size reverb_tone reverb_predelay"
        delay = "delay_time delay_feedback delay_tone delay_width"
        return [
            Section("Time", settings("project", fields="bpm metre swing speed sync quantize seed")),
            Section(
                "Arrangement", settings("project", fields="mode song_loop loop_start loop_end fill")
            ),
            Section(
                "Notes", [*settings("project", fields="key scale octave chords transpose"), tuning]
            ),
            Section("Master", settings("project", fields="volume glue")),
            Section("Reverb", settings("project", fields=reverb, drop="reverb_")),
            Section("Delay", settings("project", fields=delay, drop="delay_")),
        ]


class ClipEditor(Sheet):
    SHOWS_SOUND = False

    def __init__(self, key: int, parent: View) -> None:
        super().__init__()
        self._key, self.parent = key, parent

    def _clip(self, state: ViewState) -> Clip:
        return next(clip for clip in state.project.timeline.clips() if clip.id == self._key)

    def applies(self, state: ViewState) -> bool:
        return any(clip.id == self._key for clip in state.project.timeline.clips())

    def title(self, state: ViewState) -> tuple[str, str]:
        clip = self._clip(state)
        return clip.name, f"{clip.content.kind} {described(state.project, clip)}"

    def sections(self, state: ViewState) -> list[Section]:
        clip = self._clip(state)
        own = "start length row offset gain mute"
        found = [Section("Clip, with lengths in beats", settings("clip", clip.name, fields=own))]
        if isinstance(clip.content, SequenceContent):
            sequence = state.project.timeline.sequence(clip.content.sequence)
            fields = "loop swing sound" if sequence.sound else "loop"
            found.append(Section("Sequence", settings("sequence", sequence.name, fields=fields)))
        return found
