"""How the app shows a sound that a Turing machine plays."""

from engine.model.project import Project
from engine.model.sound import Sound
from engine.model.step_sources.turing import TURING
from tui.control import SettingControl, Words
from tui.tabs import CHANCE, LENGTH, MOD, PANELS, VELOCITY, Row, Tab, settings
from tui.views.step_sources.interface import SourceView


def is_turing(sound: Sound | None) -> bool:
    return sound is not None and sound.step_source is TURING


def _seed_rows(sound: Sound) -> list[Row]:
    fields = "stability lock stages length root range scale density"
    return [
        *settings("turing", sound.name, fields=fields),
        Row("Randomise", action="random_triggers", about="makes a new random register"),
        Row("Piano roll", action="piano_roll", about="edits the register note by note"),
        Row("Print to grid", action="turing_print", about="turns the register into steps"),
    ]


def _stage_tab(name: str, field: str) -> Tab:
    return Tab(name, field, stages=True)


class TuringView(SourceView):
    tabs = (
        _stage_tab("Gates", "gate"),
        _stage_tab("CV", "pitch"),
        Tab("Seed", rows=lambda sound, _: _seed_rows(sound)),
        _stage_tab("Note", "pitch"),
        *(VELOCITY, CHANCE, LENGTH, MOD),
        *PANELS,
    )

    def editor_sections(self, sound: Sound) -> dict[str, list[Row]]:
        return {"Turing machine": _seed_rows(sound)}

    def shows_rhythm(self, in_rack: bool, panel: str | None) -> bool:
        return not in_rack or panel == "Seed"

    def toggle_pad(self, sound: Sound, pad: int, step: int) -> Words:
        return "toggle", "stage", sound.name, pad + 1, "gate"

    def enter_on_pad(self, control: SettingControl) -> Words | str:
        """Steps have no trigger to toggle: the stages' gates decide what plays."""
        return ("toggle", *control[:-1], "gate") if control.scope == "stage" else "change_value"

    def randomise(self, sound: Sound) -> Words:
        return "turing", "random", sound.name

    def summary(
        self, project: Project, sound: Sound, step: int, stage: int
    ) -> tuple[list[bool], int]:
        stages = project.register_of(sound, project.track_of(sound))[: sound.turing.loop_length]
        return [each.gate for each in stages], stage - 1
