"""The ports that a MIDI system has, and which of them are open."""

from collections.abc import Collection, Mapping

from engine.devices.midi import names
from engine.devices.midi.system import MidiSystem
from engine.midi.surfaces.profile import Profile
from engine.midi.wiring import Wiring, wired
from engine.model.midi import MidiConfig
from engine.protocol.midi_state import MidiInfo, Port

_REFUSED = "in use elsewhere"  # Windows gives a port to one program at a time


class PortTable:
    """Call `rewire` whenever the system reports that a port has come or gone."""

    def __init__(self, system: MidiSystem, own: tuple[str, str], *, enabled: bool) -> None:
        self.system, self.enabled = system, enabled
        self.wiring, self.info = Wiring(), MidiInfo()
        self.open_in = self.open_out = frozenset[str]()
        self.heard = frozenset[str]()  # the open inputs, and those that come through our own
        self._own = own

    def look(self) -> None:
        """Returns when the ports that are there have been found and opened."""
        if self.enabled:
            self.system.look()
            self.system.settle()

    def rewire(
        self, config: MidiConfig, profiles: Mapping[str, Profile], sound_ports: Collection[str]
    ) -> None:
        """Works out what should be open. `connect` then asks for that."""
        heard, sending = self.system.inputs, self.system.outputs
        ins, outs = (sorted({*s.listed} - {*self._own} | s.open) for s in (heard, sending))
        wiring = self.wiring = wired(config, (ins, outs), self._own, profiles, sound_ports)
        self.open_in, self.open_out = heard.open & frozenset(wiring.inputs), sending.open
        notes = {port: profile.name for port, profile in wiring.inputs.items() if profile}
        lit = {name: notes[port] for port, name in wiring.lights.items()}
        self.heard = self.open_in | heard.patched
        notes |= dict.fromkeys(heard.patched - self.open_in, f"through {self._own[0]}")
        notes |= dict.fromkeys(heard.refused, _REFUSED)
        lit |= dict.fromkeys(sending.refused, _REFUSED)
        self.info = MidiInfo(
            heard.system,
            heard.problem if self.enabled else "it is switched off",
            _listed(ins, self.heard, notes, [e.port for e in config.inputs if e.enabled]),
            _listed(outs, self.open_out, lit, [e.port for e in config.outputs]),
        )

    def connect(self) -> None:
        self.system.connect(self.wiring.inputs, self.wiring.all_outputs)


def _listed(
    there: list[str], on: frozenset[str], notes: Mapping[str, str], wanted: list[str]
) -> tuple[Port, ...]:
    return (
        *(Port(name, "on" if name in on else "off", notes.get(name, "")) for name in there),
        *(Port(part, "absent") for part in wanted if not names.matching(part, there)),
    )
