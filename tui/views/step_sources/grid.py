"""How the app shows a sound that plays its grid of steps."""

from engine.model.project import Project
from engine.model.sound import Sound
from tui.control import SettingControl, Words
from tui.tabs import CHANCE, LENGTH, MOD, PANELS, TRIG, VELOCITY, Tab
from tui.views.step_sources.interface import SourceView

_NOTE = Tab("Note", "note")


class GridView(SourceView):
    tabs = (
        *(TRIG, VELOCITY, CHANCE, _NOTE, LENGTH),
        *(Tab("Nudge", "nudge"), Tab("Roll", "ratchet"), Tab("Cond", "condition"), MOD),
        *PANELS,
    )

    def first_tab(self, sound: Sound) -> Tab:
        return _NOTE if sound.spec.melodic else self.tabs[0]

    def toggle_pad(self, sound: Sound, pad: int, step: int) -> Words:
        return "toggle", "step", sound.name, step, "active"

    def enter_on_pad(self, control: SettingControl) -> Words | str:
        return "toggle", "step", *control[1:-1], "active"

    def randomise(self, sound: Sound) -> Words:
        return "random", "triggers", sound.name

    def summary(
        self, project: Project, sound: Sound, step: int, stage: int
    ) -> tuple[list[bool], int]:
        track, pages = project.track_of(sound), project.bar.pages
        page = pages.steps(pages.page_of(max(step, 1)))
        return [track.step(number).active for number in page], step - page.start
