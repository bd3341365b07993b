"""The sound editor: a sheet of all that makes a sound, under pictures of one note."""

from pathlib import Path
from typing import Any

from textual.geometry import Region

from engine.model.sound import Sound
from engine.storage import files
from tui.control import SettingControl
from tui.painters import plots
from tui.painters.canvas import Canvas, Picture
from tui.tabs import Row, arp_rows, chord_rows, route_rows, settings
from tui.views import sampler
from tui.views.sheet import Section, Sheet
from tui.views.state import ViewState
from tui.views.step_sources import source_view


class SoundEditor(Sheet):
    def __init__(self) -> None:
        super().__init__()
        self.shape: dict[str, Any] | None = None  # as `sound shape` gives it
        self.shape_of: Sound | None = None
        self.layer = self.cut = 0  # which of a sampler's are shown

    def applies(self, state: ViewState) -> bool:
        return state.maybe_sound is not None

    def title(self, state: ViewState) -> tuple[str, str]:
        return state.sound.name, f"{state.sound.engine}: {state.sound.spec.help}"

    def sections(self, state: ViewState) -> list[Section]:
        sound = state.sound
        name, stage_fields = sound.name, "curve drive mix level"
        own = [
            Row(
                "Preset",
                action="presets",
                text=sound.preset or "none",
                about="browse, load or save",
            ),
            Row("Engine", action="engine", text=sound.engine, about="changing it keeps the steps"),
            *settings("sound", name, fields="template"),
            Row("Randomise", action="random_sound", about="changes all that is not pinned"),
            Row("Export a WAV", action="export_sound", about="one note of this sound"),
        ]
        chain = [
            Section(f"Distortion {n}", settings("distortion", name, n, fields=stage_fields))
            for n in range(1, len(sound.distortion) + 1)
        ] or [Section("Distortion", [])]
        chain[-1].rows.append(Row("+ Stage", action="add_distortion", about="adds distortion"))
        duck = "duck_source duck_amount duck_attack duck_release"
        engine, last = _engine_sections(sound), [Section("Mod routes", route_rows(sound))]
        last.append(Section("Arpeggiator", arp_rows(sound)))
        last.append(Section("Chords", chord_rows(sound)))
        last += (Section(*each) for each in source_view(sound).editor_sections(sound).items())
        if sound.spec.sends_midi:
            port = Row("Port", action="midi_port", text=sound.port or "all", about="where notes go")
            engine[0].rows.insert(0, port)
            channel = Section("Channel", settings("sound", name, fields="volume choke"))
            return [*engine, Section("Sound", own[:-1]), channel, *last]
        if sound.spec.plays_files:
            self.layer = min(self.layer, max(len(sound.layers) - 1, 0))
            self.cut = min(self.cut, max(len(sound.cuts) - 1, 0))
            engine = sampler.sections(sound, self.layer, self.cut)
        return [
            *engine,
            *chain,
            Section("Sound", own),
            Section("Channel", settings("sound", name, fields="volume pan glide choke")),
            Section("EQ", settings("sound", name, fields="low mid high")),
            Section("Sends", settings("sound", name, fields="reverb delay")),
            Section("Duck", settings("sound", name, fields=duck, drop="duck_")),
            *last,
        ]

    def move(self, state: ViewState, across: int, down: int) -> int:
        action, sound = self.current(state).action, state.sound
        if action == "choose_layer":
            self.layer = (self.layer + across) % len(sound.layers)
        elif action == "choose_cut":
            self.cut = (self.cut + across) % len(sound.cuts)
        return super().move(state, across, down)

    def show_layer(self, state: ViewState, index: int) -> None:
        self.layer = index
        actions = [row.action for row in self.rows(state)]
        self.row = actions.index("choose_layer") if "choose_layer" in actions else self.row

    def mark(self, state: ViewState, row: Row) -> str:
        control = row.control
        return (
            "•"
            if control and control.scope == "param" and control.field in state.sound.pinned
            else ""
        )

    def describe(self, state: ViewState) -> str:
        row = self.current(state)
        if row.action in ("choose_layer", "choose_cut"):
            return f"{row.label}: left and right choose one, and Enter lists them"
        if row.action == "choose_sample" and state.sound.sample:
            return files.shown(Path(state.sound.sample))
        pinned = "(pinned) " if self.mark(state, row) else ""
        return pinned + super().describe(state)

    def drawings(self, state: ViewState, area: Region) -> list[Picture]:
        if not state.sound.spec.audible:
            return []
        if state.sound.spec.plays_files:
            return self._sampler_drawings(state, area)
        shape = self.shape or {}
        envelope = f"Envelope, {shape['seconds']:.2f} s" if shape else "Envelope"
        left, right = area.split_vertical(area.width // 2)
        return [
            Picture(*left, _signal, ("Waveform", tuple(shape.get("wave", ())), False)),
            Picture(*right, _signal, (envelope, tuple(shape.get("envelope", ())), True)),
        ]

    def _sampler_drawings(self, state: ViewState, area: Region) -> list[Picture]:
        sound, shape, cursor = state.sound, self.shape or {}, self.control(state)
        if self.current(state).action == "choose_cut":
            cursor = SettingControl.of("cut", sound.name, self.cut + 1, "place")
        left, right = area.split_vertical(area.width * 2 // 3)
        if len(sound.layers) > 1:
            beside = [sampler.layers_picture(sound, self.layer, right)]
        elif shape.get("envelope"):
            title = f"A note, {shape['seconds']:.2f} s"
            beside = [Picture(*right, _signal, (title, tuple(shape["envelope"]), True))]
        else:
            beside, left = [], area
        return [sampler.file_picture(sound, shape, cursor, left), *beside]

    def own_hints(self, state: ViewState) -> list[tuple[str, str]]:
        control = self.control(state)
        here = [("presets", "Presets"), ("random_sound", "Random")]
        here += [("pin", "Pin")] * bool(control and control.scope == "param")
        if state.sound.spec.plays_files:
            here = [("choose_sample", "File"), ("slice_sample", "Slice"), *here]
            if "fault" in (self.shape or {}):
                here.insert(0, ("relink", "Relink"))
        if self.current(state).action in ("choose_layer", "layer_file") or (
            control and control.scope == "layer"
        ):
            here = [("add_layer", "Add"), ("remove_layer", "Delete")]
        if control and control.scope == "distortion":
            here = [("stage_earlier stage_later", "Reorder"), ("remove_distortion", "Delete")]
        return [("audition", "Hear"), *here, ("reset", "Reset")]


def _engine_sections(sound: Sound) -> list[Section]:
    headings, sections = sound.spec.headings, list[Section]()
    for param in sound.spec.params:
        if param in headings or not sections:
            sections.append(Section(headings.get(param, "Engine"), []))
        sections[-1].rows.extend(settings("param", sound.name, fields=param))
    return sections


def _signal(canvas: Canvas, title: str, values: tuple[float, ...], solid: bool) -> None:
    box, peak = plots.titled(canvas, title), max(map(abs, values), default=0) or 1
    scaled = [value / peak if solid else 0.5 + 0.5 * value / peak for value in values]
    if scaled:
        plots.plot(canvas, box, scaled, "glow6" if solid else "accent", solid=solid)
