"""Which ports should be open, and what each is for."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from engine.devices.midi import names
from engine.devices.midi.names import matching
from engine.midi.surfaces.profile import Profile
from engine.model.midi import InputPortConfig, MidiConfig, OutputPortConfig
from engine.model.names import folded

NO_PROFILE = "off"

_NEVER_AUTOMATIC = (names.OURS, "Midi Through")  # what is sent to these comes straight back


@dataclass(frozen=True)
class Wiring:
    inputs: Mapping[str, Profile | None] = field(default_factory=dict)
    lights: Mapping[str, str] = field(default_factory=dict)  # a surface's output, by its input
    outputs: Mapping[str, OutputPortConfig] = field(
        default_factory=dict
    )  # they get clock and every sound
    named: Mapping[str, str] = field(default_factory=dict)  # outputs, by what sounds call them

    @property
    def all_outputs(self) -> set[str]:
        return {*self.outputs, *self.lights.values(), *self.named.values()}

    def ports_for(self, part: str) -> list[str]:
        if part:
            return [self.named[part]] if part in self.named else []
        return list(self.outputs)


def wired(
    config: MidiConfig,
    ports: tuple[Collection[str], Collection[str]],
    own: tuple[str, str],
    profiles: Mapping[str, Profile],
    sound_ports: Collection[str],
) -> Wiring:
    """`ports` and `virtual` are each an input's part and an output's."""
    ins, outs = ports
    entries = {matching(entry.port, ins): entry for entry in config.inputs}
    inputs: dict[str, Profile | None] = {}
    for name in ins:
        automatic = name == own[0] or (
            config.auto_connect and not name.startswith(_NEVER_AUTOMATIC)
        )
        entry = entries.get(name, InputPortConfig(name, enabled=automatic))
        if entry.enabled:
            fitting = next((each for each in profiles.values() if each.fits(name)), None)
            inputs[name] = profiles.get(folded(entry.profile)) if entry.profile else fitting
    lights = {name: _lights(name, p, outs) for name, p in inputs.items() if p}
    outputs = {own[1]: OutputPortConfig(own[1])} if own[1] in outs else {}
    outputs |= {port: entry for entry in config.outputs if (port := matching(entry.port, outs))}
    named = {part: port for part in sound_ports if part and (port := matching(part, outs))}
    return Wiring(inputs, {key: name for key, name in lights.items() if name}, outputs, named)


def _lights(port: str, profile: Profile, outs: Collection[str]) -> str | None:
    """Some systems give a device's two ports one name, and some do not."""
    if (same := port.replace("MIDIIN", "MIDIOUT", 1)) in outs:
        return same
    twin = port.partition(" #")[2]
    alike = [n for n in sorted(outs) if profile.fits(n) and n.partition(" #")[2] == twin]
    return alike[0] if alike else matching(port.partition(":")[0], outs)
