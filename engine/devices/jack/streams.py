"""Audio through the rig's JACK client. Its ports stay; only their connections come and go."""

import errno
from contextlib import suppress
from typing import Any

from engine.devices.jack.client import JackError
from engine.devices.jack.library import CAPTURE_LATENCY, PLAYBACK_LATENCY
from engine.devices.jack.rig_client import RigClient
from engine.model.errors import UserError
from engine.realtime.devices import capture

_PERIODS = [2**power for power in range(4, 14)]  # frames


class JackOutput:
    def __init__(self, client: RigClient, info: dict[str, Any]) -> None:
        self.name: str | None = info["name"]
        self.info, self.callback, self._client = info, client.block, client
        self.rate = self.callback.record["rate"] = client.rate
        self._earlier_xruns = int(client.record["xruns"])
        targets = info["ports"][:2]
        client.record["mono"] = len(targets) == 1  # it gets the mean of both sides
        self._cables = [
            (client.audio_out[0].name, targets[0]),
            (client.audio_out[1].name, targets[-1]),
        ]
        self._gone, self._removals = False, 0
        _connect(client, self._cables)
        self.block: int | None = None
        self.latency = 0.0
        self.recheck()

    @property
    def xruns(self) -> int:
        return int(self._client.record["xruns"]) - self._earlier_xruns

    @property
    def alive(self) -> bool:
        return self._client.alive and self._client.rate == self.rate and not self._gone

    @property
    def outdated(self) -> bool:
        client = self._client
        return (client.period, client.record["removals"]) != (self.block, self._removals)

    def recheck(self) -> None:
        """Any client may change the period, and PipeWire runs on when a card is unplugged."""
        client, port = self._client, self._cables[0][1]
        self.block, self._removals = client.period, int(client.record["removals"])
        self._gone = not client.call("port_by_name", port)
        self.latency = max(client.latency(port, PLAYBACK_LATENCY), self.block) / self.rate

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
        _disconnect(self._client, self._cables)


class JackInput:
    def __init__(self, client: RigClient, info: dict[str, Any], left: int, source: int) -> None:
        """Delivers the channel `left`, counted from 1, and the next if there is one."""
        self.name: str = info["name"]
        self._client, sources = client, info["ports"][left - 1 : left + 1]
        self._cables = [
            (sources[0], client.audio_in[0].name),
            (sources[-1], client.audio_in[1].name),
        ]
        _connect(client, self._cables)
        self.latency = client.latency(sources[0], CAPTURE_LATENCY) / client.rate
        capture.attach(client.record["capture"], source)

    @property
    def alive(self) -> bool:
        return self._client.alive

    def close(self) -> None:
        capture.detach(self._client.record["capture"])
        _disconnect(self._client, self._cables)


def _connect(client: RigClient, cables: list[tuple[str, str]]) -> None:
    for source, target in cables:
        if client.call("connect", source, target) not in (0, errno.EEXIST):
            _disconnect(client, cables)
            raise UserError(f"JACK would not connect {source} to {target}. Run: stepdeck devices")


def _disconnect(client: RigClient, cables: list[tuple[str, str]]) -> None:
    with suppress(JackError):
        for source, target in () if client.frozen else cables:
            client.call("disconnect", source, target)
