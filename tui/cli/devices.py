"""`stepdeck devices`."""

import os
from contextlib import suppress
from pathlib import Path

from engine.devices import listing
from engine.devices.listing import DeviceInfo
from engine.devices.midi.listing import ports, rtmidi_problem
from engine.devices.midi.messages import NO_SYSTEM
from engine.model.errors import UserError
from engine.model.names import printable
from tui.cli.library_log import library_output_to
from tui.wording import counted


def list_devices() -> None:
    with library_output_to(Path(os.devnull)):
        for title, describe in (
            ("Audio outputs", _outputs),
            ("Audio inputs", _inputs),
            ("MIDI ports", _midi),
        ):
            try:
                lines = describe()
            except UserError as error:
                lines = [f"none: {error}"]
            print(title, *(f"  {printable(line)}" for line in lines), sep="\n")


def _outputs() -> list[str]:
    found = listing.outputs()
    cautions = dict.fromkeys(info["caution"] for info in found if "caution" in info)
    return [*_lines(found, "output", _default_output(found)), *cautions]


def _inputs() -> list[str]:
    found, default = listing.inputs(), None
    with suppress(UserError):
        if output := _default_output(listing.outputs()):
            default = listing.matching_input(found, "", output)
    return _lines(found, "input", default) or ["none"]


def _default_output(found: list[DeviceInfo]) -> DeviceInfo | None:
    with suppress(UserError):
        return listing.matching(found, "")[0]
    return None


def _lines(found: list[DeviceInfo], way: str, default: DeviceInfo | None) -> list[str]:
    return [
        f"{info['index']:>2}  {info['name']}  ({info['api']}, "
        f"{counted(info[f'max_{way}_channels'], 'channel')}, {info['default_samplerate']:g} Hz)"
        f"{'  default' * (info is default)}"
        for info in found
    ]


def _midi() -> list[str]:
    systems = ports()
    lines = [
        f"{direction}  {name}  ({system})"
        for system, both in systems.items()
        for direction, names in zip(("in ", "out"), both, strict=True)
        for name in names
    ]
    if problem := rtmidi_problem():
        return [*lines, problem]
    return lines or ["none" if systems else f"none: {NO_SYSTEM}"]
