"""The audio devices of JACK, PipeWire and PortAudio, and which of them a name means."""

import re
from contextlib import suppress
from typing import Any

from engine.devices import packages, pipewire, portaudio
from engine.devices.jack import devices as jack_devices
from engine.devices.jack import library
from engine.devices.jack.client import JackClient
from engine.model.errors import UserError, quoted
from engine.model.names import folded

# As sounddevice gives it, with `api` and `preferred`. Some also have `aliases`, an `id` that lasts
# through a replug, a `caution` for the user, or `only_by_name`: never chosen automatically.
DeviceInfo = dict[str, Any]

_DEFAULT = "default"  # ALSA's


def outputs(client: JackClient | None = None) -> list[DeviceInfo]:
    """The likeliest comes first: whoever runs a JACK server wants it used."""
    if not (found := _devices(client, inputs=False)):
        raise _no_output()
    return found


def inputs(client: JackClient | None = None) -> list[DeviceInfo]:
    return _devices(client, inputs=True)


def _devices(client: JackClient | None, *, inputs: bool) -> list[DeviceInfo]:
    """A server's are numbered after PortAudio's, so that those keep their numbers."""
    on_jack, others, first = jack_devices.find(client, inputs=inputs), [], 0
    with suppress(*[UserError] * bool(on_jack)):  # JACK needs no PortAudio
        others, first = portaudio.devices(inputs=inputs), len(portaudio.library().query_devices())
    if on_jack and library.is_pipewire():
        on_jack = _default_first(on_jack, inputs=inputs)
        return _in_place_of_plugin(_numbered(on_jack, first), others)
    return [*_numbered(on_jack, first), *_with_nodes(others, first + len(on_jack), inputs=inputs)]


def _default_first(on_jack: list[DeviceInfo], *, inputs: bool) -> list[DeviceInfo]:
    """PipeWire's JACK library puts its default first, unless that is a virtual source."""
    with suppress(pipewire.UnlistedError):
        default = [node["name"] for node in pipewire.nodes(inputs=inputs)[:1]] if inputs else []
        if chosen := next((info for info in on_jack if info["name"] in default), None):
            rest = ({**info, "preferred": False} for info in on_jack if info is not chosen)
            return [{**chosen, "preferred": True}, *rest]
    return on_jack


def _with_nodes(others: list[DeviceInfo], first: int, *, inputs: bool) -> list[DeviceInfo]:
    """PortAudio's devices, with PipeWire's sinks or sources if they can be reached."""
    plugin = next((info for info in others if info["name"] == pipewire.PCM), None)
    try:
        nodes = pipewire.nodes(inputs=inputs)
    except pipewire.UnlistedError:
        return _cautioned(others, packages.PIPEWIRE_TOOLS) if plugin else others
    if not plugin:
        return _cautioned(others, packages.PIPEWIRE_ALSA) if nodes else others
    nodes = [{**n, "opens_as": plugin["index"], "preferred": n is nodes[0]} for n in nodes]
    return _in_place_of_plugin(_numbered(nodes, first), others)


def _cautioned(found: list[DeviceInfo], lacking: packages.Package) -> list[DeviceInfo]:
    text = f"PipeWire may move the sound to another output by itself. {packages.advice(lacking)}"
    names = _leading_to_pipewire(found)
    return [{**info, "caution": text} if info["name"] in names else info for info in found]


def _leading_to_pipewire(found: list[DeviceInfo]) -> tuple[str, ...]:
    on_default = any(info["name"] == _DEFAULT for info in found) and pipewire.is_alsas_default()
    return (pipewire.PCM, "pulse", _DEFAULT) if on_default else (pipewire.PCM,)


def _numbered(found: list[DeviceInfo], first: int) -> list[DeviceInfo]:
    return [{**info, "index": index} for index, info in enumerate(found, first)]


