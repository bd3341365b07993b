"""Which ALSA ports are connected to which. rtmidi does not tell, so the kernel's table is read."""

import re
from collections import defaultdict
from pathlib import Path

_ALSA_TABLE = Path("/proc/asound/seq/clients")


class AlsaConnections:
    """Names are the system's own, as rtmidi lists them."""

    def __init__(self, table: Path = _ALSA_TABLE) -> None:
        self._table = table
        self._peers: dict[str, list[str]] = {}

    def peers(self, port: str) -> list[str] | None:
        """What a port is connected to, or None if that cannot be told."""
        return self._peers.get(port)

    def look(self) -> None:
        try:
            lines = self._table.read_text(errors="replace").splitlines()
        except OSError:  # only Linux has it, and a container may hide it
            lines = []
        named: dict[str, str] = {}  # by address, like the next
        joined = defaultdict[str, list[str]](list)
        number = client = address = ""
        for line in lines:
            if found := re.match(r'Client +(\d+) : "(.*)" \[', line):
                number, client = found.groups()
            elif found := re.match(r' +Port +(\d+) : "(.*)" \(', line):
                address = f"{number}:{found[1]}"
                named[address] = f"{client}:{found[2]} {address}"
            elif re.match(r" +Connect(ing To|ed From): ", line):
                joined[address] += re.findall(r"\d+:\d+", line)
        self._peers = {
            name: [named[other] for other in joined[key] if other in named]
            for key, name in named.items()
        }
