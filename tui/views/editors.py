"""The sheets: for a step, a strip, the project and a clip."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from textual.geometry import Region

from engine.commands.arrangement.clips import described
from engine.model.arrangement.timeline import Clip, SequenceContent
from engine.model.pattern import page_steps
from tui.painters import pads, plots
from tui.painters.canvas import Picture
from tui.tabs import Row, settings
from tui.views.sheet import Section, Sheet
from tui.views.state import Scene
from tui.views.view import View

_STEP_LABELS = {"Note": "Scale note", "Pitches": "Fixed notes"}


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
        own = settings("step", sound.name, number, fields=fields)
        locks = settings("lock", sound.name, number, fields=" ".join(sound.spec.params))
        return [
            Section("Step", [replace(r, label=_STEP_LABELS.get(r.label, r.label)) for r in own]),
            Section("Locks", locks),
        ]

    def drawings(self, scene: Scene, area: Region) -> list[Picture]:
        """The page, since the cursor can leave the step for its neighbours."""
        sound, selection = scene.sound, scene.selection
        track, numbers = scene.project.track_of(sound), page_steps(selection.page(sound))
        steps = tuple(track.step(number) for number in numbers)
        told = numbers.start, steps, selection.pad
        return [Picture(*area._replace(height=3), pads.line, told)]

    def select(self, scene: Scene, place: Mapping[str, Any]) -> None:
        super().select(scene, place)
        scene.selection.pad = place.get("pad", scene.selection.pad)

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
        return scene.strip.name, "the strip's effects and EQ"

    def sections(self, scene: Scene) -> list[Section]:
        name = scene.strip.name
        chain = "volume saturation compressor filter latch"
        return [
            Section("Effects", settings("strip", name, fields=chain)),
            Section("Mix", settings("strip", name, fields="mute solo")),
            Section("EQ", settings("strip", name, fields="low mid high")),
        ]

    def drawings(self, scene: Scene, area: Region) -> list[Picture]:
        strip, (left, right) = scene.strip, area.split_vertical(area.width // 2)
        return [
            Picture(*left, plots.response, ("Filter", plots.filter_curve, strip.filter)),
            Picture(
                *right, plots.response, ("EQ", plots.eq_curve, strip.low, strip.mid, strip.high)
            ),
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
        own = "start length row offset gain mute"
        found = [Section("Clip, timed in beats", settings("clip", clip.name, fields=own))]
        if isinstance(clip.content, SequenceContent):
            sequence = scene.project.timeline.sequence(clip.content.sequence)
            fields = "loop swing sound" if sequence.sound else "loop"
            found.append(Section("Sequence", settings("sequence", sequence.name, fields=fields)))
        return found
