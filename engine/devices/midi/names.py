"""Port names that stay the same when a device is plugged in again."""

import os
import re
from collections import Counter
from collections.abc import Collection, Iterable

from engine.model.names import folded, printable

OURS = "Stepdeck"
LINK = f"{OURS} link"  # the clients through which we reach other ports

# ALSA ends a name with client and port numbers; a2jmidid and PipeWire put one in brackets; and
# JACK numbers the clients of one name as they come.
_NUMBERS = re.compile(r" \d+:\d+$| \[\d+\]|-0\d(?=:)")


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
        plain = printable(_NUMBERS.sub("", name)).strip()
        client, colon, port = plain.partition(":")
        if colon and folded(port).startswith(folded(client)):
            plain = port
        seen[plain] += 1
        names[plain if seen[plain] == 1 else f"{plain} #{seen[plain]}"] = name
    return names


def matching(part: str, names: Collection[str]) -> str | None:
    """The port that is called that, or else the first whose name holds it."""
    wanted = folded(next(iter(steady([part]))))
    holding = [name for name in sorted(names) if wanted in folded(name)]
    if wanted and "#" not in wanted:  # the second of two twins must be asked for as that
        holding = [name for name in holding if not re.search(r" #\d+$", name)]
    return next((name for name in holding if folded(name) == wanted), next(iter(holding), None))
