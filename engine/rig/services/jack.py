"""Holds the rig's JACK client for the audio and MIDI services. It must be closed after them."""

from functools import cached_property

from engine.devices.jack.connection import JackConnection
from engine.devices.midi import names
from engine.rig.service import RigService
from engine.storage.config import own_name


class Jack(RigService):
    @cached_property
    def connection(self) -> JackConnection:
        return JackConnection(names.client(own_name(self.rig.options.name)))

    def open(self) -> None:
        _ = self.connection  # made now, before two threads can ask for it at once

    def close(self) -> None:
        self.connection.close()
