"""`stepdeck devices`."""

import os
from pathlib import Path

from engine.devices import listing
from engine.devices.midi.listing import ports
from engine.devices.midi.messages import NO_SYSTEM
from engine.model.errors import UserError
from engine.model.names import printable
from tui.cli.library_log import library_output_to


def list_devices() -> None:
    with library_output_to(Path(os.devnull)):
        for title, describe in (("Audio outputs", _audio), ("MIDI ports", _midi)):
            try:
                lines = describe()
            except UserError as error:
                lines = [f"none: {error}"]
            print(title, *(f"  {printable(line)}" for line in lines), sep="\n")


def _audio() -> list[str]:
    return [
        f"{info['index']:>2}  {info['name']}  ({info['api']}, {info['max_output_channels']} "
        f"channels, {info['default_samplerate']:g} Hz){'' if place else '  default'}"
        for place, info in enumerate(listing.outputs())
    ]


def _midi() -> list[str]:
    systems = ports()
    lines = [
        f"{direction}  {name}  ({system})"
        for system, both in systems.items()
        for direction, names in zip(("in ", "out"), both, strict=True)
        for name in names
    ]
    return lines or ["none" if systems else f"none: {NO_SYSTEM}"]
