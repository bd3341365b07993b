"""The looper's interface to commands. A rig has one, and so has a render."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from engine.commands.services import Service
from engine.model.errors import UserError
from engine.model.looper import Channel, Scene
from engine.sequencer.looping import ChannelState
from engine.storage.takes import Unwritten


class LooperService(Service, ABC):
    selected: str | None = None  # a channel's id

    def chosen(self, channels: Sequence[Channel]) -> Channel:
        """The default channel: the selected one, or else the newest."""
        if not channels:
            raise UserError("there is no looper channel yet; use channel add NAME audio|midi")
        return next((channel for channel in channels if channel.id == self.selected), channels[-1])

    @abstractmethod
    def state(self, channel: Channel) -> ChannelState | None:
        """The channel's state, or None if the scheduler has not seen the channel yet."""

    @abstractmethod
    def buffer(self, channel: Channel) -> Any:
        """Memory for an audio take. It opens the input if that is needed, or says why it cannot."""

    @abstractmethod
    def flush(self) -> Unwritten:
        """Waits until every closed take has been written to its file. Returns those that could not
        be."""

    @abstractmethod
    def export(self, channel: Channel, scene: Scene, path: Path) -> None:
        """Writes one pass of an audio scene."""
