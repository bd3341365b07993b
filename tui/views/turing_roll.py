"""The piano roll of a Turing register."""

from collections.abc import Mapping
from typing import Any

from textual.geometry import Region

from tui.control import Control
from tui.painters.canvas import Picture
from tui.painters.turing_register import piano_roll
from tui.views.state import Scene
from tui.views.step_sources.turing import is_turing
from tui.views.view import View, Words


class Roll(View):
    def applies(self, scene: Scene) -> bool:
        return is_turing(scene.maybe_sound)

    def pictures(self, scene: Scene, area: Region) -> list[Picture]:
        sound, project = scene.sound, scene.project
        register = project.register_of(sound, project.track_of(sound))
        playhead = scene.playhead(scene.strip, sound)
        arguments = (
            sound,
            project.settings,
            register,
            _stage(scene),
            playhead and playhead[1] - 1,
        )
        return [Picture(*area, piano_roll, arguments)]

    def control(self, scene: Scene) -> Control:
        return Control.of("stage", scene.sound.name, _stage(scene) + 1, "pitch")

    def move(self, scene: Scene, across: int, down: int) -> int:
        self.jump(scene, across)
        return -down

    def jump(self, scene: Scene, by: int) -> None:
        scene.selection.pad = (_stage(scene) + by) % scene.sound.turing.stages

    def select(self, scene: Scene, place: Mapping[str, Any]) -> None:
        scene.selection.pad = place.get("pad", scene.selection.pad)

    def enter(self, scene: Scene) -> Words:
        return ("toggle", *self.control(scene)[:-1], "gate")

    def hints(self, scene: Scene) -> list[tuple[str, str]]:
        return [
            ("back", "Back"),
            ("up down", "Pitch"),
            ("toggle", "Gate"),
            ("turing_lock", "Lock"),
            ("random_triggers", "Random"),
            ("turing_print", "Print"),
        ]


def _stage(scene: Scene) -> int:
    return min(scene.selection.pad, scene.sound.turing.stages - 1)
