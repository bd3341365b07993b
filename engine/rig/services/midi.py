"""Connects the parts of MIDI to each other and to the rig."""

import logging
import os
import threading
import time
from typing import Any

import msgspec

from engine.commands.midi import MidiSetupService
from engine.commands.session import Session
from engine.devices.jack.connection import JackConnection
from engine.devices.midi import listing, names
from engine.devices.midi.messages import Packet
from engine.devices.midi.system import MidiSystem, RtMidiSystem
from engine.midi import renames
from engine.midi.echoes import EchoFilter
from engine.midi.inputs import InputRouter
from engine.midi.outputs import OutputRouter, ports_of
from engine.midi.ports import PortTable
from engine.midi.surfaces.connected import Surfaces
from engine.midi.surfaces.profile import Profile, load_profiles
from engine.midi.sync import ClockSync
from engine.midi.wiring import NO_PROFILE
from engine.model.config import RigConfig
from engine.model.errors import unknown
from engine.model.midi import MidiConfig
from engine.model.names import folded
from engine.model.project import Project
from engine.protocol.messages import Info, PlayState
from engine.protocol.midi_state import MidiActivity
from engine.rig.service import RigContext, RigService
from engine.rig.services.jack import Jack
from engine.rig.services.midi_host import RigHost
from engine.sequencer import cues
from engine.sequencer.events import Timed
from engine.storage.config import own_name

_GLOW = 0.12  # seconds for which a message keeps the activity light on
_CHOOSE_EVERY = 1.0  # seconds
_REPORT_EVERY = 10.0  # seconds between notices of lost messages

log = logging.getLogger(__name__)


