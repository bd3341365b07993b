"""The Rack: where the cursor goes among strips, cards and faders, and what it means there."""

from collections.abc import Mapping
from typing import Any

from textual.geometry import Region

from engine.model.project import Project
from engine.model.sound import Sound
from tui.control import Control
from tui.painters.canvas import Picture
from tui.painters.gauges import FADERS
from tui.painters.memo import memo
from tui.painters.sound_card import step_control
from tui.tabs import Row
from tui.views.rack_pictures import RackPictures
from tui.views.state import Scene
from tui.views.step_sources import source_view
from tui.views.view import View, Words

_SIDE = 4  # pads


class Rack(View):
    SHOWS_STEPS = True
    PARTS = ("_pictures",)

    def __init__(self) -> None:
        self._pictures = RackPictures()

    def pictures(self, scene: Scene, area: Region) -> list[Picture]:
        return self._pictures.of(scene, area)

    def control(self, scene: Scene) -> Control | None:
        selection, sound = scene.selection, scene.maybe_sound
        if sound is None:
            return None
        if selection.fader is not None:
            return Control.of("strip", scene.strip.name, list(FADERS)[selection.fader])
        if row := _row(scene):
            return row.control
        tab = selection.tab(sound)
        number = selection.pad + 1 if tab.stages else selection.step(sound)
        return step_control(sound, scene.project.track_of(sound), tab, number)

    def move(self, scene: Scene, across: int, down: int) -> int:
        selection, sound = scene.selection, scene.maybe_sound
        if sound is None or selection.strip_id in selection.folded:
            self.change_strip(scene, down)
        elif selection.fader is not None:
            if selection.fader + across < 0:
                selection.fader, selection.sound_id = None, scene.strip.sounds[-1].id
                selection.pad |= _SIDE - 1
                return 0
            selection.fader = min(selection.fader + across, len(FADERS) - 1)
            return -down
        elif rows := selection.tab(sound).rows:
            selection.row = min(max(selection.row + down, 0), len(rows(sound, scene.project)) - 1)
            return across
        else:
            self._move_on_grid(scene, sound, across, down)
        return 0

    def _move_on_grid(self, scene: Scene, sound: Sound, across: int, down: int) -> None:
        """Off the edge of a grid lies the next card, the faders, or the next strip."""
        selection, sounds = scene.selection, scene.strip.sounds
        count = sound.turing.stages if selection.tab(sound).stages else _SIDE * _SIDE
        row, column = selection.pad // _SIDE + down, selection.pad % _SIDE + across
        if 0 <= column < _SIDE and 0 <= row * _SIDE + column < count:
            selection.pad = row * _SIDE + column
        elif down:
            if self.change_strip(scene, down):
                selection.pad = column + (0 if down > 0 else _SIDE * (_SIDE - 1))
        elif (index := sounds.index(sound) + across) == len(sounds):
            selection.fader = 0
        elif index >= 0:
            selection.sound_id = sounds[index].id
            selection.pad = row * _SIDE + (0 if across > 0 else _SIDE - 1)

    def change_strip(self, scene: Scene, by: int) -> bool:
        strips = scene.project.strips
        index = strips.index(scene.strip) + by if strips else -1
        if 0 <= index < len(strips):
            scene.selection.strip_id = strips[index].id
        return 0 <= index < len(strips)

    def jump(self, scene: Scene, by: int) -> None:
        selection = scene.selection
        stops = [
            (strip.id, key)
            for strip in scene.project.strips
            for key in [sound.id for sound in strip.sounds] or [""]
        ]
        if stops:
            index = stops.index((selection.strip_id, selection.sound_id)) + by
            selection.strip_id, selection.sound_id = stops[index % len(stops)]
            selection.fader = None
            selection.folded.discard(selection.strip_id)

    def select(self, scene: Scene, place: Mapping[str, Any]) -> None:
        selection = scene.selection
        selection.strip_id = place.get("strip", selection.strip_id)
        if "sound" in place:
            selection.sound_id, selection.fader = place["sound"], None
        if "pad" in place:
            selection.pad, selection.panel = place["pad"], None
        if "page" in place:
            selection.pages[place["sound"]], selection.panel = place["page"], None
        if "scroll" in place:
            selection.sound_id = self._pictures.first_hidden(scene, place["strip"], place["scroll"])
            selection.fader = None
        selection.fader = place.get("fader", selection.fader)
        selection.row = place.get("row", selection.row)

    def enter(self, scene: Scene) -> Words | str | None:
        selection, sound, control = scene.selection, scene.maybe_sound, self.control(scene)
        if sound is None:
            return "add_sound" if scene.maybe_strip else "add_strip"
        if selection.strip_id in selection.folded:
            return "fold"
        if (row := _row(scene)) or selection.fader is not None:
            return row.action if row and row.action else "change_value"
        assert control
        return source_view(sound).enter_on_pad(control)

    def nudge(self, scene: Scene, control: Control, clicks: int) -> Words:
        """A note goes on from the one that is shown, even where a degree could not name it."""
        if control.scope == "step" and control.field in ("note", "pitches"):
            sound, scale = scene.project.sound_named(control[1]), scene.project.tuning
            step = scene.project.track_of(sound).step(int(control[2]))
            lowest, *others = step.notes(scale) or (round(sound.param("pitch")),)
            if not others and (step.pitches or step.note is None or step.note + clicks < 0):
                return "step", "notes", *control[1:3], scale.shift(lowest, clicks)
        return super().nudge(scene, control, clicks)

    def snapshot(self, scene: Scene) -> str | None:
        """The name of the sound's snapshot that the cursor is on."""
        row = _row(scene)
        return row.label if row and row.action == "load_snapshot" else None

    def clear(self, scene: Scene) -> Words | str | None:
        if self.snapshot(scene):
            return "remove_snapshot"
        control = self.control(scene)
        if (
            control
            and control.scope == "step"
            and scene.selection.tab(scene.sound).field in ("active", "note")
        ):
            return ("clear", *control[:-1])
        if control and control.scope == "route":
            return ("route", "remove", *control[1:-1])
        return super().clear(scene)

    def describe(self, scene: Scene) -> str:
        control = self.control(scene)
        if scene.maybe_sound is None:
            return "Enter adds a sound" if scene.maybe_strip else "Enter adds a strip"
        if scene.strip.id in scene.selection.folded:
            return f"{scene.strip.name} is folded; Enter unfolds it"
        if control and control.scope == "step":
            number = scene.selection.step(scene.sound)
            return _describe_step(scene.project, scene.sound, number, control.field)
        row = _row(scene)
        return super().describe(scene) or (row.description if row else "")

    def hints(self, scene: Scene) -> list[tuple[str, str]]:
        control = self.control(scene)
        if scene.maybe_sound is None:
            return [
                *[("add_sound", "Add sound")] * bool(scene.maybe_strip),
                ("add_strip", "Add strip"),
                ("open", "Open"),
                ("undo", "Undo"),
            ]
        if self.snapshot(scene):
            manage = [("rename_snapshot", "Rename"), ("reset", "Delete"), ("add_snapshot", "New")]
            return [("toggle", "Load"), *manage, ("back", "Grid"), ("next", "Sound")]
        if scene.strip.id in scene.selection.folded:
            live = ("mute_strip", "Mute"), ("previous_pattern next_pattern", "Pattern")
            return [("toggle", "Unfold"), ("up down", "Strip"), *live, ("undo", "Undo")]
        away = [("back", "Grid"), ("next_tab", "Tab"), ("next", "Next sound"), ("undo", "Undo")]
        if control is None:
            return [("toggle", "Choose"), *away]
        if control.scope not in ("step", "stage"):
            adjust = ("up down" if scene.selection.fader is not None else "left right", "Adjust")
            reset = "reset", "Delete" if control.scope == "route" else "Reset"
            return [adjust, ("type_value", "Type"), reset, *away]
        value = [("more less", {"pitches": "note"}.get(control.field, control.field).capitalize())]
        on_triggers = scene.selection.tab(scene.sound).field in ("active", "gate")
        return [
            ("toggle", "Toggle"),
            *([] if on_triggers else value),
            ("menu_new", "New"),
            ("sound_editor", "Edit"),
            ("next_tab", "Tab"),
            ("undo", "Undo"),
            ("previous_pattern next_pattern", "Pattern"),
            ("mute_strip", "Mute"),
            ("next", "Sound"),
            ("previous_page next_page", "Page"),
            *(value if on_triggers else []),
            ("presets", "Presets"),
            ("menu_tools", "Tools"),
            ("step_editor", "Locks"),
            ("save", "Save"),
        ]


