"""What the rig needs of a MIDI system, and that for rtmidi.

rtmidi runs in two child processes, one to listen and one to send: it holds the GIL for tens of
milliseconds while it opens a port, and the sender must outlive a killed rig to end its notes.
"""

from collections.abc import Callable, Collection
from typing import Protocol

from engine.devices.midi.messages import Packet, PortStatus
from engine.devices.midi.process import PortProcess


class MidiSystem(Protocol):
    """It reports changes of its ports, and incoming messages, from threads of its own."""

    @property
    def inputs(self) -> PortStatus: ...

    @property
    def outputs(self) -> PortStatus: ...

    def look(self) -> None:
        """Starts if need be, and scans for ports now."""

    def connect(self, inputs: Collection[str], outputs: Collection[str]) -> None:
        """Has these ports open, whenever they are there."""

    def settle(self) -> None:
        """Waits until it has done all that it was asked, and has reported that."""

    def send(self, packets: list[Packet]) -> None: ...

    def losses(self) -> int:
        """How many messages have been lost to full queues."""

    def close(self) -> None: ...


class RtMidiSystem:
    def __init__(
        self,
        own: tuple[str, str],
        on_status: Callable[[], None],
        on_packets: Callable[[list[Packet]], None],
    ) -> None:
        """`own` is the names of our own input and output."""
        self._listener = PortProcess("listener", own[0], on_status, on_packets)
        self._sender = PortProcess("sender", own[1], on_status)

    @property
    def inputs(self) -> PortStatus:
        return self._listener.status

    @property
    def outputs(self) -> PortStatus:
        return self._sender.status

    def look(self) -> None:
        self._listener.start()
        self._listener.look()
        self._sender.look()

    def connect(self, inputs: Collection[str], outputs: Collection[str]) -> None:
        if self.inputs.system:
            self._sender.start()
        self._listener.connect(inputs)
        self._sender.connect(outputs)

    def settle(self) -> None:
        self._listener.settle()
        self._sender.settle()

    def send(self, packets: list[Packet]) -> None:
        self._sender.send(packets)

    def losses(self) -> int:
        return 0  # its queues have no limit

    def close(self) -> None:
        self._sender.close()
        self._listener.close()
