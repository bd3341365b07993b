"""The audio devices of JACK and of PortAudio, and which of them a name means."""

import re
from contextlib import suppress
from typing import Any

from engine.devices import portaudio
from engine.devices.jack import devices as jack_devices
from engine.devices.jack.client import JackClient
from engine.model.errors import UserError, quoted
from engine.model.names import folded

DeviceInfo = dict[str, Any]  # as sounddevice gives it, with `api` and `preferred`


def outputs(client: JackClient | None = None) -> list[DeviceInfo]:
    """The likeliest comes first: whoever runs a JACK server wants it used."""
    if not (found := _devices(client, inputs=False)):
        raise UserError("no audio device was found. Plug one in, or start JACK or PipeWire")
    return found


def inputs(client: JackClient | None = None) -> list[DeviceInfo]:
    return _devices(client, inputs=True)


def _devices(client: JackClient | None, *, inputs: bool) -> list[DeviceInfo]:
    """JACK's are numbered after PortAudio's, so that those keep their numbers."""
    on_jack, others, first = jack_devices.find(client, inputs=inputs), [], 0
    with suppress(*[UserError] * bool(on_jack)):  # JACK needs no PortAudio
        others, first = portaudio.devices(inputs=inputs), len(portaudio.library().query_devices())
    return [*({**info, "index": first + n} for n, info in enumerate(on_jack)), *others]


def is_jack(info: DeviceInfo) -> bool:
    """Whether it is reached through the rig's own client."""
    return "ports" in info


def matching(found: list[DeviceInfo], wanted: str) -> list[DeviceInfo]:
    """The outputs that a number, a name or part of one may mean. With none, the usual ones."""
    if not wanted:
        return [info for info in found if info["preferred"]] or found
    if not (meant := named(found, wanted)):
        raise UserError(f"no audio device matches {quoted(wanted)}. Run: stepdeck devices")
    return meant


def matching_input(found: list[DeviceInfo], wanted: str, output: DeviceInfo) -> DeviceInfo:
    """With no name, the input that goes best with an output."""
    if not found:
        raise UserError("no audio input was found. Plug one in, or record a strip or the master")
    ranked = sorted(found, key=lambda i: (i["api"] != output["api"], i["name"] != output["name"]))
    if not (meant := named(ranked, wanted)):
        names = ", ".join(quoted(info["name"]) for info in ranked)
        raise UserError(f"no audio input matches {quoted(wanted)}; choose from {names}")
    return meant[0]


def named(found: list[DeviceInfo], wanted: str) -> list[DeviceInfo]:
    """The devices with a number or a name, or else with that in their names."""
    exact = [info for info in found if wanted in (info["name"], str(info["index"]))]
    if not exact and wanted == jack_devices.SYSTEM:
        exact = [info for info in found if is_jack(info) and info["preferred"]]
    if exact or wanted.isdecimal():
        return exact
    return [info for info in found if folded(lasting_name(wanted)) in folded(info["name"])]


def lasting_name(name: str) -> str:
    """Without ALSA's card number, which may change when the card is plugged in again."""
    return re.sub(r"(?<=.) \(hw:\d+,\d+\)$", "", name)
