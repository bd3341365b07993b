"""The piano roll of a Turing register."""

from collections.abc import Mapping
from typing import Any

from textual.geometry import Region

from tui.control import SettingControl, Words
from tui.painters.canvas import Picture
from tui.painters.turing_register import piano_roll
from tui.views.state import ViewState
from tui.views.step_sources.turing import is_turing
from tui.views.view import View


class TuringRoll(View):
    def applies(self, state: ViewState) -> bool:
        return is_turing(state.maybe_sound)

    def pictures(self, state: ViewState, area: Region) -> list[Picture]:
        sound, project = state.sound, state.project
        register = project.register_of(sound, project.track_of(sound))
        playhead = state.playhead(state.strip, sound)
        arguments = (
            sound,
            project.settings,
            register,
            _stage(state),
            playhead and playhead[1] - 1,
        )
        return [Picture(*area, piano_roll, arguments)]

    def control(self, state: ViewState) -> SettingControl:
        return SettingControl.of("stage", state.sound.name, _stage(state) + 1, "pitch")

    def move(self, state: ViewState, across: int, down: int) -> int:
        self.jump(state, across)
        return -down

    def jump(self, state: ViewState, by: int) -> None:
        state.selection.pad = (_stage(state) + by) % state.sound.turing.stages

    def select(self, state: ViewState, place: Mapping[str, Any]) -> None:
        state.selection.pad = place.get("pad", state.selection.pad)

    def enter(self, state: ViewState) -> Words:
        return ("toggle", *self.control(state)[:-1], "gate")

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        return [
            ("back", "Back"),
            ("up down", "Pitch"),
            ("toggle", "Gate"),
            ("turing_lock", "Lock"),
            ("random_triggers", "Random"),
            ("turing_print", "Print"),
        ]


def _stage(state: ViewState) -> int:
    return min(state.selection.pad, state.sound.turing.stages - 1)
