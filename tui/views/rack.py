"""The Rack view: moves the cursor among strips, cards and faders, and gives keys their meaning
there."""

from collections.abc import Mapping
from typing import Any

from textual.geometry import Region

from engine.model.harmony.chords import chord_name
from engine.model.harmony.pitched import own_note
from engine.model.project import Project
from engine.model.sound import Sound
from tui.control import SettingControl, Words
from tui.painters.canvas import Picture
from tui.painters.gauges import FADERS
from tui.painters.memo import memo
from tui.painters.step_faces import step_control
from tui.tabs import Row
from tui.views.rack_pictures import RackPictures
from tui.views.state import ViewState
from tui.views.step_selecting import StepSelecting
from tui.views.step_sources import source_view

_SIDE = 4  # pads


class RackView(StepSelecting):
    SHOWS_STEPS = True
    PARTS = ("_pictures",)

    def __init__(self) -> None:
        self._pictures = RackPictures()

    def pictures(self, state: ViewState, area: Region) -> list[Picture]:
        return self._pictures.of(state, area, self.marked_steps(state))

    def can_select(self, state: ViewState) -> bool:
        selection, sound = state.selection, state.maybe_sound
        if sound is None or selection.fader is not None or selection.strip_id in selection.folded:
            return False
        return not (selection.tab(sound).rows or selection.tab(sound).stages)

    def control(self, state: ViewState) -> SettingControl | None:
        selection, sound = state.selection, state.maybe_sound
        if sound is None:
            return None
        if selection.fader is not None:
            return SettingControl.of("strip", state.strip.name, list(FADERS)[selection.fader])
        if row := _row(state):
            return row.control
        track = state.project.track_of(sound)
        return step_control(sound, track, selection.tab(sound), selection.column(sound))

    def move(self, state: ViewState, across: int, down: int) -> int:
        selection, sound = state.selection, state.maybe_sound
        if sound is None or selection.strip_id in selection.folded:
            self.change_strip(state, down)
        elif selection.fader is not None:
            if selection.fader + across < 0:
                selection.fader, selection.sound_id = None, self._line(state, sound, 0)[-1].id
                selection.pad |= _SIDE - 1
                return 0
            selection.fader = min(selection.fader + across, len(FADERS) - 1)
            return -down
        elif rows := selection.tab(sound).rows:
            selection.row = min(max(selection.row + down, 0), len(rows(sound, state.project)) - 1)
            return across
        else:
            self._move_on_grid(state, sound, across, down)
        return 0

    def _move_on_grid(self, state: ViewState, sound: Sound, across: int, down: int) -> None:
        """Off the edge of a card lies the next card that way, the faders, or the next strip."""
        selection, sounds = state.selection, state.strip.sounds
        count = selection.pad_count(sound)
        row, column = selection.pad // _SIDE + down, selection.pad % _SIDE + across
        if 0 <= column < _SIDE and 0 <= row * _SIDE + column < count:
            selection.pad = row * _SIDE + column
        elif down > 0 and row * _SIDE < count:  # the last row is a short one
            selection.pad = count - 1
        elif down:
            if self._change_line(state, sound, down):
                selection.pad = column + (0 if down > 0 else _SIDE * (_SIDE - 1))
        elif across > 0 and sound is self._line(state, sound, 0)[-1]:
            selection.fader = 0
        elif (index := sounds.index(sound) + across) >= 0:
            selection.sound_id = sounds[index].id
            selection.pad = row * _SIDE + (0 if across > 0 else _SIDE - 1)

    def _line(self, state: ViewState, sound: Sound, down: int) -> tuple[Sound, ...]:
        """The cards on a sound's line, or on one above or below it in its strip."""
        sounds, across = state.strip.sounds, self._pictures.across
        first = (sounds.index(sound) // across + down) * across
        return sounds[first : first + across] if first >= 0 else ()

    def _change_line(self, state: ViewState, sound: Sound, down: int) -> bool:
        """Selects the card above or below, which may be another strip's."""
        place, line = self._line(state, sound, 0).index(sound), self._line(state, sound, down)
        if not line:
            if not self.change_strip(state, down):
                return False
            state = state.settled()
            if sounds := state.strip.sounds:
                line = self._line(state, sounds[0 if down > 0 else -1], 0)
        if line:
            state.selection.sound_id = line[min(place, len(line) - 1)].id
        return True

    def change_strip(self, state: ViewState, by: int) -> bool:
        strips = state.project.strips
        index = strips.index(state.strip) + by if strips else -1
        if 0 <= index < len(strips):
            state.selection.strip_id = strips[index].id
        return 0 <= index < len(strips)

    def jump(self, state: ViewState, by: int) -> None:
        selection = state.selection
        stops = [
            (strip.id, key)
            for strip in state.project.strips
            for key in [sound.id for sound in strip.sounds] or [""]
        ]
        if stops:
            index = stops.index((selection.strip_id, selection.sound_id)) + by
            selection.strip_id, selection.sound_id = stops[index % len(stops)]
            selection.fader = None
            selection.folded.discard(selection.strip_id)

    def select(self, state: ViewState, place: Mapping[str, Any]) -> None:
        selection = state.selection
        selection.strip_id = place.get("strip", selection.strip_id)
        if "sound" in place:
            selection.sound_id, selection.fader = place["sound"], None
        if "pad" in place:
            selection.pad, selection.panel = place["pad"], None
        if "page" in place:
            selection.pages[place["sound"]], selection.panel = place["page"], None
        if "scroll" in place:
            selection.sound_id = self._pictures.first_hidden(state, place["strip"], place["scroll"])
            selection.fader = None
        selection.fader = place.get("fader", selection.fader)
        selection.row = place.get("row", selection.row)

    def enter(self, state: ViewState) -> Words | str | None:
        selection, sound, control = state.selection, state.maybe_sound, self.control(state)
        if sound is None:
            return "add_sound" if state.maybe_strip else "add_strip"
        if selection.strip_id in selection.folded:
            return "fold"
        if (row := _row(state)) or selection.fader is not None:
            return row.action if row and row.action else "change_value"
        assert control
        return source_view(sound).enter_on_pad(control)

    def nudge(self, state: ViewState, control: SettingControl, clicks: int) -> Words:
        """Nudges a note from the one that is shown, even where no scale degree can name it."""
        if control.scope == "step" and control.field in ("note", "pitches"):
            sound, scale = state.project.sound_named(control[1]), state.project.tuning
            step = state.project.track_of(sound).step(int(control[2]))
            lowest, *others = step.notes(scale) or (own_note(sound, scale.key, step),)
            if not others and (step.pitches or step.note is None or step.note + clicks < 0):
                return "step", "notes", *control[1:3], scale.shift(lowest, clicks)
        return super().nudge(state, control, clicks)

    def snapshot(self, state: ViewState) -> str | None:
        """The name of the sound's snapshot that the cursor is on."""
        row = _row(state)
        return row.label if row and row.action == "load_snapshot" else None

    def clear(self, state: ViewState) -> Words | str | None:
        if self.snapshot(state):
            return "remove_snapshot"
        control = self.control(state)
        if (
            control
            and control.scope == "step"
            and state.selection.tab(state.sound).field in ("active", "note")
        ):
            return ("clear", *control[:-1])
        if control and control.scope == "route":
            return ("route", "remove", *control[1:-1])
        return super().clear(state)

    def describe(self, state: ViewState) -> str:
        control = self.control(state)
        if state.maybe_sound is None:
            return "Enter adds a sound" if state.maybe_strip else "Enter adds a strip"
        if state.strip.id in state.selection.folded:
            return f"{state.strip.name} is folded; Enter unfolds it"
        if control and control.scope == "step":
            number = state.selection.step(state.sound)
            return _describe_step(state.project, state.sound, number, control.field)
        row = _row(state)
        return super().describe(state) or (row.description if row else "")

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        control = self.control(state)
        if state.maybe_sound is None:
            return [
                *[("add_sound", "Add sound")] * bool(state.maybe_strip),
                ("add_strip", "Add strip"),
                ("open", "Open"),
                ("undo", "Undo"),
            ]
        if self.snapshot(state):
            manage = [("rename_snapshot", "Rename"), ("reset", "Delete"), ("add_snapshot", "New")]
            return [("toggle", "Load"), *manage, ("back", "Steps"), ("next", "Sound")]
        if state.strip.id in state.selection.folded:
            live = ("mute_strip", "Mute"), ("previous_pattern next_pattern", "Pattern")
            return [("toggle", "Unfold"), ("up down", "Strip"), *live, ("undo", "Undo")]
        away = [("back", "Steps"), ("next_tab", "Tab"), ("next", "Next sound"), ("undo", "Undo")]
        if control is None:
            return [("toggle", "Choose"), *away]
        if control.scope not in ("step", "stage", "lock"):
            adjust = ("up down" if state.selection.fader is not None else "left right", "Adjust")
            reset = "reset", "Delete" if control.scope == "route" else "Reset"
            return [adjust, ("type_value", "Type"), reset, *away]
        value = [("more less", {"pitches": "note"}.get(control.field, control.field).capitalize())]
        on_triggers = state.selection.tab(state.sound).field in ("active", "gate")
        return [
            ("toggle", "Toggle"),
            *([] if on_triggers else value),
            *[("next_sample_slice", "Slice")] * bool(state.sound.cuts),
            ("menu_new", "New"),
            ("sound_editor", "Edit"),
            ("next_tab", "Tab"),
            ("undo", "Undo"),
            ("previous_pattern next_pattern", "Pattern"),
            ("mute_strip", "Mute"),
            ("next", "Sound"),
            ("previous_page next_page", "Page"),
            *(value if on_triggers else []),
            ("menu_copy", "Select"),
            *[("accent", "Accent"), ("slide", "Slide")] * (not state.sound.step_source.generates),
            ("presets", "Presets"),
            ("menu_tools", "Tools"),
            ("step_editor", "Locks"),
            ("save", "Save"),
        ]


def _row(state: ViewState) -> Row | None:
    selection, sound = state.selection, state.maybe_sound
    rows = sound and selection.fader is None and selection.tab(sound).rows
    return rows(sound, state.project)[selection.row] if sound and rows else None


@memo(lambda *_: None)
def _describe_step(project: Project, sound: Sound, number: int, field: str) -> str:
    """Describes a step: its velocity, the field that keys would change, and any other value that is
    not its default."""
    track = project.track_of(sound)
    step = track.step(number)
    own = (own_note(sound, project.key, step),) * (field == "note")
    notes = step.notes(project.tuning) or own
    chord = f"{chord_name(notes, project.tuning)}: " if notes[1:] else ""
    facts = [
        chord + " ".join(map(project.tuning.note_name, notes)) + " (fixed)" * bool(step.pitches)
    ]
    facts.append(f"velocity {step.velocity:.0%}")
    for name in ("chance", "length", "nudge", "ratchet", "ramp", "condition", "mod", "slide"):
        reading = SettingControl.of("step", sound.name, number, name).read(project)
        if name == field or reading.value != reading.field.default:
            facts.append(f"{name} {reading.text}")
    locks = [f"slice {value:g}" if name == "slice" else name for name, value in step.locks.items()]
    facts.append(f"locks {', '.join(locks)}" if locks else "")
    state = "" if sound.step_source.may_play(step) else " (off)"
    if number not in track.loop(project.bar) and (track.length or track.top):
        state += " (beyond the loop)"
    return f"{sound.name}, step {number}{state}: {'  '.join(filter(None, facts))}"