class Midi(RigService, MidiSetupService):
    def __init__(self, rig: RigContext) -> None:
        super().__init__(rig)
        self._host = RigHost(rig)
        self._outputs = OutputRouter(lambda packets: self._ports.system.send(packets))
        self._echoes = EchoFilter(self._outputs.broadcast, rig.notices.add)
        self._outputs.on_sent = self._echoes.sent
        self._inputs = InputRouter(self._host, self._echoes)
        self._surfaces = Surfaces(self._host, self._inputs, self._host.surface_state)
        self._lock = threading.RLock()  # over the inputs, the surfaces and the wiring
        self._config = rig.session.config.midi
        self._profiles: dict[str, Profile] = {}
        self._expected, self._sound_ports = ports_of(rig.session.project), frozenset[str]()
        self._listening = frozenset[str]()
        self._named = rig.session.history, rig.session.project  # as routes and mappings know it
        self._panics, self._stopped_at = 0, 0.0
        self._started = False
        forced = rig.options.midi_api or os.environ.get("STEPDECK_MIDI_API")
        self._api, self._own = (
            (forced or self._config.api).lower(),
            names.own_ports(own_name(rig.options.name)),
        )
        self._ports: PortTable = PortTable(
            self._system(on_jack=False), self._own, enabled=self._api != "none"
        )
        self._complained = self._api == "none"
        self._switching = threading.Lock()  # over a change of system
        self._on_jack = self._closed = False
        self._chosen_with: object = None  # what there was to choose from
        self._choose_at = self._report_at = 0.0
        self._losses_told = 0
        rig.engine.on_events = self._send

    def start(self) -> None:
        self._started = True
        self._outputs.start()
        self._profiles, faults = load_profiles()
        for fault in faults:
            self.rig.notices.add(fault)
        self._choose_system()
        self._adopt(self._config)
        self._ports.look()

    def configure(self, old: RigConfig, new: RigConfig) -> None:
        before, after = old.midi, new.midi
        if after is before:
            return
        for entry in set(after.inputs) - set(before.inputs):
            if entry.profile:
                self._profiles = load_profiles()[0]
                if folded(entry.profile) not in (*self._profiles, NO_PROFILE):
                    raise unknown("profile", entry.profile, (*self._profiles, NO_PROFILE))
        if after.api != before.api:
            self._api, self._complained = after.api, after.api == "none"
            if self._started:
                self._choose_system()
        self._adopt(after)
        if self._started and _ports_of(after) != _ports_of(before):
            self._ports.look()

    def expect(self, project: Project) -> None:
        """A port takes a while to open, and the first note must not be lost to that."""
        self._expected = ports_of(project)
        if not self._expected <= self._sound_ports:
            self._rewire()
            self._ports.system.settle()

    def tend(self) -> None:
        session, engine = self.rig.session, self.rig.engine
        sequencer = engine.latest_state()
        self._tend_system(time.perf_counter())
        if self._outputs.sound_ports | self._expected != self._sound_ports:
            self._rewire()
        if sequencer.stopped_at != self._stopped_at:
            self._stopped_at = sequencer.stopped_at
            self._outputs.lift_pedals()
        with self._lock:
            if self._panics != self._outputs.panics:  # a pedal may be what is stuck
                self._panics = self._outputs.panics
                self._inputs.keys.let_go(time.perf_counter(), lambda source: True)
            self._inputs.tend(time.perf_counter(), sequencer.lag)
            self._surfaces.repaint()
        if not (self._config.routes or self._config.mappings):
            self._named = session.history, session.project
        elif session.project is not self._named[1]:
            self._host.later(self._follow_renames, "renames")

    def close(self) -> None:
        self._host.close()
        self._outputs.close()
        with self._switching:
            self._closed = True
            self._close_ports()

    def describe(self, info: Info) -> Info:
        performance, sync = self.rig.session.performance, self._inputs.sync
        cursor = performance.cursor
        midi = self._ports.info.but(
            learning=performance.learning,
            clock=sync.state if sync else "",
            entry=performance.entering,
            sound=cursor.sound,
            step=cursor.step,
            beat=cursor.beat,
            moves=cursor.moves,
        )
        return msgspec.structs.replace(info, midi=midi)

    def animate(self, pulse: PlayState) -> PlayState:
        if not (self._inputs.last_heard or self._outputs.last_sent):
            return pulse
        lately = time.perf_counter() - _GLOW
        lights = self._inputs.last_heard > lately, self._outputs.last_sent > lately
        lines = self._inputs.monitor.lines(self.rig.session.project.tuning)
        return msgspec.structs.replace(pulse, midi=MidiActivity(*lights, lines))

    def report(self) -> dict[str, Any]:
        info, sync = self._ports.info, self._inputs.sync
        return {
            "system": info.system,
            "problem": info.problem,
            "lost": self._ports.system.losses(),
            "inputs": {port.name: port.state for port in info.inputs},
            "outputs": {port.name: port.state for port in info.outputs},
            "profiles": {port: s.profile.name for port, s in self._inputs.surfaces.items()},
            "clock": sync and sync.state,
            "leader": sync and sync.leader,
            "learning": self.rig.session.performance.learning,
        }

    def monitor(self) -> list[str]:
        lines = self._inputs.monitor.lines(self.rig.session.project.tuning)
        return [": ".join(filter(None, line)) for line in lines]

    def connected(self, part: str, *, is_input: bool) -> str | None:
        return names.matching(part, self._ports.heard if is_input else self._ports.open_out)

    @property
    def _jack(self) -> JackConnection:
        return self.rig.session.service(Jack).connection

    def _send(self, events: list[Timed]) -> None:
        engine, timebase = self.rig.engine, self.rig.engine.timebase
        self._outputs.hear(events, timebase.seconds(0), timebase.rate, engine.mixer_latency)

    def _tend_system(self, now: float) -> None:
        if now >= self._report_at and (lost := self._ports.system.losses()) > self._losses_told:
            count, self._losses_told = lost - self._losses_told, lost
            self._report_at = now + _REPORT_EVERY
            self.rig.notices.add(f"{count} MIDI messages were lost: JACK could not carry them")
        if self._api == "auto" and now >= self._choose_at and not self._switching.locked():
            self._choose_at = now + _CHOOSE_EVERY
            if self._choices() != self._chosen_with:
                threading.Thread(target=self._choose_again, name="midi system", daemon=True).start()

    def _choices(self) -> object:
        return self._jack.client, listing.has_native_system()

    def _choose_system(self) -> None:
        with self._switching:
            compiled = self.rig.engine.output is not None  # JACK's callback needs the DSP
            on_jack = compiled and listing.should_use_jack(self._api, self._jack)
            enabled = self._api != "none"
            self._chosen_with = self._choices()
            if not self._closed and (on_jack, enabled) != (self._on_jack, self._ports.enabled):
                self._close_ports()
                self._ports = PortTable(self._system(on_jack=on_jack), self._own, enabled=enabled)
                self._on_jack, self._losses_told = on_jack, 0

    def _choose_again(self) -> None:
        before = self._ports
        with self.rig.noticing():
            self._choose_system()
            if self._ports is not before:
                self._rewire()
                self._ports.look()

    def _system(self, *, on_jack: bool) -> MidiSystem:
        if not on_jack:
            return RtMidiSystem(self._own, self._rewire, self._hear)
        from engine.devices.jack.midi_system import JackMidiSystem  # it needs the compiled DSP

        return JackMidiSystem(self._jack, self._own, self._rewire, self._hear)

    def _close_ports(self) -> None:
        with self._lock:
            self._surfaces.close()
        self._ports.system.close()

    def _adopt(self, config: MidiConfig) -> None:
        with self._lock:
            self._config, inputs = config, self._inputs
            if inputs.sync and not config.clock_in:
                inputs.sync.close()
            inputs.sync = (
                (inputs.sync or ClockSync(self._host, self._probe)) if config.clock_in else None
            )
        self._rewire()

    def _probe(self) -> None:
        if self._config.clock_out:  # otherwise the new leader cannot be an echo of our clock
            self._echoes.probe(time.perf_counter())

    def _hear(self, packets: list[Packet]) -> None:
        with self._lock:
            for packet in packets:
                try:
                    if packet.port in self._ports.wiring.inputs:
                        self._host.arriving(packet)
                        self._inputs.take(packet.time, packet.port, packet.data)
                except Exception:
                    log.exception("a MIDI message failed")

    def _rewire(self) -> None:
        with self._lock:
            ports, config = self._ports, self._config
            self._sound_ports = self._outputs.sound_ports | self._expected
            ports.rewire(config, self._profiles, self._sound_ports)
            if ports.info.problem and not self._complained:
                self._complained = True
                self.rig.notices.add(
                    f"{'MIDI' if ports.info.system else 'No MIDI'}: {ports.info.problem}"
                )
            for port in self._listening - ports.open_in:
                log.info("MIDI input gone: %s", port)
                self._inputs.lost(time.perf_counter(), port)
            for port in ports.open_in - self._listening:
                log.info("MIDI input: %s", port)
            self._listening = ports.open_in
            self._surfaces.follow(ports)
            self._outputs.rewire(ports.wiring, ports.open_out, clock=config.clock_out)
            self._host.post(cues.SendClock(config.clock_out and bool(ports.open_out)))
            ports.connect()

    def _follow_renames(self, session: Session) -> None:
        (history, old), self._named = self._named, (session.history, session.project)
        if history is session.history:  # or else it is another project
            midi = renames.following(session.config.midi, old, session.project)
            if midi != session.config.midi:
                session.configure(session.config.but(midi=midi))


def _ports_of(config: MidiConfig) -> tuple[object, ...]:
    return config.api, config.auto_connect, config.inputs, [each.port for each in config.outputs]
