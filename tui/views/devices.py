"""The Devices view: the audio output, MIDI ports, routes and mappings, under a monitor."""

from dataclasses import dataclass

from textual.geometry import Region

from engine.model.midi import DRUM_MAP, NOTHING, SELECTED, KeyRoute, Mapping
from engine.model.scales import Scale
from engine.protocol.midi_state import MidiActivity, Port
from tui.control import Words
from tui.painters.canvas import Canvas, Picture, fitted
from tui.tabs import Row, rig_settings
from tui.views.sheet import Section, Sheet
from tui.views.state import ViewState
from tui.views.view import View

ROUTE_WORDS = {SELECTED: "the selected sound", DRUM_MAP: "General MIDI drums", NOTHING: "nothing"}

_STATES = {"on": "●", "off": "○", "absent": "×"}


@dataclass(frozen=True)
class DeviceRow(Row):
    """A port, a route or a mapping."""

    enter: Words = ()
    remove: Words = ()
    scope: tuple[str, ...] = ()  # of its own settings


def _port(way: str, port: Port) -> DeviceRow:
    add, remove = (("midi", way, verb, port.name) for verb in ("add", "remove"))
    state = {"on": "connected", "off": "not connected", "absent": "not plugged in"}[port.state]
    return DeviceRow(
        f"{_STATES[port.state]} {port.name}",
        action="use_device",
        about=f"{port.name}: {state}" + f", as {port.note}" * bool(port.note),
        enter=add if port.state == "off" else remove,
        remove=remove,
        scope=(f"midi-{way}", port.name),
    )


def _route(route: KeyRoute, scale: Scale) -> DeviceRow:
    source = f"Channel {route.channel}" if route.channel else "Any channel"
    source += "" if route.note is None else f", {scale.note_name(route.note)}"
    text = f"{source} → {ROUTE_WORDS.get(route.sound, route.sound)}"
    where = route.channel or "any", "any" if route.note is None else route.note
    return DeviceRow(text, action="add_key_route", about=text, remove=("midi", "unroute", *where))


def _mapping(number: int, mapping: Mapping) -> DeviceRow:
    text = f"{mapping.control} → {mapping.target}"
    return DeviceRow(
        text,
        action="device_editor",
        about=f"{text}: {mapping.mode}, from {mapping.port or 'any port'}",
        remove=("midi", "unmap", number),
        scope=("mapping", str(number)),
    )


