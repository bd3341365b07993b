"""Joins the parts of MIDI to each other and to the rig."""

import logging
import os
import threading
import time
from typing import TYPE_CHECKING, Any

import msgspec

from engine.commands.midi import MidiSetupService
from engine.commands.session import Session
from engine.devices.audio import Device
from engine.devices.midi import names
from engine.devices.midi.talk import Packet
from engine.midi import renames
from engine.midi.echoes import Echoes
from engine.midi.inputs import Inputs
from engine.midi.outputs import Outputs, ports_of
from engine.midi.ports import Ports
from engine.midi.surfaces.connected import Surfaces
from engine.midi.surfaces.profile import Profile, load_profiles
from engine.midi.sync import Sync
from engine.midi.wiring import NO_PROFILE
from engine.model.config import RigConfig
from engine.model.errors import unknown
from engine.model.midi import MidiConfig
from engine.model.names import folded
from engine.model.project import Project
from engine.protocol.messages import Info, PlayState
from engine.protocol.midi_state import MidiActivity
from engine.rig.service import RigService
from engine.rig.services.midi_host import RigHost
from engine.sequencer import cues
from engine.storage.config import own_name

if TYPE_CHECKING:
    from engine.rig.rig import Rig

_GLOW = 0.12  # seconds for which a message keeps the activity light on

log = logging.getLogger(__name__)


class Midi(RigService, MidiSetupService):
    _ports: Ports

    def __init__(self, rig: "Rig") -> None:
        super().__init__(rig)
        self._host = RigHost(rig)
        self._outputs = Outputs(lambda packets: self._ports.send(packets))
        self._echoes = Echoes(self._outputs.broadcast, rig.notices.add)
        self._outputs.on_sent = self._echoes.sent
        self._inputs = Inputs(self._host, self._echoes)
        self._surfaces = Surfaces(rig, self._host, self._inputs)
        self._lock = threading.RLock()  # over the inputs, the surfaces and the wiring
        self._config = rig.session.config.midi
        self._profiles: dict[str, Profile] = {}
        self._expected, self._sound_ports = ports_of(rig.session.project), frozenset[str]()
        self._listening = frozenset[str]()
        self._named = rig.session.history, rig.session.project  # as routes and mappings know it
        self._panics, self._stopped_at = 0, 0.0
        self._started = False
        forced = rig.options.midi_api or os.environ.get("STEPDECK_MIDI_API")
        self._use((forced or self._config.api).lower())
        rig.engine.on_events = lambda events: self._outputs.hear(
            events, self._host.seconds_at(0), self._host.rate
        )

    def start(self) -> None:
        self._started = True
        self._outputs.start()
        self._profiles, faults = load_profiles()
        for fault in faults:
            self.rig.notices.add(fault)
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
            self._close_ports()
            self._use(after.api)
        self._adopt(after)
        if self._started and _ports_of(after) != _ports_of(before):
            self._ports.look()

    def expect(self, project: Project) -> None:
        """A port takes a while to open, and the first note must not be lost to that."""
        self._expected = ports_of(project)
        if not self._expected <= self._sound_ports:
            self._rewire()
            self._ports.settle()

    def tend(self) -> None:
        session, engine = self.rig.session, self.rig.engine
        sequencer, output = engine.sequencer, engine.output
        self._host.within_jack = (
            self._ports.info.system == "jack"
            and isinstance(output, Device)
            and "JACK" in output.info["api"]
        )
        if self._outputs.sound_ports | self._expected != self._sound_ports:
            self._rewire()
        if sequencer and sequencer.stopped_at != self._stopped_at:
            self._stopped_at = sequencer.stopped_at
            self._outputs.lift_pedals()
        with self._lock:
            if self._panics != self._outputs.panics:  # a pedal may be what is stuck
                self._panics = self._outputs.panics
                self._inputs.keys.let_go(time.monotonic(), lambda source: True)
            self._inputs.tend(time.monotonic(), sequencer.clock_follower.lag if sequencer else 0)
            self._surfaces.repaint()
        if not (self._config.routes or self._config.mappings):
            self._named = session.history, session.project
        elif session.project is not self._named[1]:
            self._host.later(self._follow_renames, "renames")

    def close(self) -> None:
        self._host.close()
        self._outputs.close()
        self._close_ports()

    def describe(self, info: Info) -> Info:
        performance, sync = self.rig.session.performance, self._inputs.sync
        sound, step, moves = performance.cursor
        midi = self._ports.info.but(
            learning=performance.learning,
            clock=sync.state if sync else "",
            entry=performance.entering,
            sound=sound,
            step=step,
            moves=moves,
        )
        return msgspec.structs.replace(info, midi=midi)

    def animate(self, pulse: PlayState) -> PlayState:
        if not (self._inputs.last_heard or self._outputs.last_sent):
            return pulse
        lately = time.monotonic() - _GLOW
        lights = self._inputs.last_heard > lately, self._outputs.last_sent > lately
        lines = self._inputs.monitor.lines(self.rig.session.project.tuning)
        return msgspec.structs.replace(pulse, midi=MidiActivity(*lights, lines))

    def report(self) -> dict[str, Any]:
        info, sync = self._ports.info, self._inputs.sync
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
        lines = self._inputs.monitor.lines(self.rig.session.project.tuning)
        return [": ".join(filter(None, line)) for line in lines]

    def connected(self, part: str, *, is_input: bool) -> str | None:
        return names.matching(part, self._ports.heard if is_input else self._ports.open_out)

    def _use(self, api: str) -> None:
        name = own_name(self.rig.options.name)
        self._ports, self._complained = Ports(api, name, self._rewire, self._hear), api == "none"

    def _close_ports(self) -> None:
        with self._lock:
            self._surfaces.close()
        self._ports.close()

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
                    if packet[1] in self._ports.wiring.inputs:
                        self._inputs.take(*packet)
                except Exception:
                    log.exception("a MIDI message failed")

    def _rewire(self) -> None:
        with self._lock:
            ports, config = self._ports, self._config
            self._sound_ports = self._outputs.sound_ports | self._expected
            ports.rewire(config, self._profiles, self._sound_ports)
            if ports.info.problem and not self._complained:
                self._complained = True
                self.rig.notices.add(f"No MIDI: {ports.info.problem}")
            for port in self._listening - ports.open_in:
                log.info("MIDI input gone: %s", port)
                self._inputs.lost(time.monotonic(), port)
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
