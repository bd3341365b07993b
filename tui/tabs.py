"""The tabs of a sound card. A grid tab shows a page of pads; a panel shows rows of settings."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.model.arrangement.song import settings_of
from engine.model.config import RigConfig
from engine.model.project import Project
from engine.model.sound import Sound
from tui.control import RigControl, SettingControl
from tui.wording import label_of


@dataclass(frozen=True)
class Row:
    """A line of a panel or an editor: a control, or a button that runs an action."""

    label: str
    control: SettingControl | None = None
    action: str = ""
    text: str = ""  # shown in place of a value
    about: str = "press Enter"  # what a button does

    @property
    def description(self) -> str:
        return f"{self.label.removeprefix('+ ')}: {self.about}"


@dataclass(frozen=True)
class Tab:
    name: str
    field: str = ""  # of a step, or of a stage
    stages: bool = False  # its pads are a register's stages, not steps
    rows: Callable[[Sound, Project], list[Row]] | None = None
    locks: bool = False  # its field is an engine parameter, which each step may lock


_RIG_LABELS = {
    "api": "System",
    "auto_connect": "Plug & play",
    "program_change": "Programs",
    "osc": "OSC port",
    "start_stop": "Start, stop",
}
_CHOOSERS: dict[tuple[str, ...], str] = {("input", "device"): "audio_input"}  # actions


def settings(scope: str, *address: object, fields: str, drop: str = "") -> list[Row]:
    """A row for each of some fields, labelled without a prefix that they share."""
    names = fields.split()
    return [
        Row(label_of(n.removeprefix(drop)), SettingControl.of(scope, *address, n)) for n in names
    ]


def rig_settings(config: RigConfig, *scope: str, fields: str) -> list[Row]:
    rows = []
    for field in fields.split():
        control = RigControl((*scope, field))
        control.config = config
        rows.append(
            Row(_RIG_LABELS.get(field) or label_of(field), control, _CHOOSERS.get(control, ""))
        )
    return rows


def _of_sound(fields: str, drop: str = "") -> Callable[[Sound, Project], list[Row]]:
    return lambda sound, _: settings("sound", sound.name, fields=fields, drop=drop)


def arp_rows(sound: Sound) -> list[Row]:
    return settings("arp", sound.name, fields="mode rate octaves gate latch rhythm")


def chord_rows(sound: Sound) -> list[Row]:
    return settings("sound", sound.name, fields="follow inversion strum drum")


def route_rows(sound: Sound) -> list[Row]:
    rows = []
    for route in sound.routes:
        depth, bipolar = settings("route", sound.name, route.param, fields="depth bipolar")
        rows += [
            Row(label_of(route.param), depth.control),
            Row("  Bipolar", bipolar.control),
        ]
    return [*rows, Row("+ Route", action="add_route", about="sends the steps' mod to a parameter")]


def _snapshot_rows(sound: Sound, project: Project) -> list[Row]:
    now = settings_of(sound), project.track_of(sound)
    rows = [
        Row(
            each.name,
            action="load_snapshot",
            text="now" if (each.sound, each.track) == now else "",
            about="Enter loads this snapshot",
        )
        for each in project.song.snapshots.get(sound.id, ())
    ]
    about = "keeps the sound and its steps, for the song"
    return [*rows, Row("+ Snapshot", action="add_snapshot", about=about)]


TRIG = Tab("Trig", "active")
VELOCITY, CHANCE = Tab("Vel", "velocity"), Tab("Chance", "chance")
LENGTH, MOD = Tab("Len", "length"), Tab("Mod", "mod")
PANELS = (
    Tab("Route", rows=lambda sound, _: route_rows(sound)),
    Tab("Loop", rows=_of_sound("length top speed direction sequencer swing")),
    Tab("Arp", rows=lambda sound, _: arp_rows(sound) + chord_rows(sound)),
    Tab("Duck", rows=_of_sound("duck_source duck_amount duck_attack duck_release", "duck_")),
    Tab("Choke", rows=_of_sound("choke")),
    Tab("EQ", rows=_of_sound("low mid high volume pan")),
    Tab("Send", rows=_of_sound("reverb delay")),
    Tab("Snap", rows=_snapshot_rows),
)
