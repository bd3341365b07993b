"""JACK's clients as audio devices, described as PortAudio describes its own; and its MIDI ports."""

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import closing, suppress
from typing import Any

from engine.devices.jack import library
from engine.devices.jack.client import JackClient, JackError
from engine.devices.jack.library import AUDIO, IS_INPUT, IS_OUTPUT, IS_PHYSICAL, MIDI
from engine.devices.midi import names

API = "JACK Audio Connection Kit"
SYSTEM = "system"  # the hardware's name in JACK; on PipeWire it stands for the default device

# A rig's end of a connection.
_LINK = re.compile(rf"{names.LINK}|{names.OURS}.*:link_(in|out)_\d+$")
_TWIN = re.compile(r"-\d+$")  # PipeWire numbers the ports of a second card of one name
_PLACEHOLDER = "Dummy Output"  # the sink that a desktop makes up while it has no other


def listed(client: JackClient, *, inputs: bool) -> list[dict[str, Any]]:
    """The default comes first. Each has its `ports`, and no `index` yet."""
    flags, rate = IS_OUTPUT if inputs else IS_INPUT, client.call("get_sample_rate")
    every, physical = client.ports(AUDIO, flags), client.ports(AUDIO, flags | IS_PHYSICAL)
    if on_pipewire := library.is_pipewire():
        # Its default comes first, and may be a filter or a Bluetooth link that is not physical.
        kind = "capture_" if inputs else "playback_"
        devices = [port for port in every if f":{kind}" in port and _PLACEHOLDER not in port]
    else:
        devices = physical
    by_client = _by_client(dict.fromkeys([*devices, *every]), on_pipewire=on_pipewire)
    found = []
    for name, all_ports in by_client.items():
        # A card's source shares its name with its sink, whose monitors carry our own sound.
        ports = [port for port in all_ports if port in devices] if on_pipewire else []
        only_by_name, ports = on_pipewire and not ports, ports or all_ports
        found.append(
            {
                "name": name,
                "api": API,
                "id": f"{name}:{_TWIN.sub('', ports[0].rpartition(':')[2])}",
                "ports": ports,
                "preferred": ports[:1] == devices[:1],
                "only_by_name": only_by_name,
                "max_input_channels": len(ports) if inputs else 0,
                "max_output_channels": 0 if inputs else len(ports),
                "default_samplerate": rate,
            }
        )
    # A rig is no device: it would be fed its own sound.
    return [info for info in found if not info["name"].startswith(names.OURS)]


def _by_client(ports: Iterable[str], *, on_pipewire: bool) -> dict[str, list[str]]:
    """PipeWire's clients may have colons in their names, and jackd's ports may."""
    found = defaultdict(list)
    for port in ports:
        name = port.rpartition(":")[0] if on_pipewire else port.partition(":")[0]
        found[f"{name} #2" if on_pipewire and _TWIN.search(port) else name].append(port)
    return found


def find(client: JackClient | None, *, inputs: bool) -> list[dict[str, Any]]:
    """With no client, it opens one for a moment. With no server, there are none."""
    with suppress(JackError):
        if client:
            return listed(client, inputs=inputs)
        with closing(brief_client()) as brief:
            return listed(brief, inputs=inputs)
    return []


def midi_ports(client: JackClient, *, inputs: bool) -> dict[str, str]:
    """The ports that we could listen or send to: JACK's names, by ours."""
    found = client.ports(MIDI, IS_OUTPUT if inputs else IS_INPUT)
    return names.steady(name for name in found if not _LINK.match(name))


def brief_client() -> JackClient:
    return JackClient(names.link())
