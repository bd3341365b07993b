"""The pad controllers that are plugged in: sets them up, lights them and resets them."""

import time
from collections.abc import Callable

from engine.devices.midi.messages import Packet
from engine.midi.host import MidiHost
from engine.midi.inputs import InputRouter
from engine.midi.ports import PortTable
from engine.midi.surfaces.pages import SurfaceState
from engine.midi.surfaces.surface import Surface


class Surfaces:
    def __init__(
        self, host: MidiHost, inputs: InputRouter, state: Callable[[], SurfaceState]
    ) -> None:
        self._host, self._inputs, self._state = host, inputs, state
        self._lights: dict[str, str] = {}  # the open output of each, by its input
        self._send: Callable[[list[Packet]], None] = lambda packets: None

    def follow(self, ports: PortTable) -> None:
        inputs, wiring = self._inputs, ports.wiring
        for port, surface in list(inputs.surfaces.items()):
            if port not in ports.open_in or wiring.inputs[port] != surface.profile:
                self._remove(port)
        for port in ports.open_in - inputs.surfaces.keys():
            if profile := wiring.inputs[port]:
                inputs.lost(time.perf_counter(), port)  # its notes are about to mean something else
                controls = inputs.keys, inputs.knobs
                inputs.surfaces[port] = Surface(port, profile, self._host, controls, self._state)
        lights = {port: name for port, name in wiring.lights.items() if name in ports.open_out}
        for port, surface in inputs.surfaces.items():
            if lights.get(port) != self._lights.get(port):
                surface.forget()
        self._lights, self._send = lights, ports.system.send

    def repaint(self) -> None:
        for port, surface in self._inputs.surfaces.items():
            if port in self._lights:
                self._light(port, surface.repaint())

    def close(self) -> None:
        for port in list(self._inputs.surfaces):
            self._remove(port)

    def _remove(self, port: str) -> None:
        self._inputs.lost(time.perf_counter(), port)
        self._light(port, self._inputs.surfaces.pop(port).reset_messages())

    def _light(self, port: str, messages: list[bytes]) -> None:
        self._send([Packet(0, self._lights.get(port, ""), message) for message in messages])
