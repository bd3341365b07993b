"""The pad controllers that are plugged in: waking them, lighting them and putting them back."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from engine.midi.host import Host
from engine.midi.inputs import Inputs
from engine.midi.ports import Ports
from engine.midi.surfaces.pages import Playing, State
from engine.midi.surfaces.surface import Surface

if TYPE_CHECKING:
    from engine.rig.rig import Rig


class Surfaces:
    def __init__(self, rig: "Rig", host: Host, inputs: Inputs) -> None:
        self._rig, self._host, self._inputs = rig, host, inputs
        self._lights: dict[str, str] = {}  # the open output of each, by its input
        self._send: Callable[..., None] = lambda packets: None

    def follow(self, ports: Ports) -> None:
        inputs, wiring = self._inputs, ports.wiring
        for port, surface in list(inputs.surfaces.items()):
            if port not in ports.open_in or wiring.inputs[port] != surface.profile:
                self._dismiss(port)
        for port in ports.open_in - inputs.surfaces.keys():
            if profile := wiring.inputs[port]:
                inputs.lost(time.monotonic(), port)  # its notes are about to mean something else
                hands = inputs.keys, inputs.knobs
                inputs.surfaces[port] = Surface(port, profile, self._host, hands, self._state)
        lights = {port: name for port, name in wiring.lights.items() if name in ports.open_out}
        for port, surface in inputs.surfaces.items():
            if lights.get(port) != self._lights.get(port):
                surface.forget()
        self._lights, self._send = lights, ports.send

    def repaint(self) -> None:
        for port, surface in self._inputs.surfaces.items():
            if port in self._lights:
                self._light(port, surface.repaint())

    def close(self) -> None:
        for port in list(self._inputs.surfaces):
            self._dismiss(port)

    def _dismiss(self, port: str) -> None:
        self._inputs.lost(time.monotonic(), port)
        self._light(port, self._inputs.surfaces.pop(port).farewell())

    def _light(self, port: str, messages: list[bytes]) -> None:
        self._send([(0.0, self._lights.get(port, ""), message) for message in messages])

    def _state(self) -> State:
        session, instrument = self._rig.session, self._rig.engine
        project, performance, sequencer = session.project, session.performance, instrument.sequencer
        players = sequencer.strips if sequencer and sequencer.playing else {}
        return State(
            project,
            performance.cursor.sound_in(project),
            {key: Playing(player.pattern.id, player.origin) for key, player in players.items()},
            instrument.heard_tick(),
            performance.playing,
            performance.recording,
        )
