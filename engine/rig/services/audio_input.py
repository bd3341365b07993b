"""A rig's audio input, which is open only while something needs it."""

import threading
import time
from contextlib import suppress
from typing import cast

from engine.devices import listing, opening
from engine.devices.jack.client import JackError
from engine.devices.jack.connection import JackConnection
from engine.devices.listing import DeviceInfo, KnownDevice
from engine.devices.opening import InputDevice, OutputDevice
from engine.looper.looper import Looper
from engine.looper.sources import LiveInput
from engine.model.config import InputConfig
from engine.model.errors import UserError
from engine.rig.service import RigContext
from engine.rig.services.jack import Jack
from engine.sequencer.looping import EndTake

_LINGER = 20.0  # seconds that it stays open after its last use, ready for the next take
_RETRY = 2.0  # seconds


class AudioInput:
    def __init__(self, rig: RigContext, looper: Looper) -> None:
        self._rig, self._looper = rig, looper
        self._open: tuple[InputDevice, LiveInput] | None = None
        self._lock = threading.RLock()
        self._released = False
        self._needed_at = self._retry_at = 0.0
        self._failure = ""  # the last that was told, until it opens
        self._outdated = False
        # The last one opened, and the settings that chose it. No other is taken while those stand.
        self._known: KnownDevice | None = None
        self._chosen_by = "", ""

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
            if new.device != old.device:
                self._known, self._failure = None, ""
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
            self._outdated = opened[0].look()
            if not self._users(opened[1]):  # a server's latency changes, but a take must not jump
                self._set_round_trip(*opened, self._rig.session.config.input)
            return self._outdated or not opened[0].alive or now - self._needed_at > _LINGER
        return held and not self._released and now >= self._retry_at

    def work(self) -> None:
        """Opens, checks or closes it, which can take a while."""
        with self._lock:
            if not self.has_work():
                return
            if self._open:
                self._check(self._open[0])
                return
            self._retry_at, known = time.monotonic() + _RETRY, self._failure
            try:
                self.open()
            except UserError as error:
                self._failure = str(error)
                if self._failure != known:
                    raise UserError(f"No input: {error}") from None

    def _check(self, device: InputDevice) -> None:
        with suppress(JackError):
            if self._outdated and device.alive:
                device.recheck()
        if not device.alive:
            self._close()
            self._failure = _away(device.name)
            raise UserError(f"The input {device.name} has stopped. Loops play on")
        if time.monotonic() - self._needed_at > _LINGER:
            self._close()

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
        found = listing.inputs(self._jack.client)
        info = self._choose(found, config, output)
        source.in_step = listing.is_jack(info) and listing.is_jack(output.info)
        device = opening.open_input(self._jack, info, config.channel, output, source.address)
        self._set_round_trip(device, source, config)
        self._rig.engine.set_input(source)
        if self._failure:
            self._rig.notices.add(f"The input is {device.name}")
        self._known, self._failure = KnownDevice(info, found), ""
        return device, source

    def _choose(
        self, found: list[DeviceInfo], config: InputConfig, output: OutputDevice
    ) -> DeviceInfo:
        settings = config.device, "" if config.device else self._rig.session.config.audio.device
        if settings != self._chosen_by:
            self._known, self._chosen_by = None, settings
        if not self._known:
            return listing.matching_input(found, config.device, output.info)
        if not (same := self._known.among(found)):
            raise UserError(_away(self._known.name))
        return same[0]

    def _set_round_trip(self, device: InputDevice, source: LiveInput, config: InputConfig) -> None:
        if output := self._output:
            mixing = self._rig.engine.mixer_latency / output.rate
            source.round_trip = mixing + output.buffered + device.buffered + config.trim / 1000

    def _close(self) -> None:
        """A take that was recording it closes on its next line, and is kept."""
        opened, self._open = self._open, None
        if opened:
            self._rig.engine.set_input(None)
            self._rig.engine.post(*map(EndTake, self._users(opened[1])))
            opened[1].ended = True
            opened[0].close()


def _away(name: str) -> str:
    return f"the input {name} is away. Plug it in, or choose another with: set input device NAME"
