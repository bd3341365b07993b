"""The thread that turns the scheduler's events into timed messages for the MIDI system.

It takes no lock that a command holds, so no command can delay the clock.
"""

import logging
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from engine.devices import priority
from engine.devices.midi.messages import Packet
from engine.midi.leader import ClockLeader
from engine.midi.voices import MidiVoices, Sent
from engine.midi.wiring import Wiring
from engine.model.project import Project
from engine.sequencer.events import ClockPulse, SetMix, Silence, Timed

log = logging.getLogger(__name__)


def ports_of(project: Project) -> frozenset[str]:
    """As its midi sounds name them."""
    return frozenset(sound.port for sound in project.sounds() if sound.spec.sends_midi)


class OutputRouter:
    def __init__(self, send: Callable[[list[Packet]], None]) -> None:
        self.last_sent = 0.0
        self._rate = 1
        self.panics = 0
        self.sound_ports = frozenset[str]()  # of the project as it is heard
        self.on_sent: Callable[[float, bytes], None] = lambda due, message: None
        self._send = send
        self._jobs: queue.SimpleQueue[Callable[[], Iterable[Packet]] | None] = queue.SimpleQueue()
        self._wiring, self._open, self._clocked = Wiring(), frozenset[str](), set[str]()
        self._voices, self._leader = MidiVoices(self._ports_for), ClockLeader()
        self._thread = threading.Thread(target=self._work, name="midi out", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def hear(self, events: list[Timed], zero: float, rate: int, latency: int) -> None:
        """On the scheduler's thread. With no midi sound and no clock, no other thread is woken.

        An event of frame 0 is heard at the time `zero`, and is in the audio at frame `latency`.
        """
        wanted = bool(self.sound_ports)
        for _, event in events:
            if isinstance(event, SetMix):
                self.sound_ports = ports_of(event.project)
            self.panics += isinstance(event, Silence)
            wanted |= bool(self.sound_ports) or isinstance(event, ClockPulse | Silence)
        if events and wanted:
            self._jobs.put(partial(self._play, events, zero, rate, latency))

    def rewire(self, wiring: Wiring, open_ports: frozenset[str], *, clock: bool) -> None:
        self._jobs.put(partial(self._rewire, wiring, open_ports, clock))

    def lift_pedals(self) -> None:
        self._jobs.put(lambda: self._timed(self._voices.lift_pedals(), time.perf_counter()))

    def broadcast(self, message: bytes) -> None:
        """At once, to every port that notes may go to."""
        ports = {*self._wiring.outputs, *self._wiring.named.values()}
        self._jobs.put(lambda: [Packet(0, port, message) for port in ports])

    def close(self) -> None:
        self._jobs.put(None)
        if self._thread.ident:
            self._thread.join(2)

    def _work(self) -> None:
        priority.ask_for(priority.MIDI)
        while job := self._jobs.get():
            try:
                self._send(list(job()))
            except Exception:
                log.exception("MIDI output failed")

    def _ports_for(self, part: str) -> list[str]:
        return [port for port in self._wiring.ports_for(part) if port in self._open]

    def _play(self, events: list[Timed], zero: float, rate: int, latency: int) -> Iterator[Packet]:
        self._rate = rate
        for frame, event in events:
            if isinstance(event, ClockPulse):
                sent = self._leader.pulse(event.number, self._clocked)
            else:
                sent = self._voices.take(event)
            yield from self._timed(sent, zero + frame / rate, frame + latency)

    def _rewire(self, wiring: Wiring, open_ports: frozenset[str], clock: bool) -> Iterator[Packet]:
        before = {part: self._ports_for(part) for part in self.sound_ports}
        self._wiring, self._open, was_clocked = wiring, open_ports, self._clocked
        self._clocked = {p for p, own in wiring.outputs.items() if own.clock and clock} & open_ports
        for port in was_clocked - self._clocked:
            yield from self._timed(self._leader.leave(port), time.perf_counter())
        new = {p for part, old in before.items() for p in self._ports_for(part) if p not in old}
        for port in new:
            yield from self._timed(self._voices.opened(port), time.perf_counter())

    def _timed(
        self, messages: Iterable[Sent], heard: float, frame: int | None = None
    ) -> Iterator[Packet]:
        """Adds each port's offset. The MIDI system keeps related messages in order."""
        for port, message in messages:
            own = self._wiring.outputs.get(port)
            offset = own.offset / 1000 if own else 0
            self.on_sent(heard + offset, message)
            if message != b"\xf8":
                self.last_sent = heard + offset
            due = None if frame is None else frame + round(offset * self._rate)
            yield Packet(heard + offset, port, message, due)
