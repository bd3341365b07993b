"""rtmidi itself. Only the child processes and `stepdeck devices` use this."""

import select
import sys
from collections.abc import Callable, Collection
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from engine.devices.midi import names
from engine.model.errors import UserError

_APIS = {"alsa": "LINUX_ALSA", "jack": "UNIX_JACK"} if sys.platform == "linux" else {}
_QUEUE = 8192  # messages that an input holds between two looks
_FAULTS = (OSError, RuntimeError, ValueError)  # all of rtmidi's errors are one of these


def systems(api: str = "auto") -> list[str]:
    return [name for name in _APIS if api in ("auto", name)] if _APIS else ["system"]


class Ports:
    """The ports of one direction on one system. Making it raises UserError if that is not there."""

    def __init__(self, system: str, *, inputs: bool) -> None:
        try:
            import rtmidi
        except ImportError as error:
            raise UserError(f"python-rtmidi cannot be loaded ({error})") from None
        api = getattr(rtmidi, f"API_{_APIS.get(system, 'UNSPECIFIED')}")
        self.system, self._inputs = system, inputs
        self._client: Callable[[str], Any] = lambda name: (
            rtmidi.MidiIn(api, name, _QUEUE) if inputs else rtmidi.MidiOut(api, name)
        )
        self.open: dict[str, Any] = {}
        self._opened_as: dict[str, str] = {}
        try:
            # Asked for a system that it was built without, rtmidi quietly takes another.
            if system in _APIS and api not in rtmidi.get_compiled_api():
                raise OSError
            self._lister = self._client(names.LINK)
            self._lister.get_ports()
        except _FAULTS:
            raise UserError("no MIDI system is running") from None

    def listed(self) -> dict[str, str]:
        raw = (name for name in self._lister.get_ports() if not name.startswith(names.LINK))
        return names.steady(raw)

    def offer(self, name: str) -> None:
        """Makes a port that other programs can connect to."""
        with suppress(*_FAULTS):
            port = self._client(name)
            port.open_virtual_port(name)
            self._keep(name, port)

    def connect(self, wanted: Collection[str], before_close: Callable[[str], None]) -> list[str]:
        """Opens and closes ports to match, and returns the names of all that there are."""
        listed = self.listed()
        for name, raw in list(self._opened_as.items()):
            if name not in wanted or listed.get(name) != raw:
                if listed.get(name) == raw:
                    before_close(name)
                del self._opened_as[name]
                self.open.pop(name).delete()  # leaked clients would exhaust ALSA
        for name in wanted:
            if name in listed and name not in self.open:
                self._connect(name, listed[name])
        return list(listed)

    def close(self) -> None:
        """A JACK client that just vanishes holds up all the others."""
        for port in (*self.open.values(), self._lister):
            port.delete()

    def _connect(self, name: str, raw: str) -> None:
        with suppress(*_FAULTS):  # it is busy or has just gone; the next scan tries again
            port = self._client(names.LINK)
            try:
                port.open_port(port.get_ports().index(raw), "in" if self._inputs else "out")
            except _FAULTS:
                port.delete()
                raise
            self._opened_as[name] = raw
            self._keep(name, port)

    def _keep(self, name: str, port: Any) -> None:
        if self._inputs:
            port.ignore_types(sysex=True, timing=False, active_sense=True)
        self.open[name] = port

    @property
    def dead(self) -> bool:
        """rtmidi goes on listing the ports of a JACK server that has died. But the only sockets
        in this process are JACK's, and those hang up."""
        if self.system != "jack":
            return False
        sockets = select.poll()
        for descriptor in Path("/proc/self/fd").iterdir():
            with suppress(OSError):
                if descriptor.is_socket():
                    sockets.register(int(descriptor.name), select.POLLHUP)
        return any(events & select.POLLHUP for _, events in sockets.poll(0))


def ports() -> dict[str, tuple[list[str], list[str]]]:
    """The input and output ports of each MIDI system that is running."""
    found = {}
    for system in systems():
        with (
            suppress(UserError),
            closing(Ports(system, inputs=True)) as ins,
            closing(Ports(system, inputs=False)) as outs,
        ):
            found[system] = list(ins.listed()), list(outs.listed())
    return found