class Devices(Sheet):
    SHOWS_SOUND = False
    TOPIC = "MIDI"

    def title(self, state: ViewState) -> tuple[str, str]:
        info, midi = state.info, state.info.midi
        audio = f"{info.audio}, {info.latency:.0f} ms" if info.audio else "no audio"
        lack = midi.problem or "no MIDI"
        lack = lack if lack.startswith("no MIDI") else f"no MIDI: {lack}"
        system = f"MIDI on {midi.system.upper()}" if midi.system else lack
        peers = "" if info.link_peers is None else f" · {info.link_peers} on Link"
        return "Devices", f"{audio} · {system}{peers}"

    def sections(self, state: ViewState) -> list[Section]:
        info, config = state.info, state.info.config
        audio = [
            Row("Output", None, "audio_device", info.audio or "none", "where the sound goes"),
            Row("Rate", None, "audio_rate", f"{info.rate / 1000:g} kHz", "samples a second"),
            Row(
                "Block",
                None,
                "audio_block",
                str(info.block or "auto"),
                "smaller gives less latency",
            ),
        ]
        ins = [_port("input", port) for port in info.midi.inputs]
        outs = [_port("output", port) for port in info.midi.outputs]
        mappings = [_mapping(n, each) for n, each in enumerate(config.midi.mappings, 1)]
        routes = [_route(each, state.project.tuning) for each in config.midi.routes]
        learn = Row("+ Learn an action", action="learn_action", about="gives it a MIDI button")
        route = Row("+ Route", action="add_key_route", about="sends a MIDI channel to a sound")
        keys = "bend_range program_change control_key"
        sections = [
            Section("Audio out", audio),
            Section("Audio in", rig_settings(config, "input", fields="device channel trim hold")),
            Section("MIDI in", [*ins, *rig_settings(config, "midi", fields="auto_connect api")]),
            Section("MIDI out", [*outs]),
            Section(
                "Clock", rig_settings(config, "midi", fields="clock_out clock_in clock_offset")
            ),
            Section("Mappings", [*mappings, learn]),
            Section("Routes", [*routes, route]),
            Section("Keyboard", rig_settings(config, "midi", fields=keys)),
            Section(
                "Recording", rig_settings(config, "record", fields="mode count_in keep_timing")
            ),
            Section("Step entry", rig_settings(config, "record", fields="length advance")),
            Section("Link", rig_settings(config, "link", fields="enabled start_stop offset")),
            Section("Remote", rig_settings(config, "remote", fields="fifo osc osc_host")),
        ]
        return [section for section in sections if section.rows]

    def drawings(self, state: ViewState, area: Region) -> list[Picture]:
        if not state.info.midi.system:
            return []
        return [
            Picture(*area._replace(height=min(area.height, 8) - 1), _monitor, (state.play.midi,))
        ]

    def entry(self, state: ViewState) -> DeviceRow | None:
        row = self.current(state)
        return row if isinstance(row, DeviceRow) else None

    def clear(self, state: ViewState) -> Words | str | None:
        entry = self.entry(state)
        return entry.remove if entry else super().clear(state)

    def describe(self, state: ViewState) -> str:
        entry = self.entry(state)
        return entry.about if entry else super().describe(state)

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        if not (entry := self.entry(state)):
            return [hint for hint in super().hints(state) if hint[0] != "undo"]
        own = [("toggle", "Connect" if "add" in entry.enter else "Disconnect")] * bool(entry.enter)
        own += [("device_editor", "Settings")] * bool(entry.scope)
        return [("back", "Back"), *own, ("reset", "Delete"), ("next", "Section")]


class DeviceEditor(Sheet):
    """The settings of one port or mapping."""

    SHOWS_SOUND = False

    def __init__(self, scope: str, address: str, parent: View) -> None:
        super().__init__()
        self._scope, self._address, self.parent = scope, address, parent

    def applies(self, state: ViewState) -> bool:
        mappings = state.info.config.midi.mappings
        return self._scope != "mapping" or int(self._address) <= len(mappings)

    def title(self, state: ViewState) -> tuple[str, str]:
        if self._scope == "mapping":
            return "Mapping", state.info.config.midi.mappings[int(self._address) - 1].target
        return f"MIDI {self._scope.removeprefix('midi-')}", self._address

    def sections(self, state: ViewState) -> list[Section]:
        fields = {
            "mapping": "mode kind number channel port",
            "midi-input": "enabled profile",
            "midi-output": "offset clock",
        }[self._scope]
        config = state.info.config
        return [
            Section("Settings", rig_settings(config, self._scope, self._address, fields=fields))
        ]

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        """There is one section, and undo is for the project."""
        return [hint for hint in super().hints(state) if hint[0] not in ("next", "undo")]


def _monitor(canvas: Canvas, midi: MidiActivity) -> None:
    x = canvas.put(1, 0, "Monitor ", "text bold")
    end = canvas.width - 1
    for label, lit in (("out", midi.outgoing), ("in", midi.incoming)):
        end = canvas.put_right(end, 0, f" {'●' if lit else '○'} {label}", "good" if lit else "dim")
    canvas.put(x, 0, "─" * (end - x), "line")
    if not midi.monitor:
        canvas.put(2, 1, "Nothing has come in yet. Play a key, or turn a knob.", "dim")
    port, message = min(canvas.width // 3, 32), 26
    for y, line in enumerate(midi.monitor[1 - canvas.height :], 1):
        canvas.put(2, y, fitted(line[0], port - 1), "dim")
        canvas.put(2 + port, y, fitted(line[1], message - 1), "text")
        canvas.put(
            2 + port + message, y, fitted(line[2], canvas.width - port - message - 3), "accent"
        )