def _in_place_of_plugin(nodes: list[DeviceInfo], others: list[DeviceInfo]) -> list[DeviceInfo]:
    """PipeWire moves a stream on ALSA's `default` at will. That name goes to its default node."""
    names = _leading_to_pipewire(others)
    aliases = [str(i[key]) for i in others if i["name"] in names for key in ("name", "index")]
    nodes = [
        {**node, "aliases": [*node.get("aliases", ()), *aliases]} if node["preferred"] else node
        for node in nodes
    ]
    kept = [info for info in others if info["name"] not in names]
    ahead = [] if nodes and is_jack(nodes[0]) else [i for i in kept if i["name"] == _DEFAULT]
    return [*ahead, *nodes, *(info for info in kept if info not in ahead)]


def is_jack(info: DeviceInfo) -> bool:
    """Whether it is reached through the rig's own client."""
    return "ports" in info


def matching(found: list[DeviceInfo], wanted: str) -> list[DeviceInfo]:
    """The outputs that a number, a name or part of one may mean. With none, the usual ones."""
    if not wanted:
        if not (usual := [info for info in found if not info.get("only_by_name")]):
            raise _no_output()
        return [info for info in usual if info["preferred"]] or usual
    if not (meant := named(found, wanted)):
        raise UserError(f"no audio device matches {quoted(wanted)}. Run: stepdeck devices")
    return meant


def matching_input(found: list[DeviceInfo], wanted: str, output: DeviceInfo) -> DeviceInfo:
    """With no name, the input that goes best with an output."""
    if not (found := [info for info in found if wanted or not info.get("only_by_name")]):
        raise UserError("no audio input was found. Plug one in, or record a strip or the master")
    # On PipeWire the user has chosen a default of each kind, often on two cards.
    on_pipewire = output["api"] == pipewire.API or (is_jack(output) and library.is_pipewire())
    twin = None if on_pipewire and output["preferred"] else output["name"]
    ranked = sorted(found, key=lambda i: (i["api"] != output["api"], i["name"] != twin))
    if not (meant := named(ranked, wanted)):
        names = ", ".join(quoted(info["name"]) for info in ranked)
        raise UserError(f"no audio input matches {quoted(wanted)}; choose from {names}")
    return meant[0]


def named(found: list[DeviceInfo], wanted: str) -> list[DeviceInfo]:
    """The devices with a number or a name, or else with that in their names."""
    part = folded(lasting_name(wanted))
    exact = [info for info in found if wanted in (info["name"], str(info["index"]))] or [
        info
        for info in found
        if part in map(folded, (lasting_name(info["name"]), *info.get("aliases", ())))
    ]
    if not exact and wanted == jack_devices.SYSTEM:
        exact = [info for info in found if is_jack(info) and info["preferred"]]
    if exact or wanted.isdecimal() or part == _DEFAULT:  # `sysdefault` is a card, and no default
        return exact
    return [info for info in found if part in folded(info["name"])]


def lasting_name(name: str) -> str:
    """Without ALSA's card number, which may change when the card is plugged in again."""
    return re.sub(r"(?<=.) \(hw:\d+,\d+\)$", "", name)


class KnownDevice:
    """One that has been opened. It is found again after a replug, and no other is taken for it."""

    def __init__(self, info: DeviceInfo, among: list[DeviceInfo]) -> None:
        self.name: str = info["name"]
        self._identity = _identity(info)
        self._twins = {i["name"] for i in among if _identity(i) == self._identity} - {self.name}

    def among(self, found: list[DeviceInfo]) -> list[DeviceInfo]:
        return [i for i in found if _identity(i) == self._identity and i["name"] not in self._twins]


def _identity(info: DeviceInfo) -> tuple[str, str]:
    return info["api"], info.get("id") or lasting_name(info["name"])


def _no_output() -> UserError:
    if pipewire.sinks_now():
        advice = packages.advice(packages.PIPEWIRE_ALSA)
        return UserError(f"no audio device was found, since ALSA cannot reach PipeWire. {advice}")
    return UserError("no audio device was found. Plug one in, or start JACK or PipeWire")
