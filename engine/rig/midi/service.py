"""Keeps the ports that are open in step with the settings and with what is plugged in."""

import logging
import os
import threading
import time
from typing import TYPE_CHECKING, Any

import msgspec

from engine.commands.midi import MidiDesk
from engine.commands.session import Session
from engine.devices.midi import names
from engine.devices.midi.process import PortProcess
from engine.devices.midi.talk import Packet
from engine.midi import renames
from engine.midi.echoes import Echoes
from engine.midi.inputs import Inputs
from engine.midi.surfaces.pages import Playing, State
from engine.midi.surfaces.profile import Profile, load_profiles
from engine.midi.surfaces.surface import Surface
from engine.midi.sync import Sync
from engine.midi.wiring import NO_PROFILE, Wiring, wired
from engine.model.config import RigConfig
from engine.model.errors import unknown
from engine.model.midi import MidiConfig
from engine.model.names import folded
from engine.model.project import Project
from engine.rig.midi.host import RigHost
from engine.rig.midi.outputs import Outputs, ports_of
from engine.rig.midi_state import MidiInfo, MidiPulse, Port
from engine.rig.options import DEFAULT_RIG
from engine.rig.protocol import Info, Pulse
from engine.rig.service import RigService
from engine.sequencer import cues

if TYPE_CHECKING:
    from engine.rig.rig import Rig

_GLOW = 0.12  # seconds for which a message keeps the activity light on

log = logging.getLogger(__name__)


