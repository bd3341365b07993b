"""MIDI through the rig's JACK client. One thread sleeps until a message comes, and another
until a port comes or goes."""

import logging
import threading
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from operator import itemgetter

from engine.devices import priority
from engine.devices.jack.client import JackError
from engine.devices.jack.connection import JackConnection
from engine.devices.jack.midi_ports import MidiPorts
from engine.devices.jack.midi_sender import JackMidiSender
from engine.devices.midi.messages import NO_SYSTEM, Packet, PortStatus
from engine.devices.midi.thinning import RELEASE_EVERY, Thinners
from engine.realtime.devices.jack_midi import PACKED, SLOTS

_RETRY_EVERY = 0.25  # seconds, while a port will not open
_LOOK_EVERY = 2.0  # seconds, while there is no server, or gear's notes are being guarded
_PATIENCE = 5.0  # seconds

log = logging.getLogger(__name__)


class JackMidiSystem:
    def __init__(
        self,
        jack: JackConnection,
        own: tuple[str, str],
        on_status: Callable[[], None],
        on_packets: Callable[[list[Packet]], None],
    ) -> None:
        """`own` is the names of our own input and output."""
        self.inputs = self.outputs = PortStatus()
        self._jack, self._own = jack, own
        self._on_status, self._on_packets = on_status, on_packets
        self._midi_pipe, self._graph_pipe = jack.pipes
        self._ports: tuple[MidiPorts, MidiPorts] | None = None
        self._sender = JackMidiSender()
        self.send = self._sender.send
        self._wanted = 1, frozenset[str](), frozenset[str]()  # a serial, inputs and outputs
        self._asking, self._answered, self._done = threading.Lock(), threading.Condition(), 0
        self._closed, self._lost_earlier = False, 0
        self._threads = [
            threading.Thread(target=work, name=name, daemon=True)
            for name, work in (("jack ports", self._watch), ("midi in", self._listen))
        ]

    def look(self) -> None:
        with self._asking:
            self._wanted = self._wanted[0] + 1, *self._wanted[1:]
            for thread in self._threads:
                if not thread.ident:
                    thread.start()
        self._graph_pipe.wake()

    def connect(self, inputs: Collection[str], outputs: Collection[str]) -> None:
        with self._asking:
            if (wanted := (frozenset(inputs), frozenset(outputs))) != self._wanted[1:]:
                self._wanted = self._wanted[0] + 1, *wanted
                self._graph_pipe.wake()

    def settle(self) -> None:
        with self._answered:
            if self._threads[0].ident:
                self._answered.wait_for(lambda: self._done >= self._wanted[0], _PATIENCE)

    def losses(self) -> int:
        return self._lost_earlier + self._lost_in_callback() + self._sender.lost

    def close(self) -> None:
        self._closed = True
        self._graph_pipe.wake()
        self._midi_pipe.wake()
        for thread in self._threads:
            if thread.ident:
                thread.join(_PATIENCE)

    def _lost_in_callback(self) -> int:
        if not (ports := self._ports):
            return 0
        midi = ports[0].client.record["midi"]
        return int(midi["lost_in"] + midi["lost_out"])

    def _watch(self) -> None:
        while not self._closed:
            pause: float | None = _LOOK_EVERY
            serial, inputs, outputs = self._wanted
            try:
                pause = self._scan(inputs, outputs)
            except JackError as error:  # a frozen server keeps its ports
                if not self._jack.client:
                    pause = 0
                else:
                    self._report(self.inputs._replace(problem=str(error)), self.outputs)
            except Exception:
                log.exception("JACK's MIDI ports could not be scanned")
            with self._answered:
                self._done = serial
                self._answered.notify_all()
            self._graph_pipe.wait(pause)
        with suppress(JackError):
            if self._ports:
                self._ports[1].close(self._sender.drain)
                self._ports[0].close(lambda name, link: None)
        self._sender.close()

    def _scan(self, inputs: frozenset[str], outputs: frozenset[str]) -> float | None:
        """Returns how long to wait before the next, if nothing happens."""
        if self._ports and not self._ports[0].client.alive:
            self._lost_earlier, self._ports = self._lost_earlier + self._lost_in_callback(), None
            self._sender.use(None)
            self._report(PortStatus(problem="the MIDI system has stopped"), PortStatus())
        if not self._ports:
            if not (client := self._jack.open()):
                self._report(PortStatus(problem=NO_SYSTEM), PortStatus())
                return _LOOK_EVERY
            self._ports = (
                MidiPorts(client, self._own[0], inputs=True),
                MidiPorts(client, self._own[1], inputs=False),
            )
            self._sender.use(self._ports[1])
        ins, outs = self._ports
        heard, _ = ins.update(inputs, lambda name, link: None)
        sending, opened = outs.update(outputs, self._sender.drain)
        self._sender.update_guard()
        for name in opened:
            self._sender.send_endings(name, outs.links[name])
        if ins.full or outs.full:
            heard = heard._replace(problem=f"only {SLOTS - 1} ports can be open each way")
        self._report(heard, sending)
        if any(ports.incomplete and not ports.full for ports in self._ports):
            return _RETRY_EVERY
        return _LOOK_EVERY if outs.own_peers or len(outs.links) > 1 else None

    def _report(self, inputs: PortStatus, outputs: PortStatus) -> None:
        if (inputs, outputs) != (self.inputs, self.outputs) and not self._closed:
            self.inputs, self.outputs = inputs, outputs
            self._on_status()

    def _listen(self) -> None:
        priority.ask_for(priority.MIDI)
        thinners = Thinners()
        while not self._closed:
            self._midi_pipe.wait(RELEASE_EVERY if thinners.busy else None)
            arrived = _take(ports[0]) if (ports := self._ports) else []
            if packets := thinners.thinned(arrived, time.perf_counter()):
                self._on_packets(packets)


def _take(ports: MidiPorts) -> list[Packet]:
    """What a cycle delivers was played during the cycle before, and is timed as that."""
    client, messages = ports.client, map(PACKED.unpack_from, ports.client.midi_in.take())
    offset, period = client.engine_offset, client.period
    names = {link.id: name for name, link in ports.links.items()}
    return [
        Packet(
            client.seconds_at(frame - period),
            names[port],
            data[:size],
            None if offset is None else frame + offset,
        )
        for data, frame, port, size, _ in sorted(messages, key=itemgetter(1))
        if port in names
    ]
