"""rtmidi itself. Only the child processes and `stepdeck devices` use this."""

import os
import select
import sys
import time
from collections.abc import Callable, Collection
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from engine.devices.midi import names
from engine.devices.midi.cables import AlsaCables, Cables, JackCables
from engine.model.errors import UserError

_APIS = {"alsa": "LINUX_ALSA", "jack": "UNIX_JACK"} if sys.platform == "linux" else {}
_QUEUE = 8192  # messages that an input holds between two looks
_FAULTS = (OSError, RuntimeError, ValueError)  # all of rtmidi's errors are one of these
_LISTINGS = 5  # tries, while ports are coming and going
_SETTLES_IN = 0.2  # seconds after which a connection that has been made must show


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
        self.patched = frozenset[str]()  # those that someone has connected to our own port
        self._opened_as: dict[str, tuple[str, float]] = {}  # the system's name, and when
        self._raw: list[str] = []
        self._own, self._end = "", f"{'in' if inputs else 'out'} {os.getpid()}"
        try:
            # Asked for a system that it was built without, rtmidi quietly takes another.
            if system in _APIS and api not in rtmidi.get_compiled_api():
                raise OSError
            self._lister = self._client(names.link())
            self._lister.get_port_count()  # a JACK client may connect only now
        except _FAULTS:
            raise UserError("no MIDI system is running") from None
        self._cables = AlsaCables() if system == "alsa" else Cables()
        if system == "jack":
            with suppress(OSError, AttributeError):
                self._cables = JackCables(rtmidi._rtmidi.__file__)

    def listed(self) -> dict[str, str]:
        """rtmidi asks for each port by number. If one goes meanwhile, it fails or misses another,
        so a change is believed only once it has been seen twice."""
        last = self._raw
        for _ in range(_LISTINGS):
            with suppress(*_FAULTS):
                raw = [n for n in self._lister.get_ports() if n and not n.startswith(names.LINK)]
                if raw == last:
                    self._raw = raw
                    break
                last = raw
        return names.steady(self._raw)

    def offer(self, name: str) -> None:
        """Makes a port that other programs can connect to."""
        with suppress(*_FAULTS):
            port = self._client(name)
            port.open_virtual_port(name)
            self._keep(name, port)
            self._own = name

    def connect(self, wanted: Collection[str], before_close: Callable[[str], None]) -> list[str]:
        """Opens and closes ports to match, and returns the names of all that there are."""
        listed = self.listed()
        self._cables.look()
        peers = {name: self._cables.peers(listed[name]) for name in wanted if name in listed}
        self.patched = frozenset(n for n in peers if self._own in names.steady(peers[n] or ()))
        # An input that reaches our own port would be heard twice.
        kept = peers.keys() - (self.patched if self._inputs and self._own in wanted else ())
        new = kept - self.open.keys()  # one that is closed now stays so until the rig has heard
        for name, (raw, since) in list(self._opened_as.items()):
            gone = listed.get(name) != raw or self._is_cut(peers.get(name), since)
            if gone or name not in kept:
                if not gone:
                    before_close(name)
                del self._opened_as[name]
                self.open.pop(name).delete()  # leaked clients would exhaust ALSA
        for name in new:
            self._connect(name, listed[name])
        return list(listed)

    def _is_cut(self, peers: list[str] | None, since: float) -> bool:
        """A port that goes and comes back between two looks has its name, but no connection."""
        if peers is None or time.monotonic() - since < _SETTLES_IN:
            return False
        return not any(peer.startswith(names.LINK) and self._end in peer for peer in peers)

    def close(self) -> None:
        """A JACK client that just vanishes holds up all the others."""
        for port in (*self.open.values(), self._lister):
            port.delete()
        self._cables.close()

    def _connect(self, name: str, raw: str) -> None:
        with suppress(*_FAULTS):  # it is busy or has just gone; the next scan tries again
            port = self._client(names.link())
            try:
                port.open_port(port.get_ports().index(raw), self._end)
            except _FAULTS:
                port.delete()
                raise
            self._opened_as[name] = raw, time.monotonic()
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
