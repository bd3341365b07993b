"""A rig's one JACK client, which audio and MIDI share, and which follows a server's restarts."""

import threading
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from engine.devices.jack import library
from engine.devices.jack.client import JackError
from engine.devices.jack.wake_pipe import WakePipe

if TYPE_CHECKING:
    from engine.devices.jack.rig_client import RigClient


class JackConnection:
    def __init__(self, name: str) -> None:
        self.name = name
        self._client: RigClient | None = None
        self._lock = threading.Lock()
        self._closed = False

    @property
    def client(self) -> "RigClient | None":
        """If it is open and its server has not died."""
        client = self._client
        return client if client and client.alive else None

    @cached_property
    def pipes(self) -> tuple[WakePipe, WakePipe]:
        """One is woken when MIDI has come, and the other when the server's graph has changed."""
        return WakePipe(), WakePipe()

    def open(self) -> "RigClient | None":
        """The client, if a server runs. It loads compiled code, so the DSP must have been built."""
        with self._lock, suppress(JackError):
            if library.load() and not (self.client or self._closed):
                from engine.devices.jack.rig_client import RigClient

                self._client = RigClient(self.name, *self.pipes)
                self.pipes[1].wake()
        return self.client

    def close(self) -> None:
        self._closed = True
        with self._lock:
            if self._client:
                self._client.close()
