"""Gives each outgoing message its frame, and hands it to the callback."""

import ctypes
import threading
import time
from functools import cache

from engine.devices.jack.midi_ports import LinkPort, MidiPorts
from engine.devices.jack.note_guard import NoteGuard
from engine.devices.midi.messages import Packet
from engine.devices.midi.ordering import MessageOrder, OwedEndings, is_ending, without_doubles
from engine.realtime.devices.jack_midi import INLINE_BYTES, PACKED, RESERVE

_GUARDED_FOR = 2.0  # seconds after an ending is queued, by which time it has surely been sent


class JackMidiSender:
    """It outlasts a server, so that gear gets the endings that it is owed from the next one."""

    def __init__(self) -> None:
        self.lost = 0
        self._ports: MidiPorts | None = None
        self._lock = threading.Lock()
        self._order, self._endings = MessageOrder(), OwedEndings()
        self._last_due: dict[str, int] = {}  # frames, by port
        self._guard = NoteGuard()
        self._guarded: dict[tuple[str, bytes], float] = {}  # when each ending was last in use

    def use(self, ports: MidiPorts | None) -> None:
        with self._lock:
            self._ports, self._order, self._last_due = ports, MessageOrder(), {}

    def send(self, packets: list[Packet]) -> None:
        with self._lock:
            if packets and (ports := self._ports):
                self._send(ports, without_doubles(packets, ports.own, ports.patched), ports.links)

    def send_endings(self, name: str, link: LinkPort) -> None:
        with self._lock:
            if ports := self._ports:
                endings = [Packet(0, name, message) for message in self._endings.owed(name)]
                self._send(ports, endings, {name: link})

    def drain(self, name: str, link: LinkPort) -> None:
        """Ends a port's notes, and waits until its last message is due."""
        self.send_endings(name, link)
        if ports := self._ports:
            ports.client.wait_for(self._last_due.pop(name, 0), cycles=0)

    def update_guard(self) -> None:
        """After a change of connections, and now and then to forget the notes that have ended."""
        ports = self._ports
        if ports and (ports.own_peers or len(ports.links) > 1):
            self._guard.start()
        with self._lock:
            oldest, owed = time.perf_counter() - _GUARDED_FOR, self._endings.by_port
            self._guarded = {
                (name, ending): used
                for (name, ending), used in self._guarded.items()
                if used > oldest or ending in owed[name]
            }
            self._tell_guard()

    def close(self) -> None:
        self.use(None)
        self._guard.close()

    def _send(self, ports: MidiPorts, packets: list[Packet], links: dict[str, LinkPort]) -> None:
        client, now, guarded = ports.client, time.perf_counter(), len(self._guarded)
        present, offset, frozen = client.frame, client.engine_offset, client.frozen
        for seconds, name, message, frame in packets:
            if name not in links:
                continue
            # A frozen server would play its backlog of notes all at once.
            stale = frozen and frame is not None and message[0] & 0xF0 == 0x90
            if stale or not client.midi_out.has_room(1 if is_ending(message) else RESERVE):
                self.lost += 1
                continue
            wanted = client.frame_at(seconds) if offset is None or frame is None else frame - offset
            due = int(self._order.due(name, message, present if frozen else max(wanted, present)))
            address = ctypes.addressof(_lasting(message)) if len(message) > INLINE_BYTES else 0
            client.midi_out.add(PACKED.pack(message, due, links[name].id, len(message), address))
            self._last_due[name] = max(due, self._last_due.get(name, due))
            if ending := self._endings.sent(name, message):
                self._guarded[name, ending] = now
        if len(self._guarded) > guarded:  # before any of them can sound
            self._tell_guard()
        client.midi_out.publish()

    def _tell_guard(self) -> None:
        endings: dict[str, set[bytes]] = {}
        links, own_peers = (self._ports.links, self._ports.own_peers) if self._ports else ({}, [])
        for name, ending in self._guarded:
            if link := links.get(name):
                for peer in [link.peer] if link.peer else own_peers:
                    endings.setdefault(peer, set()).add(ending)
        self._guard.expect(endings)


@cache
def _lasting(message: bytes) -> "ctypes.Array[ctypes.c_char]":
    """A long message's bytes, which are never freed. Only a few pad controllers' are long."""
    return ctypes.create_string_buffer(message, len(message))
