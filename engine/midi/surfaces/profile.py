"""Controller profiles: the built-in ones, and the user's own in the config folder."""

import re
from dataclasses import dataclass
from pathlib import Path

import msgspec

from engine.commands import words
from engine.devices.midi import names
from engine.model.errors import UserError, quoted, unknown
from engine.model.names import folded
from engine.storage import files, folders, toml

BUILT_IN = Path(__file__).parent / "profiles"
SIZE = 8  # pads along each side
COLOURS = ("off", "dim", "soft", "on", "playhead", "selected", "playing", "queued", "muted", "solo")

ControlId = tuple[str, int]  # cc or note, and its number
Colour = tuple[int, int]  # a channel from 0, and a value


class WindowsPort(msgspec.Struct, forbid_unknown_fields=True, frozen=True):
    """Windows names a device's ports alike, and tells them apart only by number."""

    device: str
    port: int = 1


class _File(msgspec.Struct, forbid_unknown_fields=True):
    ports: list[str]
    pads: list[list[int]]
    colours: dict[str, tuple[int, int]]
    button_colours: dict[str, tuple[int, int]] = {}
    buttons: dict[str, str] = {}
    faders: dict[str, str] = {}
    start: str = ""
    end: str = ""
    windows: WindowsPort | None = None


@dataclass(frozen=True)
class Profile:
    name: str
    ports: tuple[str, ...]  # parts of the names that it goes by
    pads: tuple[ControlId, ...]  # row by row, from the top left
    colours: dict[str, Colour]
    button_colours: dict[str, Colour]
    buttons: dict[ControlId, str]
    faders: dict[ControlId, str]
    start: bytes
    end: bytes
    windows: WindowsPort | None = None

    def fits(self, port: str) -> bool:
        if names.ON_WINDOWS and self.windows:
            device, number = names.on_windows(port)
            if folded(device) == folded(self.windows.device):
                return number == self.windows.port
        return any(folded(part) in folded(port) for part in self.ports)


def load_profiles() -> tuple[dict[str, Profile], list[str]]:
    """The user's come first, and stand in for any of the same name. A bad one is named."""
    profiles: dict[str, Profile] = {}
    faults = []
    for folder in (folders.config() / "controllers", BUILT_IN):
        for path in sorted(folder.glob("*.[tT][oO][mM][lL]")):
            try:
                profiles.setdefault(path.stem.lower(), read_profile(path))
            except UserError as error:
                faults.append(str(error))
    return profiles, faults


def read_profile(path: Path) -> Profile:
    with files.about(path, "use the controller profile"):
        file = toml.read_toml(path, _File)
        pads = tuple(_control(f"note {note}") for row in file.pads for note in row)
        if [len(row) for row in file.pads] != [SIZE] * SIZE or len(set(pads)) != len(pads):
            raise UserError(f"pads must be {SIZE} rows of {SIZE} different notes")
        if missing := [name for name in COLOURS if name not in file.colours]:
            raise UserError(f"the colour {missing[0]} is missing")
        for target in (*file.buttons.values(), *file.faders.values()):
            words.split(target)
        colours = _colours(file.colours)
        return Profile(
            path.stem.lower(),
            tuple(part for part in file.ports if part.strip()),
            pads,
            colours,
            colours | _colours(file.button_colours),
            {_control(key): does.strip() for key, does in file.buttons.items()},
            {_control(key): target for key, target in file.faders.items()},
            _sysex("start", file.start),
            _sysex("end", file.end),
            file.windows,
        )


def _control(word: str) -> ControlId:
    match = re.fullmatch(r"(cc|note) +([0-9]{1,3})", word.strip())
    if not match or int(match[2]) > 127:
        raise UserError(f"{quoted(word)} must be cc or note, and a number from 0 to 127")
    return match[1], int(match[2])


def _colours(table: dict[str, tuple[int, int]]) -> dict[str, Colour]:
    for name, (channel, value) in table.items():
        if name not in COLOURS:
            raise unknown("colour", name, COLOURS)
        if not (1 <= channel <= 16 and 0 <= value <= 127):
            raise UserError(f"{name} must be a channel from 1 to 16 and a value from 0 to 127")
    return {name: (channel - 1, value) for name, (channel, value) in table.items()}


def _sysex(name: str, text: str) -> bytes:
    if text and not re.fullmatch(r"F0( +[0-7][0-9A-F])* +F7", text.strip().upper()):
        raise UserError(f"{name} must be a SysEx message in hex, from F0 to F7")
    return bytes.fromhex(text)
