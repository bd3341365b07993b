"""The sheets: for a sound, a step, a strip and the project."""

from pathlib import Path
from typing import Any

from textual.geometry import Region

from engine.commands.clips import described
from engine.model.engines import SAMPLER, Engine
from engine.model.sound import Sound
from engine.model.timeline import Clip, SequenceContent
from engine.storage import files
from tui.control import Control
from tui.scene import Scene
from tui.screens import sampler
from tui.screens.sheet import Section, Sheet
from tui.screens.view import View
from tui.tabs import Row, route_rows, seed_rows, settings
from tui.widgets import plots
from tui.widgets.canvas import Canvas, Picture


class SoundEditor(Sheet):
    def __init__(self) -> None:
        super().__init__()
        self.shape: dict[str, Any] | None = None  # the rig's answer to `sound shape`
        self.shape_of: Sound | None = None
        self.layer = self.cut = 0  # which of a sampler's are shown

    def applies(self, scene: Scene) -> bool:
        return scene.maybe_sound is not None

    def title(self, scene: Scene) -> tuple[str, str]:
        return scene.sound.name, f"{scene.sound.engine}: {scene.sound.spec.help}"

    def sections(self, scene: Scene) -> list[Section]:
        sound = scene.sound
        name, stage = sound.name, "curve drive mix level"
        own = [
            Row(
                "Preset",
                action="presets",
                text=sound.preset or "none",
                about="browse, load or save",
            ),
            Row("Engine", action="engine", text=sound.engine, about="another keeps the steps"),
            *settings("sound", name, fields="template"),
            Row("Randomise", action="random_sound", about="all that is not pinned"),
            Row("Export a WAV", action="export_sound", about="one note of this sound"),
        ]
        chain = [
            Section(f"Distortion {n}", settings("distortion", name, n, fields=stage))
            for n in range(1, len(sound.distortion) + 1)
        ] or [Section("Distortion", [])]
        chain[-1].rows.append(Row("+ Stage", action="add_distortion", about="adds distortion"))
        mix = "volume pan low mid high reverb delay glide choke"
        duck = "duck_source duck_amount duck_attack duck_release"
        if not sound.spec.audible:
            port = Row("Port", action="midi_port", text=sound.port or "all", about="where notes go")
            return [
                Section("Engine", [port, *_params("param", sound.spec, name)]),
                Section("Sound", own[:-1]),
                Section("Channel", settings("sound", name, fields="volume choke")),
                Section("Mod routes", route_rows(sound)),
                *([Section("Turing machine", seed_rows(sound))] * (sound.sequencer == "turing")),
            ]
        engine = [Section("Engine", _params("param", sound.spec, name))]
        if sound.spec is SAMPLER:
            self.layer = min(self.layer, max(len(sound.layers) - 1, 0))
            self.cut = min(self.cut, max(len(sound.cuts) - 1, 0))
            engine = sampler.sections(sound, self.layer, self.cut)
        return [
            *engine,
            *chain,
            Section("Sound", own),
            Section("Channel", settings("sound", name, fields=mix)),
            Section("Duck", settings("sound", name, fields=duck, drop="duck_")),
            Section("Mod routes", route_rows(sound)),
            *([Section("Turing machine", seed_rows(sound))] * (sound.sequencer == "turing")),
        ]

    def move(self, scene: Scene, across: int, down: int) -> int:
        action, sound = self.current(scene).action, scene.sound
        if action == "choose_layer":
            self.layer = (self.layer + across) % len(sound.layers)
        elif action == "choose_cut":
            self.cut = (self.cut + across) % len(sound.cuts)
        return super().move(scene, across, down)

    def show_layer(self, scene: Scene, index: int) -> None:
        self.layer = index
        actions = [row.action for row in self.rows(scene)]
        self.row = actions.index("choose_layer") if "choose_layer" in actions else self.row

    def mark(self, scene: Scene, row: Row) -> str:
        control = row.control
        return (
            "•"
            if control and control.scope == "param" and control.field in scene.sound.pinned
            else ""
        )

    def describe(self, scene: Scene) -> str:
        row = self.current(scene)
        if row.action in ("choose_layer", "choose_cut"):
            return f"{row.label}: left and right choose one, and Enter lists them"
        if row.action == "choose_sample" and scene.sound.sample:
            return files.shown(Path(scene.sound.sample))
        pinned = "(pinned) " if self.mark(scene, row) else ""
        return pinned + super().describe(scene)

    def drawings(self, scene: Scene, area: Region) -> list[Picture]:
        if not scene.sound.spec.audible:
            return []
        if scene.sound.spec is SAMPLER:
            return self._sampler_drawings(scene, area)
        shape, half = self.shape or {}, area.width // 2
        envelope = f"Envelope, {shape['seconds']:.2f} s" if shape else "Envelope"
        left, right = area._replace(width=half), area._replace(x=area.x + half, width=half)
        return [
            Picture(*left, _signal, ("Waveform", tuple(shape.get("wave", ())), False)),
            Picture(*right, _signal, (envelope, tuple(shape.get("envelope", ())), True)),
        ]

    def _sampler_drawings(self, scene: Scene, area: Region) -> list[Picture]:
        sound, shape, cursor = scene.sound, self.shape or {}, self.control(scene)
        if self.current(scene).action == "choose_cut":
            cursor = Control.of("cut", sound.name, self.cut + 1, "place")
        left, right = area.split_vertical(area.width * 2 // 3)
        if len(sound.layers) > 1:
            beside = [sampler.layers_picture(sound, self.layer, right)]
        elif shape.get("envelope"):
            title = f"A note, {shape['seconds']:.2f} s"
            beside = [Picture(*right, _signal, (title, tuple(shape["envelope"]), True))]
        else:
            beside, left = [], area
        return [sampler.file_picture(sound, shape, cursor, left), *beside]

    def own_hints(self, scene: Scene) -> list[tuple[str, str]]:
        control = self.control(scene)
        here = [("pin", "Pin"), ("random_sound", "Random"), ("presets", "Presets")]
        if scene.sound.spec is SAMPLER:
            here = [("choose_sample", "File"), ("slice_sample", "Slice"), *here]
            if "fault" in (self.shape or {}):
                here.insert(0, ("relink", "Relink"))
        if self.current(scene).action in ("choose_layer", "layer_file") or (
            control and control.scope == "layer"
        ):
            here = [("add_layer", "Add"), ("remove_layer", "Remove")]
        if control and control.scope == "distortion":
            here = [("stage_earlier stage_later", "Reorder"), ("remove_distortion", "Remove")]
        return [("audition", "Hear"), *here, ("reset", "Reset")]


class StepEditor(Sheet):
    SHOWS_STEPS = True

    def applies(self, scene: Scene) -> bool:
        return scene.maybe_sound is not None

    def title(self, scene: Scene) -> tuple[str, str]:
        return (
            scene.sound.name,
            f"step {scene.selection.step(scene.sound)} of {scene.strip.current.name}",
        )

    def sections(self, scene: Scene) -> list[Section]:
        sound, number = scene.sound, scene.selection.step(scene.sound)
        fields = "active velocity chance note pitches length slide nudge ratchet ramp condition mod"
        return [
            Section("Step", settings("step", sound.name, number, fields=fields)),
            Section("Locks", _params("lock", sound.spec, sound.name, number)),
        ]

    def mark(self, scene: Scene, row: Row) -> str:
        control = row.control
        locked = control and control.scope == "lock" and not control.read(scene.project).inherited
        return "◆" if locked else ""

    def own_hints(self, scene: Scene) -> list[tuple[str, str]]:
        control = self.control(scene)
        reset = "Unlock" if control and control.scope == "lock" else "Reset"
        return [("reset", reset), ("previous_page next_page", "Step")]


class StripEditor(Sheet):
    def applies(self, scene: Scene) -> bool:
        return scene.maybe_strip is not None

    def title(self, scene: Scene) -> tuple[str, str]:
        return scene.strip.name, "volume, duck, saturation, compressor, filter, EQ"

    def sections(self, scene: Scene) -> list[Section]:
        name = scene.strip.name
        chain = "volume saturation compressor filter latch"
        return [
            Section("Effects", settings("strip", name, fields=chain)),
            Section("Mix", settings("strip", name, fields="mute solo")),
            Section("EQ", settings("strip", name, fields="low mid high")),
        ]

    def drawings(self, scene: Scene, area: Region) -> list[Picture]:
        strip, half = scene.strip, area.width // 2
        left, right = area._replace(width=half), area._replace(x=area.x + half, width=half)
        return [
            Picture(*left, _curve, ("Filter", plots.filter_curve, (strip.filter,))),
            Picture(*right, _curve, ("EQ", plots.eq_curve, (strip.low, strip.mid, strip.high))),
        ]


class ProjectEditor(Sheet):
    def title(self, scene: Scene) -> tuple[str, str]:
        return scene.info.title, "tempo, key, master and sends"

    def sections(self, scene: Scene) -> list[Section]:
        reverb = "reverb_decay reverb_size reverb_tone reverb_predelay"
        delay = "delay_time delay_feedback delay_tone delay_width"
        return [
            Section("Time", settings("project", fields="bpm swing speed sync quantize seed")),
            Section(
                "Arrangement", settings("project", fields="mode song_loop loop_start loop_end")
            ),
            Section("Notes", settings("project", fields="key scale octave")),
            Section("Master", settings("project", fields="volume glue")),
            Section("Reverb", settings("project", fields=reverb, drop="reverb_")),
            Section("Delay", settings("project", fields=delay, drop="delay_")),
        ]


class ClipEditor(Sheet):
    SHOWS_SOUND = False

    def __init__(self, key: int, parent: View) -> None:
        super().__init__()
        self._key, self.parent = key, parent

    def _clip(self, scene: Scene) -> Clip:
        return next(clip for clip in scene.project.timeline.clips() if clip.id == self._key)

    def applies(self, scene: Scene) -> bool:
        return any(clip.id == self._key for clip in scene.project.timeline.clips())

    def title(self, scene: Scene) -> tuple[str, str]:
        clip = self._clip(scene)
        return clip.name, f"{clip.content.kind} {described(scene.project, clip)}"

    def sections(self, scene: Scene) -> list[Section]:
        clip = self._clip(scene)
        found = [
            Section("Clip", settings("clip", clip.name, fields="start length row offset gain mute"))
        ]
        if isinstance(clip.content, SequenceContent):
            sequence = scene.project.timeline.sequence(clip.content.sequence)
            fields = "loop swing sound" if sequence.sound else "loop"
            found.append(Section("Sequence", settings("sequence", sequence.name, fields=fields)))
        return found


def _params(scope: str, engine: Engine, *address: object) -> list[Row]:
    return settings(scope, *address, fields=" ".join(engine.params))


def _titled(canvas: Canvas, title: str) -> plots.Box:
    canvas.put(1, 0, title, "dim")
    return 1, 1, canvas.width - 2, canvas.height - 1


def _signal(canvas: Canvas, title: str, values: tuple[float, ...], solid: bool) -> None:
    box, peak = _titled(canvas, title), max(map(abs, values), default=0) or 1
    scaled = [value / peak if solid else 0.5 + 0.5 * value / peak for value in values]
    if scaled:
        plots.plot(canvas, box, scaled, "glow6" if solid else "accent", solid=solid)


def _curve(canvas: Canvas, title: str, draw: Any, arguments: tuple[float, ...]) -> None:
    draw(canvas, _titled(canvas, f"{title}, 20 Hz to 20 kHz"), *arguments)