def _row(scene: Scene) -> Row | None:
    selection, sound = scene.selection, scene.maybe_sound
    rows = sound and selection.fader is None and selection.tab(sound).rows
    return rows(sound, scene.project)[selection.row] if sound and rows else None


@memo(lambda *_: None)
def _describe_step(project: Project, sound: Sound, number: int, field: str) -> str:
    """Its velocity, the field that keys would change, and whatever else is out of the ordinary."""
    track = project.track_of(sound)
    step = track.step(number)
    own = (round(sound.param("pitch")),) * (field == "note")
    facts = [" ".join(map(project.tuning.note_name, step.notes(project.tuning) or own))]
    facts.append(f"velocity {step.velocity:.0%}")
    for name in ("chance", "length", "nudge", "ratchet", "ramp", "condition", "mod", "slide"):
        reading = Control.of("step", sound.name, number, name).read(project)
        if name == field or reading.value != reading.field.default:
            facts.append(f"{name} {reading.text}")
    facts.append(f"locks {', '.join(step.locks)}" if step.locks else "")
    state = "" if sound.step_source.may_play(step) else " (off)"
    if number not in track.loop() and (track.length or track.top):
        state += " (beyond the loop)"
    return f"{sound.name}, step {number}{state}: {'  '.join(filter(None, facts))}"
