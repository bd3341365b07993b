"""Audio through the rig's JACK client. Its ports stay; only their connections come and go."""

import errno
import time
from contextlib import suppress
from typing import Any

from engine.devices.jack import library
from engine.devices.jack.client import JackError, JackPort
from engine.devices.jack.library import CAPTURE_LATENCY, PLAYBACK_LATENCY
from engine.devices.jack.rig_client import RigClient
from engine.model.errors import UserError
from engine.realtime.devices import capture

_PERIODS = [2**power for power in range(4, 14)]  # frames
_RECHECK_EVERY = 2.0  # seconds; on PipeWire, a link's latency changes with no change in the graph


class _Connection:
    """Two of our ports, connected to a device's. PipeWire runs on when a card is unplugged."""

    def __init__(self, client: RigClient, info: dict[str, Any], peers: list[str], mode: int):
        self.info, self.latency = info, 0.0  # seconds
        self._client, self._mode, self._peer = client, mode, peers[0]
        ours = client.audio_in if mode == CAPTURE_LATENCY else client.audio_out
        self._own: JackPort = ours[0]
        self._cables = [(ours[0].name, peers[0]), (ours[1].name, peers[-1])]
        if mode == CAPTURE_LATENCY:
            self._cables = [(peer, own) for own, peer in self._cables]
        self._gone = self._connected = False
        self._period = self._changes = self._removals = 0
        self._checked_at, self._on_pipewire = 0.0, library.is_pipewire()
        try:
            self._connect()
            self.recheck()
        except UserError:
            self._disconnect()
            raise

    @property
    def alive(self) -> bool:
        return self._client.alive and not self._gone

    @property
    def buffered(self) -> float:
        return self.latency

    def look(self) -> bool:
        client = self._client
        due = self._on_pipewire and time.perf_counter() > self._checked_at + _RECHECK_EVERY
        return due or (client.period, client.record["changes"]) != (self._period, self._changes)

    def recheck(self) -> None:
        """A device that goes and comes back between two looks has its ports, but no connection.
        One that the user has disconnected is left so, and then no port has gone."""
        client, record = self._client, self._client.record
        self._period, self._changes = client.period, int(record["changes"])
        self._checked_at, removals = time.perf_counter(), int(record["removals"])
        connected = self._peer in client.peers(self._own)
        replugged = self._connected and not connected and record["removals"] != self._removals
        self._gone |= bool(replugged) or not client.call("port_by_name", self._peer)
        self._connected, self._removals = connected, removals
        least = self._period if self._mode == PLAYBACK_LATENCY else 0
        self.latency = max(client.latency(self._peer, self._mode), least) / client.rate

    def _connect(self) -> None:
        for source, target in self._cables:
            if self._client.call("connect", source, target) not in (0, errno.EEXIST):
                fix = "Run: stepdeck devices"
                raise UserError(f"JACK would not connect {source} to {target}. {fix}")

    def _disconnect(self) -> None:
        with suppress(JackError):
            for source, target in () if self._client.frozen else self._cables:
                self._client.call("disconnect", source, target)


class JackOutput(_Connection):
    def __init__(self, client: RigClient, info: dict[str, Any]) -> None:
        self.name: str | None = info["name"]
        self.callback = client.block
        self.rate = self.callback.record["rate"] = client.rate
        self.block: int | None = None
        self._earlier_xruns = int(client.record["xruns"])
        targets = info["ports"][:2]
        client.record["mono"] = len(targets) == 1  # it gets the mean of both sides
        super().__init__(client, info, targets, PLAYBACK_LATENCY)

    @property
    def xruns(self) -> int:
        return int(self._client.record["xruns"]) - self._earlier_xruns

    @property
    def alive(self) -> bool:
        return super().alive and self._client.rate == self.rate

    def recheck(self) -> None:
        """Any client may change the period."""
        super().recheck()
        self.block = self._period

    def resize(self, frames: int) -> None:
        """Sets the server's period, for all its clients."""
        client = self._client
        if frames not in _PERIODS:
            raise UserError(f"JACK's block is a power of two, from {_PERIODS[0]} to {_PERIODS[-1]}")
        if client.call("set_buffer_size", frames):
            raise UserError(f"JACK would not change its block from {client.period} frames")
        client.wait_for(client.frame + frames)
        self.recheck()

    def start(self, due: float | None = None) -> None:
        """The client is running already."""

    def stop(self) -> None:
        """The client runs on, for MIDI and for its ports' sake."""

    def close(self) -> None:
        self._disconnect()


class JackInput(_Connection):
    def __init__(self, client: RigClient, info: dict[str, Any], left: int, source: int) -> None:
        """Delivers the channel `left`, counted from 1, and the next if there is one."""
        self.name: str = info["name"]
        super().__init__(client, info, info["ports"][left - 1 : left + 1], CAPTURE_LATENCY)
        capture.attach(client.record["capture"], source)

    def close(self) -> None:
        capture.detach(self._client.record["capture"])
        self._disconnect()
