"""The two port processes, and the ports that they have open."""

from collections.abc import Callable, Collection, Mapping

from engine.devices.midi import names
from engine.devices.midi.process import PortProcess
from engine.devices.midi.talk import Packet
from engine.midi.surfaces.profile import Profile
from engine.midi.wiring import Wiring, wired
from engine.model.midi import MidiConfig
from engine.protocol.midi_state import MidiInfo, Port


class Ports:
    """`on_status` is called whenever a port comes or goes, and should lead to `rewire`."""

    def __init__(
        self,
        api: str,
        rig: str | None,
        on_status: Callable[[], None],
        on_packets: Callable[[list[Packet]], None],
    ) -> None:
        self.wiring, self.info = Wiring(), MidiInfo()
        self.open_in = self.open_out = frozenset[str]()
        self.heard = frozenset[str]()  # the open inputs, and those that come through our own
        self._api = api
        self._virtual = names.virtual(rig, "In"), names.virtual(rig, "Out")
        self._listener = PortProcess("listener", api, self._virtual[0], on_status, on_packets)
        self._sender = PortProcess("sender", api, self._virtual[1], on_status)
        self.send = self._sender.send

    def look(self) -> None:
        """Returns when the ports that are there have been found and opened."""
        if self._api != "none":
            self._listener.start()
        self._listener.look()
        self._sender.look()
        self.settle()

    def settle(self) -> None:
        self._listener.settle()
        self._sender.settle()

    def close(self) -> None:
        self._sender.close()
        self._listener.close()

    def rewire(
        self, config: MidiConfig, profiles: Mapping[str, Profile], sound_ports: Collection[str]
    ) -> None:
        """Works out what should be open. `connect` then asks for that."""
        heard, sending = self._listener.status, self._sender.status
        ins, outs = (sorted({*s.listed} - {*self._virtual} | s.open) for s in (heard, sending))
        wiring = self.wiring = wired(config, (ins, outs), self._virtual, profiles, sound_ports)
        self.open_in, self.open_out = heard.open & frozenset(wiring.inputs), sending.open
        notes = {port: profile.name for port, profile in wiring.inputs.items() if profile}
        lit = {name: notes[port] for port, name in wiring.lights.items()}
        self.heard = self.open_in | heard.patched
        notes |= dict.fromkeys(heard.patched - self.open_in, f"through {self._virtual[0]}")
        self.info = MidiInfo(
            heard.system,
            "it is switched off" if self._api == "none" else heard.problem,
            _listed(ins, self.heard, notes, [e.port for e in config.inputs if e.enabled]),
            _listed(outs, self.open_out, lit, [e.port for e in config.outputs]),
        )

    def connect(self) -> None:
        if self.info.system:
            self._sender.start()
        self._listener.connect(self.wiring.inputs)
        self._sender.connect(self.wiring.all_outputs)


def _listed(
    there: list[str], on: frozenset[str], notes: Mapping[str, str], wanted: list[str]
) -> tuple[Port, ...]:
    return (
        *(Port(name, "on" if name in on else "off", notes.get(name, "")) for name in there),
        *(Port(part, "absent") for part in wanted if not names.matching(part, there)),
    )
