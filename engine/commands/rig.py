"""The rig itself: its audio output, remote inputs, Link, set list, and recording the master."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import msgspec

from engine.commands.registry import command
from engine.commands.rig_settings import rig_scope, table
from engine.commands.scopes import Target
from engine.commands.services import Service
from engine.commands.session import Session
from engine.model.config import RigConfig
from engine.model.fields import Value


class OutputService(Service, ABC):
    @abstractmethod
    def scan(self) -> Sequence[Value]:
        """The outputs that there are now."""


@rig_scope("audio")
def _audio(config: RigConfig) -> Target:
    """the audio output"""
    return table(config, "audio", "Audio")


@rig_scope("remote")
def _remote(config: RigConfig) -> Target:
    """the FIFO and OSC inputs"""
    return table(config, "remote", "Remote")


@command("audio scan")
def scan(session: Session) -> list[dict[str, Any]]:
    """Lists the audio outputs that there are now. The sound goes on."""
    return [msgspec.structs.asdict(output) for output in session.service(OutputService).scan()]
