"""JACK's clients as audio devices, described as PortAudio describes its own; and its MIDI ports."""

import re
from collections import defaultdict
from contextlib import closing, suppress
from typing import Any

from engine.devices.jack.client import JackClient, JackError
from engine.devices.jack.library import AUDIO, IS_INPUT, IS_OUTPUT, IS_PHYSICAL, MIDI
from engine.devices.midi import names

API = "JACK Audio Connection Kit"
SYSTEM = "system"  # the hardware's name in JACK; on PipeWire it stands for the default device

_LINK = re.compile(
    rf"{names.LINK}|{names.OURS}.*:link_(in|out)_\d+$"
)  # a rig's end of a connection


def listed(client: JackClient, *, inputs: bool) -> list[dict[str, Any]]:
    """The default comes first. Each has its `ports`, and no `index` yet."""
    flags = IS_OUTPUT if inputs else IS_INPUT
    physical, by_client = client.ports(AUDIO, flags | IS_PHYSICAL), defaultdict(list)
    for port in dict.fromkeys([*physical, *client.ports(AUDIO, flags)]):
        by_client[port.partition(":")[0]].append(port)
    rate = client.call("get_sample_rate")
    return [
        {
            "name": name,
            "api": API,
            "ports": ports,
            "preferred": ports[:1] == physical[:1],
            "max_input_channels": len(ports) if inputs else 0,
            "max_output_channels": 0 if inputs else len(ports),
            "default_samplerate": rate,
        }
        for name, ports in by_client.items()
        if not name.startswith(names.OURS)  # a rig is no device: it would be fed its own sound
    ]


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
