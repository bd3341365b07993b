"""Which ports are connected to which. rtmidi does not tell, so the systems are asked directly."""

import ctypes
import re
from collections import defaultdict
from itertools import count, takewhile
from pathlib import Path

from engine.devices.midi import names

_ALSA_TABLE = Path("/proc/asound/seq/clients")
_NO_START_SERVER = 1


class Cables:
    """Names are the system's own, as rtmidi lists them."""

    def peers(self, port: str) -> list[str] | None:
        """What a port is connected to, or None if that cannot be told."""
        return None

    def look(self) -> None:
        pass

    def close(self) -> None:
        pass


class JackCables(Cables):
    def __init__(self, extension: str) -> None:
        """It goes through rtmidi's extension module, whose wheel brings a JACK library along."""
        jack, pointer = ctypes.CDLL(extension), ctypes.c_void_p
        jack.jack_client_open.restype = jack.jack_port_by_name.restype = pointer
        jack.jack_port_get_all_connections.restype = ctypes.POINTER(ctypes.c_char_p)
        self._jack = jack
        self._client = pointer(jack.jack_client_open(names.link().encode(), _NO_START_SERVER, None))
        if not self._client:
            raise OSError("JACK takes no more clients")

    def peers(self, port: str) -> list[str] | None:
        jack = self._jack
        if not (handle := ctypes.c_void_p(jack.jack_port_by_name(self._client, port.encode()))):
            return None
        if not (array := jack.jack_port_get_all_connections(self._client, handle)):
            return []
        found = [
            name.decode(errors="replace") for name in takewhile(bool, (array[n] for n in count()))
        ]
        jack.jack_free(array)
        return found

    def close(self) -> None:
        self._jack.jack_client_close(self._client)


class AlsaCables(Cables):
    def __init__(self, table: Path = _ALSA_TABLE) -> None:
        self._table = table
        self._peers: dict[str, list[str]] = {}

    def peers(self, port: str) -> list[str] | None:
        return self._peers.get(port)

    def look(self) -> None:
        try:
            lines = self._table.read_text(errors="replace").splitlines()
        except OSError:  # a container may hide it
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
