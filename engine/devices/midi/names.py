"""Port names that stay the same when a device is plugged in again."""

import os
import re
import sys
from collections import Counter
from collections.abc import Collection, Iterable, Mapping

from engine.model.names import folded, printable

OURS = "Stepdeck"
LINK = f"{OURS} link"  # the clients through which we reach other ports

# ALSA ends a name with client and port numbers; a2jmidid and PipeWire put one in brackets; and
# JACK numbers the clients of one name as they come.
_NUMBERS = re.compile(r" \d+:\d+$| \[\d+\]|-0\d(?=:)")
# On Windows rtmidi ends a name with its place in the list, and the system starts it with a number
# for each further socket that the device has been in. A device's second port is `MIDIIN2 (NAME)`.
ON_WINDOWS = sys.platform == "win32"
_WINDOWS_NUMBERS = re.compile(r" \d+$|(?<![^(])\d+- ")
_WINDOWS_PORT = re.compile(r"MIDI(?:IN|OUT)(\d+) \((.*?)\)?")  # a long one is cut short
_TWIN = re.compile(r" #\d+$")


def link() -> str:
    """A name for each process, since JACK fails two clients of one name that open together."""
    return f"{LINK} {os.getpid()}"


def client(rig: str | None) -> str:
    return f"{OURS} {rig}" if rig else OURS


def own_ports(rig: str | None) -> tuple[str, str]:
    """The input and the output that other programs can connect to."""
    return f"{client(rig)} In", f"{client(rig)} Out"


def steady(raw: Iterable[str]) -> dict[str, str]:
    """The system's names, by ours. A second device of one kind gets #2."""
    seen, names = Counter[str](), {}
    for name in raw:
        plain = _plain(_WINDOWS_NUMBERS.sub("", name) if ON_WINDOWS else name)
        seen[plain] += 1
        names[plain if seen[plain] == 1 else f"{plain} #{seen[plain]}"] = name
    return names


def _plain(name: str) -> str:
    plain = printable(_NUMBERS.sub("", name)).strip()
    client, colon, port = plain.partition(":")
    return port if colon and folded(port).startswith(folded(client)) else plain


def identity(name: str, listed: Mapping[str, str]) -> object:
    """A value that changes when a name, as `steady` gives it, has come to mean another port.

    On Windows every port is renumbered when an earlier one goes, which matters only among twins.
    """
    if not ON_WINDOWS or name not in listed:
        return listed.get(name)
    return sum(_TWIN.sub("", other) == _TWIN.sub("", name) for other in listed)


def on_windows(name: str) -> tuple[str, int]:
    """The device that a port belongs to, and which of its ports it is, from 1."""
    plain = _TWIN.sub("", name)
    later = _WINDOWS_PORT.fullmatch(plain)
    return (later[2], int(later[1])) if later else (plain, 1)


def matching(part: str, names: Collection[str]) -> str | None:
    """The port that is called that, or else the first whose name holds it."""
    wanted = folded(_plain(part))
    holding = [name for name in sorted(names) if wanted in folded(name)]
    if wanted and "#" not in wanted:  # the second of two twins must be asked for as that
        holding = [name for name in holding if not _TWIN.search(name)]
    if ON_WINDOWS and not holding:  # it may have been stored with its numbers
        wanted = folded(_WINDOWS_NUMBERS.sub("", part))
        holding = [name for name in names if folded(name) == wanted]
    return next((name for name in holding if folded(name) == wanted), next(iter(holding), None))