class Midi(RigService, MidiDesk):
    _listener: PortProcess
    _sender: PortProcess

    def __init__(self, rig: "Rig") -> None:
        super().__init__(rig)
        name = None if rig.options.name == DEFAULT_RIG else rig.options.name
        self._virtual = names.virtual(name, "In"), names.virtual(name, "Out")
        self._host = RigHost(rig)
        self._outputs = Outputs(lambda packets: self._sender.send(packets))
        self._echoes = Echoes(self._outputs.broadcast, rig.notices.add)
        self._outputs.on_sent = self._echoes.sent
        self._inputs = Inputs(self._host, self._echoes)
        self._lock = threading.RLock()  # over the inputs and the wiring
        self._config = rig.session.config.midi
        self._profiles: dict[str, Profile] = {}
        self._wiring, self._sound_ports = Wiring(), frozenset[str]()
        self._expected = ports_of(rig.session.project)
        self._panics = 0
        self._open_in = self._open_out = frozenset[str]()
        self._info = MidiInfo()
        self._named = rig.session.history, rig.session.project  # as routes and mappings know it
        self._started = self._complained = False
        forced = rig.options.midi_api or os.environ.get("STEPDECK_MIDI_API")
        self._make_processes((forced or self._config.api).lower())
        rig.instrument.on_events = lambda events: self._outputs.hear(
            events, rig.instrument.timebase
        )

    def start(self) -> None:
        self._started = True
        self._outputs.start()
        self._profiles, faults = load_profiles()
        for fault in faults:
            self.rig.notices.add(fault)
        self._adopt(self._config)
        self._start_processes()

    def configure(self, old: RigConfig, new: RigConfig) -> None:
        before, after = old.midi, new.midi
        for entry in set(after.inputs) - set(before.inputs):
            if entry.profile and self._started:
                self._profiles = load_profiles()[0]
                if folded(entry.profile) not in (*self._profiles, NO_PROFILE):
                    raise unknown("profile", entry.profile, (*self._profiles, NO_PROFILE))
        if after is before:
            return
        if after.api != before.api:
            self._close_processes()
            self._make_processes(after.api)
        self._adopt(after)
        if self._started and _ports_of(after) != _ports_of(before):
            self._start_processes()

    def expect(self, project: Project) -> None:
        """A port takes a while to open, and the first note must not be lost to that."""
        self._expected = ports_of(project)
        if not self._expected <= self._sound_ports:
            self._rewire()
            self._sender.settle()

    def tend(self) -> None:
        session, sequencer = self.rig.session, self.rig.instrument.sequencer
        if self._outputs.sound_ports | self._expected != self._sound_ports:
            self._rewire()
        with self._lock:
            if self._panics != self._outputs.panics:  # a pedal may be what is stuck
                self._panics = self._outputs.panics
                self._inputs.keys.let_go(time.monotonic(), lambda source: True)
            self._inputs.tend(time.monotonic(), sequencer.steering.lag if sequencer else 0)
            for port, surface in self._inputs.surfaces.items():
                if (lights := self._wiring.lights.get(port)) in self._open_out:
                    self._outputs.at_once(lights, surface.repaint())
        if session.project is not self._named[1]:
            if self._config.routes or self._config.mappings:
                self._host.later(self._follow_renames, "renames")
            else:
                self._named = session.history, session.project

    def close(self) -> None:
        self._host.close()
        with self._lock:
            for port in list(self._inputs.surfaces):
                self._dismiss(port)
        self._outputs.close()
        self._close_processes()

    def describe(self, info: Info) -> Info:
        performance, sync = self.rig.session.performance, self._inputs.sync
        sound, step, moves = performance.cursor
        midi = self._info.but(
            learning=performance.learning,
            clock=sync.state if sync else "",
            entry=performance.entering,
            sound=sound,
            step=step,
            moves=moves,
        )
        return msgspec.structs.replace(info, midi=midi)

    def animate(self, pulse: Pulse) -> Pulse:
        if not (self._inputs.last_heard or self._outputs.last_sent):
            return pulse
        lately = time.monotonic() - _GLOW
        lights = self._inputs.last_heard > lately, self._outputs.last_sent > lately
        return msgspec.structs.replace(pulse, midi=MidiPulse(*lights, self._inputs.monitor.lines()))

    def report(self) -> dict[str, Any]:
        info, sync = self._info, self._inputs.sync
        return {
            "system": info.system,
            "problem": info.problem,
            "inputs": {port.name: port.state for port in info.inputs},
            "outputs": {port.name: port.state for port in info.outputs},
            "profiles": {port: s.profile.name for port, s in self._inputs.surfaces.items()},
            "clock": sync and sync.state,
            "leader": sync and sync.leader,
            "learning": self.rig.session.performance.learning,
        }

    def monitor(self) -> list[str]:
        return [": ".join(filter(None, line)) for line in self._inputs.monitor.lines()]

    def connected(self, part: str, *, is_input: bool) -> str | None:
        return names.matching(part, self._open_in if is_input else self._open_out)

    def _make_processes(self, api: str) -> None:
        self._api, self._complained = api, False
        self._listener = PortProcess("listener", api, self._virtual[0], self._rewire, self._hear)
        self._sender = PortProcess("sender", api, self._virtual[1], self._rewire)

    def _start_processes(self) -> None:
        """Returns when the ports that are there have been found and opened."""
        if self._api != "none":
            self._listener.start()
        self._listener.look()
        self._sender.look()
        self._listener.settle()
        self._sender.settle()

    def _close_processes(self) -> None:
        self._sender.close()
        self._listener.close()

    def _adopt(self, config: MidiConfig) -> None:
        with self._lock:
            self._config, inputs = config, self._inputs
            if inputs.sync and not config.clock_in:
                inputs.sync.close()
            inputs.sync = (
                (inputs.sync or Sync(self._host, self._probe)) if config.clock_in else None
            )
        self._rewire()

    def _probe(self) -> None:
        if self._config.clock_out:  # or the new leader cannot be our own clock, come back
            self._echoes.probe(time.monotonic())

    def _hear(self, packets: list[Packet]) -> None:
        with self._lock:
            for packet in packets:
                try:
                    if packet[1] in self._wiring.inputs:
                        self._inputs.take(*packet)
                except Exception:
                    log.exception("a MIDI message failed")

    def _rewire(self) -> None:
        with self._lock:
            heard, sending, config = self._listener.status, self._sender.status, self._config
            if heard.system:
                self._sender.start()
            elif heard.problem and not self._complained:
                self._complained = True
                self.rig.notices.add(f"No MIDI: {heard.problem}")
            self._sound_ports = self._outputs.sound_ports | self._expected
            ports = tuple(
                sorted({name for name in s.listed if name not in self._virtual} | s.open)
                for s in (heard, sending)
            )
            wiring = wired(
                config, (ports[0], ports[1]), self._virtual, self._profiles, self._sound_ports
            )
            self._plug(wiring, heard.open & wiring.inputs.keys(), sending.open)
            self._outputs.rewire(wiring, sending.open, clock=config.clock_out)
            self._host.post(cues.Pulses(config.clock_out and bool(sending.system)))
            self._listener.connect(wiring.inputs)
            self._sender.connect(wiring.all_outputs)
            self._info = MidiInfo(
                heard.system,
                "it is switched off" if self._api == "none" else heard.problem,
                self._listed(ports[0], self._open_in, [e.port for e in config.inputs if e.enabled]),
                self._listed(ports[1], self._open_out, [e.port for e in config.outputs]),
            )

    def _plug(self, wiring: Wiring, open_in: frozenset[str], open_out: frozenset[str]) -> None:
        inputs = self._inputs
        for port in self._open_in - open_in:
            log.info("MIDI input gone: %s", port)
            inputs.lost(time.monotonic(), port)
        for port in open_in - self._open_in:
            log.info("MIDI input: %s", port)
        for port, surface in list(inputs.surfaces.items()):
            if port not in open_in or wiring.inputs[port] != surface.profile:
                self._dismiss(port)
            elif wiring.lights.get(port) in open_out - self._open_out:
                surface.forget()
        for port in open_in - inputs.surfaces.keys():
            if profile := wiring.inputs[port]:
                inputs.lost(time.monotonic(), port)  # its notes are about to mean something else
                hands = inputs.keys, inputs.knobs
                inputs.surfaces[port] = Surface(port, profile, self._host, hands, self._state)
        self._wiring, self._open_in, self._open_out = wiring, open_in, open_out

    def _dismiss(self, port: str) -> None:
        self._inputs.lost(time.monotonic(), port)
        farewell = self._inputs.surfaces.pop(port).farewell()
        self._sender.send([(0.0, self._wiring.lights.get(port, ""), each) for each in farewell])

    def _listed(self, there: list[str], on: frozenset[str], wanted: list[str]) -> tuple[Port, ...]:
        surfaces = self._inputs.surfaces
        notes = {port: surface.profile.name for port, surface in surfaces.items()}
        notes |= {name: notes[port] for port, name in self._wiring.lights.items() if port in notes}
        return (
            *(Port(name, "on" if name in on else "off", notes.get(name, "")) for name in there),
            *(Port(part, "absent") for part in wanted if not names.matching(part, there)),
        )

    def _state(self) -> State:
        session, instrument = self.rig.session, self.rig.instrument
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

    def _follow_renames(self, session: Session) -> None:
        (history, old), self._named = self._named, (session.history, session.project)
        if history is session.history:  # or else it is another project
            midi = renames.following(session.config.midi, old, session.project)
            if midi != session.config.midi:
                session.configure(session.config.but(midi=midi))


def _ports_of(config: MidiConfig) -> tuple[object, ...]:
    return config.api, config.auto_connect, config.inputs, [each.port for each in config.outputs]
