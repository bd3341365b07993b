"""The rig's MIDI ports of one direction: its own, and a link port for each port that it opens.

JACK merges all that is connected to one port, so only a port each can tell two devices apart.
"""

import time
from collections.abc import Callable, Collection
from itertools import count
from typing import NamedTuple

from engine.devices.jack import devices
from engine.devices.jack.client import JackPort
from engine.devices.jack.library import IS_INPUT, IS_OUTPUT, MIDI
from engine.devices.jack.rig_client import RigClient
from engine.devices.midi.messages import PortStatus
from engine.realtime import ring
from engine.realtime.devices.jack_midi import SLOTS

_SHOWS_WITHIN = 2.0  # seconds after which a connection that has been made must show
_generations = count(1)


class LinkPort(NamedTuple):
    id: int  # as the callback knows it
    port: JackPort
    peer: str  # JACK's name for the other end; empty for our own port


class MidiPorts:
    """Only one thread changes it. `links` is replaced whole, so that others may read it."""

    def __init__(self, client: RigClient, own: str, *, inputs: bool) -> None:
        self.client, self.own, self._inputs = client, own, inputs
        self.links: dict[str, LinkPort] = {}  # by our name for the other end
        self.patched = frozenset[str]()  # wanted ports that are connected to our own
        self.own_peers: list[str] = []
        self.incomplete = self.full = False  # a wanted port is not open; and no slot is free
        self._slots = client.record["midi"]["inputs" if inputs else "outputs"]
        # With the alias, `jack_connect` also takes the port for a client of its own.
        self.links = {own: self._register(0, own, "", alias=f"{own}:{own}")}

    def update(
        self, wanted: Collection[str], before_close: Callable[[str, LinkPort], None]
    ) -> tuple[PortStatus, set[str]]:
        """Opens and closes ports to match. Also returns those that it has opened."""
        listed = devices.midi_ports(self.client, inputs=self._inputs)
        there = {name: listed[name] for name in wanted if name in listed and name != self.own}
        self.own_peers = self.client.peers(self.links[self.own].port)
        self.patched = frozenset(name for name, raw in there.items() if raw in self.own_peers)
        # An input that reaches our own port would be heard twice.
        kept = there.keys() - (self.patched if self._inputs and self.own in wanted else ())
        new = kept - self.links.keys()  # one that is closed now stays so until the rig has heard
        for name, link in self.links.items():
            if link.peer:
                # A port that goes and comes back between two looks has lost its connection.
                gone = listed.get(name) != link.peer or not self._is_connected(link)
                if gone or name not in kept:
                    self._close(name, None if gone else before_close)
        for name in sorted(new):
            self._open(name, listed[name])
        self.incomplete = not kept <= self.links.keys()
        self.full = self.incomplete and len(self.links) == SLOTS
        status = PortStatus(0, "jack", None, tuple(listed), frozenset(self.links), self.patched)
        return status, new & self.links.keys()

    def close(self, before_close: Callable[[str, LinkPort], None]) -> None:
        links, self.links = self.links, {}
        for name, link in links.items():
            before_close(name, link)
        self._free(links.values())
        for link in () if self.client.frozen else links.values():
            self.client.unregister(link.port)

    def _open(self, name: str, peer: str) -> None:
        used = {link.id % SLOTS for link in self.links.values()}
        if not (slot := next((slot for slot in range(SLOTS) if slot not in used), None)):
            return
        link = self._register(slot, f"link_{'in' if self._inputs else 'out'}_{slot}", peer)
        if self._inputs:  # its first message may come at once
            self.links = {**self.links, name: link}
        ends = (peer, link.port.name) if self._inputs else (link.port.name, peer)
        refused = self.client.call("connect", *ends)
        deadline = time.perf_counter() + _SHOWS_WITHIN
        while not (refused or self._is_connected(link)):
            time.sleep(0.002)
            refused = time.perf_counter() > deadline or not self.client.call("port_by_name", peer)
        self.links = {**self.links, name: link}
        if refused:  # it has just gone, or its client is not active yet
            self._close(name, None)

    def _close(self, name: str, before_close: Callable[[str, LinkPort], None] | None) -> None:
        link = self.links[name]
        self.links = {other: each for other, each in self.links.items() if other != name}
        if before_close:
            before_close(name, link)
        self._free([link])
        self.client.unregister(link.port)

    def _is_connected(self, link: LinkPort) -> bool:
        return link.peer in self.client.peers(link.port)

    def _register(self, slot: int, name: str, peer: str, alias: str = "") -> LinkPort:
        port = self.client.register(name, MIDI, IS_INPUT if self._inputs else IS_OUTPUT, alias)
        link = LinkPort(slot + SLOTS * next(_generations), port, peer)
        self._slots[slot]["handle"] = port.handle
        ring.store(self._slots[slot]["id"], link.id)
        in_use = self.client.record["midi"]["slots"]
        ring.store(in_use, max(ring.load(in_use), slot + 1))
        return link

    def _free(self, links: Collection[LinkPort]) -> None:
        self.client.wait_for(0)  # for its last messages
        for link in links:
            ring.store(self._slots[link.id % SLOTS]["id"], 0)
        self.client.wait_for(0, cycles=1)  # the callback may be using the handle
