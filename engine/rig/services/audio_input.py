"""A rig's audio input, which is open only while something needs it."""

import threading
import time
from typing import cast

from engine.devices import listing, opening
from engine.devices.jack.connection import JackConnection
from engine.devices.opening import InputDevice, OutputDevice
from engine.looper.looper import Looper
from engine.looper.sources import LiveInput
from engine.model.config import InputConfig
from engine.model.errors import UserError
from engine.rig.service import RigContext
from engine.rig.services.jack import Jack
from engine.sequencer.looping import EndTake

_LINGER = 20.0  # seconds that it stays open after its last use, ready for the next take
_RETRY = 5.0  # seconds


class AudioInput:
    def __init__(self, rig: RigContext, looper: Looper) -> None:
        self._rig, self._looper = rig, looper
        self._open: tuple[InputDevice, LiveInput] | None = None
        self._lock = threading.RLock()
        self._released = False
        self._needed_at = self._retry_at = 0.0
        self._failure = ""

    @property
    def name(self) -> str | None:
        opened = self._open
        return opened[0].name if opened else None

    @property
    def peak(self) -> float | None:
        opened = self._open
        return opened[1].peak if opened else None

    def open(self, config: InputConfig | None = None) -> LiveInput:
        with self._lock:
            self._needed_at = time.monotonic()
            if self._open and not self._open[0].alive:
                self._close()
            self._open = self._open or self._opened(config or self._rig.session.config.input)
            return self._open[1]

    def configure(self, old: InputConfig, new: InputConfig) -> None:
        with self._lock:
            if new.device != old.device and new.device and (output := self._output):
                listing.matching_input(listing.inputs(self._jack.client), new.device, output.info)
            if (new.device, new.channel) != (old.device, old.channel):
                self._close()
            elif self._open:
                self._set_round_trip(*self._open, new)
            self._retry_at = 0.0

    def release(self) -> None:
        with self._lock:
            self._released = True
            self._close()

    def resume(self) -> None:
        self._released, self._retry_at = False, 0.0

    def has_work(self) -> bool:
        now, opened, held = time.monotonic(), self._open, self._is_held_open()
        if opened and (held or self._users(opened[1])):
            self._needed_at = now
        if opened:
            return not opened[0].alive or now - self._needed_at > _LINGER
        return held and not self._released and now >= self._retry_at

    def work(self) -> None:
        """Opens or closes it, which can take a while."""
        with self._lock:
            if not self.has_work():
                return
            if self._open:
                device, lost = self._open[0], not self._open[0].alive
                self._close()
                if lost:
                    raise UserError(f"The input {device.name} has stopped. Loops play on")
                return
            self._retry_at, known = time.monotonic() + _RETRY, self._failure
            try:
                self.open()
            except UserError as error:
                self._failure = str(error)
                if self._failure != known:
                    raise UserError(f"No input: {error}") from None

    @property
    def _jack(self) -> JackConnection:
        return self._rig.session.service(Jack).connection

    @property
    def _output(self) -> OutputDevice | None:
        output = self._rig.engine.output
        return cast(OutputDevice, output) if output and output.name else None

    def _is_held_open(self) -> bool:
        """Whether it is wanted even between takes."""
        session = self._rig.session
        hold = session.config.input.hold
        return any(c.takes_input and (hold or c.monitor) for c in session.project.channels)

    def _users(self, source: LiveInput) -> list[str]:
        """The ids of the channels that are recording it, or waiting to."""
        orders = (o for player in self._looper.audio for o in (player.armed, player.taking) if o)
        return [order.channel for order in orders if order.buffer.source is source]

    def _opened(self, config: InputConfig) -> tuple[InputDevice, LiveInput]:
        output, timing = self._output, self._looper.timing
        if self._released or not output:
            raise UserError(
                "there is no audio input, since the rig has no audio device. "
                "A channel can still record a strip or the master"
            )
        source = LiveInput(timing.rate, timing.fade)
        info = listing.matching_input(listing.inputs(self._jack.client), config.device, output.info)
        source.in_step = listing.is_jack(info) and listing.is_jack(output.info)
        device = opening.open_input(self._jack, info, config.channel, output, source.address)
        self._set_round_trip(device, source, config)
        self._rig.engine.set_input(source)
        self._failure = ""
        return device, source

    def _set_round_trip(self, device: InputDevice, source: LiveInput, config: InputConfig) -> None:
        source.round_trip = self._rig.engine.latency + device.latency + config.trim / 1000

    def _close(self) -> None:
        """A take that was recording it closes on its next line, and is kept."""
        opened, self._open = self._open, None
        if opened:
            self._rig.engine.set_input(None)
            self._rig.engine.post(*map(EndTake, self._users(opened[1])))
            opened[1].ended = True
            opened[0].close()
