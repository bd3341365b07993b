"""rtmidi itself. Only the child processes, `stepdeck devices` and `doctor` make its clients.

A client that is dropped without `delete` is never freed.
"""

import gc
import os
import sys
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

from engine.devices import packages, priority
from engine.devices.midi import names
from engine.devices.midi.connections import AlsaConnections
from engine.devices.midi.messages import NO_SYSTEM
from engine.model.errors import UserError

SYSTEM = "alsa" if sys.platform == "linux" else "system"

_API = "API_LINUX_ALSA" if sys.platform == "linux" else "API_UNSPECIFIED"
_FAULTS = (OSError, RuntimeError, ValueError)  # all of rtmidi's errors are one of these
_LISTINGS = 5  # tries, while ports are coming and going
_SETTLES_IN = 0.2  # seconds after which a connection that has been made must show
_LAST_CALLBACK = 0.02  # seconds for one that has begun to end


def library() -> Any:
    """The rtmidi module. Without it Stepdeck still has MIDI on JACK."""
    try:
        import rtmidi
    except ImportError as error:
        advice = packages.rtmidi_advice(error)
        raise UserError(f"python-rtmidi cannot be loaded ({error}). {advice}") from None
    return rtmidi


class RtMidiPorts:
    """The ports of one direction. Making it raises UserError if there is no MIDI system."""

    def __init__(self, on_message: Callable[[str, bytes], None] | None) -> None:
        """With `on_message` they are inputs, and it is called from rtmidi's threads."""
        rtmidi = library()
        api, kind = getattr(rtmidi, _API), rtmidi.MidiIn if on_message else rtmidi.MidiOut
        self._on_message, self._inputs = on_message, on_message is not None
        self._client: Callable[[str], Any] = lambda name: kind(api, name)
        self.open: dict[str, Any] = {}
        self.patched = frozenset[str]()  # those that someone has connected to our own port
        self.refused = frozenset[str]()
        self._opened_as: dict[str, tuple[object, float]] = {}  # its identity, and when
        self._can_offer = True
        self._raw: list[str] = []
        self._own, self._end = "", f"{'in' if on_message else 'out'} {os.getpid()}"
        self._connections = AlsaConnections()
        try:
            # Asked for a system that it was built without, rtmidi quietly takes another.
            if api not in (rtmidi.API_UNSPECIFIED, *rtmidi.get_compiled_api()):
                raise OSError
            self._lister = self._client(names.link())
        except _FAULTS:
            raise UserError(NO_SYSTEM) from None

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
        """Makes a port that other programs can connect to, if the system has such ports."""
        with suppress(*_FAULTS):
            if self._can_offer:
                try:
                    self._open(name, name, lambda port: port.open_virtual_port(name))
                    self._own = name
                except NotImplementedError:  # Windows
                    self._can_offer = False

    def connect(self, wanted: Collection[str], before_close: Callable[[str], None]) -> list[str]:
        """Opens and closes ports to match, and returns the names of all that there are."""
        listed = self.listed()
        self._connections.look()
        peers = {name: self._connections.peers(listed[name]) for name in wanted if name in listed}
        self.patched = frozenset(n for n in peers if self._own in names.steady(peers[n] or ()))
        # An input that reaches our own port would be heard twice.
        kept = peers.keys() - (self.patched if self._inputs and self._own in wanted else ())
        new = kept - self.open.keys()  # one that is closed now stays so until the rig has heard
        for name, (identity, since) in list(self._opened_as.items()):
            gone = names.identity(name, listed) != identity or self._is_cut(peers.get(name), since)
            if gone or name not in kept:
                if not gone:
                    before_close(name)
                del self._opened_as[name]
                self._delete(self.open.pop(name))  # leaked clients would exhaust ALSA
        for name in new:
            self._connect(name, listed)
        self.refused = frozenset(new - self.open.keys())
        return list(listed)

    def _is_cut(self, peers: list[str] | None, since: float) -> bool:
        """A port that goes and comes back between two looks has its name, but no connection."""
        if peers is None or time.perf_counter() - since < _SETTLES_IN:
            return False
        return not any(peer.startswith(names.LINK) and self._end in peer for peer in peers)

    def close(self) -> None:
        for port in self.open.values():
            self._delete(port)
        self._lister.delete()

    def _connect(self, name: str, listed: dict[str, str]) -> None:
        def connect(port: Any) -> None:
            port.open_port(port.get_ports().index(listed[name]), self._end)

        with suppress(*_FAULTS):  # it is busy or has just gone; the next scan tries again
            self._open(name, names.link(), connect)
            self._opened_as[name] = names.identity(name, listed), time.perf_counter()

    def _open(self, name: str, client: str, opening: Callable[[Any], None]) -> None:
        port = self._client(client)
        try:
            opening(port)
        except _FAULTS:
            port.delete()
            raise
        if self._inputs:
            port.ignore_types(sysex=True, timing=False, active_sense=True)
            port.set_callback(self._arrived, name)
        self.open[name] = port

    def _arrived(self, event: tuple[list[int], float], name: str) -> None:
        assert self._on_message
        priority.ask_for(priority.MIDI)
        self._on_message(name, bytes(event[0]))

    def _delete(self, port: Any) -> None:
        """rtmidi keeps the GIL while it waits for its thread, which may be waiting for the GIL
        to start a callback. That callback must run first, and its arguments must still exist."""
        if self._inputs:
            arguments = gc.get_referents(port)
            port.cancel_callback()
            time.sleep(_LAST_CALLBACK)
            del arguments
        port.delete()
