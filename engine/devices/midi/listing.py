"""The MIDI ports of each system, for a process with no rig; and which system a rig should use."""

import os
import sys
from contextlib import closing, suppress
from functools import cache

from engine.devices.jack import library
from engine.devices.jack.client import JackError
from engine.devices.jack.connection import JackConnection
from engine.devices.jack.devices import brief_client, midi_ports
from engine.devices.midi import rtmidi_ports
from engine.devices.midi.rtmidi_ports import SYSTEM, RtMidiPorts
from engine.model.errors import UserError

_ALSA_SEQUENCER = "/dev/snd/seq"


def ports() -> dict[str, tuple[list[str], list[str]]]:
    """The input and output ports of each MIDI system that is running."""
    found = {}
    with (
        suppress(UserError),
        closing(RtMidiPorts(None)) as outs,
        closing(RtMidiPorts(lambda port, message: None)) as ins,
    ):
        found[SYSTEM] = list(ins.listed()), list(outs.listed())
    with suppress(JackError), closing(brief_client()) as client:
        found["jack"] = [*midi_ports(client, inputs=True)], [*midi_ports(client, inputs=False)]
    return found


@cache
def rtmidi_problem() -> str | None:
    """Why python-rtmidi cannot be used, and the fix."""
    try:
        rtmidi_ports.library()
    except UserError as error:
        return str(error)
    return None


def has_native_system() -> bool:
    """Whether there is any for rtmidi to use."""
    return sys.platform != "linux" or os.access(_ALSA_SEQUENCER, os.R_OK | os.W_OK)


def should_use_jack(api: str, jack: JackConnection) -> bool:
    """With `auto` it should, unless that would put the machine's MIDI hardware out of reach.

    PipeWire offers the hardware as JACK ports. A plain server does so only through a bridge.
    """
    if api != "auto":
        return api == "jack"
    if not has_native_system():
        return library.load() is not None
    with suppress(JackError):
        if client := jack.open():
            return bool(client.ports(library.MIDI, library.IS_PHYSICAL) or rtmidi_problem())
    return False
