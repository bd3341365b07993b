"""Routes each incoming message to a mapping, a surface, the clock or a sound."""

from typing import Any

import mido

from engine.devices.midi.names import matching
from engine.midi import sync
from engine.midi.echoes import EchoFilter
from engine.midi.host import MidiHost
from engine.midi.keys import Keyboards, PlayedKey
from engine.midi.knobs import MappedControls
from engine.midi.learning import MidiLearn
from engine.midi.monitor import MidiMonitor
from engine.midi.surfaces.profile import ControlId
from engine.midi.surfaces.surface import Surface
from engine.model.midi import Mapping

_SCENE_NOTES = {67: "scene_next", 68: "scene_prev", 69: "scene_add", 70: "scene_remove"}


class InputRouter:
    """Its methods are called by one thread at a time."""

    def __init__(self, host: MidiHost, echoes: EchoFilter) -> None:
        self.keys, self.knobs, self.monitor = Keyboards(host), MappedControls(host), MidiMonitor()
        self.surfaces: dict[str, Surface] = {}
        self.sync: sync.ClockSync | None = None
        self.last_heard = 0.0
        self._host, self._echoes = host, echoes
        self._learning = MidiLearn(host, self.knobs)
        self._shifted: dict[str, PlayedKey] = {}  # the control keys that are down, by port
        self._mappings: tuple[Mapping, ...] = ()
        self._by_control: dict[ControlId, list[Mapping]] = {}

    def take(self, time: float, port: str, data: bytes) -> None:
        try:
            message = mido.Message.from_bytes(data)
        except (ValueError, IndexError):
            return
        if message.type != "clock":
            self.last_heard = time
        if message.type in sync.MESSAGES:
            outcome = self._clock(time, port, message)
        elif not hasattr(message, "channel"):
            outcome = ""
        elif port not in self.surfaces and self._echoes.is_echo(time, port, data):
            outcome = "an echo"
        else:
            outcome = self._channel_message(time, port, message)
        if message.type != "clock":
            self.monitor.add(port, message, outcome)

    def tend(self, now: float, lag: float) -> None:
        self._learning.tend(now)
        if self.sync:
            self.sync.tend(now, lag)

    def lost(self, now: float, port: str) -> None:
        """Releases whatever was held on a port that has gone."""
        self.keys.let_go(now, lambda source: source[0] == port)
        self.knobs.let_go(now, port)
        self._shifted.pop(port, None)
        self._echoes.looped.discard(port)

    def _clock(self, time: float, port: str, message: Any) -> str:
        if self.sync is None:
            return "clock_in is off"
        if port in self._echoes.looped and self._host.session.config.midi.clock_out:
            self.sync.ignore(port)
            return "an echo"
        self.sync.take(time, port, message)
        return "followed" if self.sync.leader == port else f"{self.sync.leader} leads"

    def _channel_message(self, time: float, port: str, message: Any) -> str:
        if message.type not in ("control_change", "note_on", "note_off"):
            return "" if port in self.surfaces else self.keys.take(time, port, message)
        if message.type == "control_change":
            control, level = ("cc", message.control), message.value
        else:
            control, level = ("note", message.note), message.velocity * (message.type == "note_on")
        channel, surface = message.channel + 1, self.surfaces.get(port)
        if control[0] == "note" and not level:  # a key may have been mapped while it was down
            surface.take(time, control, 0) if surface else self.keys.take(time, port, message)
        if self._learning.take(time, Mapping(*control, "", channel, port), level):
            return "learning"
        if mappings := self._mapped(control, channel, port):
            for mapping in mappings:
                self.knobs.move(time, mapping, level)
            return mappings[0].target
        is_key = control[0] == "note" and not surface
        if is_key and (said := self._scenes(time, PlayedKey(port, channel, control[1]), level)):
            return said
        if control[0] == "note" and not level:
            return ""
        return (
            surface.take(time, control, level) if surface else self.keys.take(time, port, message)
        )

    def _mapped(self, control: ControlId, channel: int, port: str) -> list[Mapping]:
        mappings = self._host.session.config.midi.mappings
        if mappings is not self._mappings:
            self._mappings, self._by_control = mappings, {}
            for mapping in mappings:
                self._by_control.setdefault((mapping.kind, mapping.number), []).append(mapping)
        return [
            mapping
            for mapping in self._by_control.get(control, ())
            if mapping.channel in (None, channel) and matching(mapping.port, [port])
        ]

    def _scenes(self, time: float, key: PlayedKey, level: int) -> str:
        """The control key sounds like any other, until a scene's note shows what it was for.
        With another key down, before or after it, it is only part of a chord."""
        session, port = self._host.session, key.port
        if key.note == session.config.midi.control_key:
            self._shifted.pop(port, None)
            if level and session.project.channels and not self.keys.held(port):
                self._shifted[port] = key
        elif level and port in self._shifted:
            if line := _SCENE_NOTES.get(key.note):
                self.keys.withdraw(time, self._shifted[port])
                self._host.later(lambda session: session.run(line))
                return line
            del self._shifted[port]
        return ""
