"""Keeps the rig on the audio device that is wanted, and on a silent clock while that is away."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, cast

import msgspec

from engine.commands.rig import OutputService
from engine.devices import listing, opening, pipewire, portaudio, survey
from engine.devices.jack.client import JackError
from engine.devices.jack.connection import JackConnection
from engine.devices.jack.devices import SYSTEM
from engine.devices.listing import DeviceInfo, KnownDevice
from engine.devices.opening import OutputDevice
from engine.model.config import NO_AUDIO, AudioConfig, RigConfig
from engine.model.errors import UserError
from engine.model.names import printable
from engine.protocol.messages import Info
from engine.protocol.rig_state import OutputInfo
from engine.rig.service import RigContext, RigService
from engine.rig.services.jack import Jack

if TYPE_CHECKING:
    from engine.devices.jack.streams import JackOutput

_SIGNS_EVERY = 0.5  # seconds, as are the rest
_STALL = 0.5  # far beyond a busy machine's hiccups, and soon enough for a clock to catch up
_LOST_AFTER = 6.0  # without a callback; a PulseAudio sink may take two to wake
_LONGEST_LOOK = 0.1
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.25, 30.0  # between searches, each of which takes a process
_PEEK_EVERY = 1.0  # at a server's own sinks, while there is no sound
_CLOSING = 3.0

log = logging.getLogger(__name__)


class AudioOutput(RigService, OutputService):
    def __init__(self, rig: RigContext) -> None:
        super().__init__(rig)
        self._wanted = rig.session.config.audio
        self._device: OutputDevice | None = None  # open, though perhaps dead
        self._frozen = False  # whether a silent clock is standing in for it
        self._seen = 0, 0.0  # its count of calls, and when that was read
        self._stalled = 0.0  # seconds without a call
        self._known: KnownDevice | None = None  # the last one opened; none is taken in its place
        self._found: list[DeviceInfo] = []
        self._changing = threading.RLock()
        self._worker: threading.Thread | None = None
        self._signs = survey.signs()
        self._listed_with: object = self._signs  # as they were when PortAudio made its list
        self._signs_at, self._search_at, self._pause = 0.0, math.inf, _SHORTEST_PAUSE
        self._sinks: object = None  # a server's, at the last peek
        self._peek_at = 0.0

    def start(self) -> None:
        if self.rig.engine.problem:  # there is no sound engine
            return
        with self._changing:
            try:
                self._open(self._wanted)
            except UserError as error:
                self._go_silent(str(error))
                log.warning("No sound: %s", error)
                self._search_at = time.monotonic() + _LONGEST_PAUSE / 8

    def tend(self) -> None:
        if not (self.rig.engine.output and self._changing.acquire(blocking=False)):
            return
        try:
            now, device = time.monotonic(), self._in_use
            outdated = bool(device and device.look())
            if device:
                self._watch(device, now)
            if now >= self._signs_at:
                signs, self._signs_at = survey.signs(), now + _SIGNS_EVERY
                if signs != self._signs:
                    self._signs, self._search_at, self._pause = signs, now, _SHORTEST_PAUSE
            if self._worker and self._worker.is_alive():
                return
            if now >= self._search_at:
                self._search_at = math.inf
                self._in_background(self._search)
            elif outdated and not (self._frozen and self._on_jack):
                self._in_background(self._recheck)
            elif self.rig.engine.problem and now >= self._peek_at:
                self._peek_at = now + _PEEK_EVERY
                self._in_background(self._peek)
        finally:
            self._changing.release()

    def configure(self, old: RigConfig, new: RigConfig) -> None:
        was, wanted = old.audio, new.audio
        if was == wanted:
            return
        if not self.rig.engine.output:
            raise UserError("the sound engine is still loading")
        moving = wanted.device != was.device
        if moving and wanted.device.lower() != NO_AUDIO:
            self.scan()
            listing.matching(self._found, wanted.device)  # a typing error must not stop the sound
        with self._changing:
            if not moving and (on_jack := self._on_jack):
                self._configure_jack(on_jack, was, wanted)
                return
            with self.rig.changing_audio():
                if moving or not self.rig.engine.problem:
                    self._change(was, wanted)
                else:  # it takes effect when the device is back
                    self._wanted = wanted
                    self._go_silent(self.rig.engine.problem)

    def scan(self) -> list[OutputInfo]:
        try:
            self._found = survey.outputs()
        except UserError:
            self._found = []
        self._search_at = min(self._search_at, 0 if self.rig.engine.problem else math.inf)
        return self._outputs()

    def inputs(self) -> list[dict[str, Any]]:
        return [
            {"name": printable(info["name"]), "channels": info["max_input_channels"]}
            for info in survey.inputs()
        ]

    def close(self) -> None:
        if self._changing.acquire(timeout=_CLOSING):  # so that no search is left half way
            self._changing.release()
        if self._device is not self.rig.engine.output:  # the engine closes that one
            self._close_device()

    def describe(self, info: Info) -> Info:
        return msgspec.structs.replace(info, outputs=tuple(self._outputs()))

    @property
    def _in_use(self) -> OutputDevice | None:
        """The device that is playing, or that will be when it thaws."""
        device = self._device
        return device if self._frozen or device is self.rig.engine.output else None

    @property
    def _jack(self) -> JackConnection:
        return self.rig.session.service(Jack).connection

    @property
    def _on_jack(self) -> "JackOutput | None":
        device = self._in_use
        return cast("JackOutput", device) if device and listing.is_jack(device.info) else None

    def _in_background(self, work: Callable[[], None]) -> None:
        self._worker = threading.Thread(target=work, name="audio devices", daemon=True)
        self._worker.start()

    def _configure_jack(self, device: "JackOutput", was: AudioConfig, wanted: AudioConfig) -> None:
        if wanted.rate not in (None, was.rate, device.rate):
            raise UserError(f"JACK runs at {device.rate} Hz; restart it to change the rate")
        if wanted.block and wanted.block != device.block and wanted.block != was.block:
            device.resize(wanted.block)
            self._retime(device)
        self._wanted = wanted

    def _recheck(self) -> None:
        with self.rig.noticing(), suppress(JackError):  # `_watch` reports that
            if device := self._in_use:
                before = device.block
                device.recheck()
                with self._changing:
                    if device is self._in_use and device.block != before:
                        self._retime(device)

    def _peek(self) -> None:
        """A Bluetooth or virtual sink comes back with no sign outside its server."""
        client = self._jack.client
        sinks = client and int(client.record["changes"]), pipewire.sinks_now()
        if sinks != self._sinks:
            self._sinks, self._search_at, self._pause = sinks, 0, _SHORTEST_PAUSE

    def _retime(self, device: OutputDevice) -> None:
        """Has the engine and the input take up the device's new block and latency."""
        if not (self._frozen or self.rig.ending.is_set()):
            with self.rig.changing_audio():
                self.rig.engine.play_on(device)

    def _watch(self, device: OutputDevice, now: float) -> None:
        """Each look adds only a short time to a stall, in case it was the rig that froze."""
        engine, (calls, looked) = self.rig.engine, self._seen
        self._seen = int(device.callback.record["calls"]), now
        called = self._seen[0] != calls
        self._stalled = 0.0 if called else self._stalled + min(now - looked, _LONGEST_LOOK)
        if not device.alive or self._stalled > _LOST_AFTER + _longest_gap(device):
            self._listed_with = None
            self._go_silent(_stopped(device.name))
            self.rig.notices.add(f"No sound: {engine.problem}")
            self._search_at, self._pause = now, _SHORTEST_PAUSE
        elif self._frozen and called:
            self._frozen = False
            engine.play_on(device)
            self.rig.notices.add(f"{device.name} froze for a moment; the music kept time")
        elif not self._frozen and self._stalled > _longest_gap(device):
            self._frozen = True
            engine.keep_time(None, device.block)
        else:
            engine.timebase.set_latency(engine.latency)  # a server's delay changes as it runs

    def _outputs(self) -> list[OutputInfo]:
        found, device = self._found, self._in_use
        own = device.info if device else None
        if own and own["name"] not in (info["name"] for info in found):
            found = [own, *found]  # ALSA hides a card that is in use
        return [
            OutputInfo(
                printable(info["name"]),
                info["api"],
                info["max_output_channels"],
                round(info["default_samplerate"]),
                own is not None and info["name"] == own["name"],
            )
            for info in found
        ]

    def _change(self, was: AudioConfig, wanted: AudioConfig) -> None:
        """If the new settings fail, it goes back to the old ones and raises the error."""
        problem, same = self.rig.engine.problem, self._known
        try:
            self._open(wanted, same if wanted.device == was.device else None)
        except UserError:
            try:
                self._open(was, same)
            except UserError as error:
                self._go_silent(problem or str(error))
                self._search_at = 0
            raise

    def _open(self, wanted: AudioConfig, known: KnownDevice | None = None) -> None:
        engine, silent = self.rig.engine, wanted.device.lower() == NO_AUDIO
        if engine.output or silent:  # time goes on meanwhile
            engine.keep_time(wanted.rate if silent else None, wanted.block)
        self._close_device()
        if silent:
            known = None
        else:
            found = self._listed(wanted)
            candidates = _candidates(found, wanted, known)
            device = opening.open_output(self._jack, candidates, wanted.rate, wanted.block)
            self._device, self._stalled, engine.problem = device, 0.0, None
            engine.play_on(device)
            if not known and (caution := device.info.get("caution")):
                self.rig.notices.add(caution)
            known = KnownDevice(device.info, found)
            if wanted.rate not in (None, device.rate):
                self.rig.notices.add(
                    f"{device.name} cannot play at {wanted.rate} Hz; it runs at {device.rate} Hz"
                )
            if wanted.block not in (None, device.block):
                self.rig.notices.add(f"JACK runs in blocks of {device.block}, not {wanted.block}")
        self._wanted, self._known, engine.problem = wanted, known, None

    def _listed(self, wanted: AudioConfig) -> list[DeviceInfo]:
        """The outputs that this process can open. PortAudio is started again if its list is old."""
        client = self._jack.open() if wanted.device in ("", SYSTEM) else self._jack.client
        signs, seen = survey.signs(), {(info["index"], info["name"]) for info in self._found}
        if signs == self._listed_with:
            with suppress(UserError):
                found = listing.outputs(client)
                if seen <= {(info["index"], info["name"]) for info in found}:
                    self._found = self._found or found
                    return found
        portaudio.restart()
        self._listed_with = signs
        self._found = listing.outputs(client)
        return self._found

    def _close_device(self) -> None:
        device, self._device, self._frozen = self._device, None, False
        if device:
            device.close()

    def _go_silent(self, why: str) -> None:
        self.rig.engine.problem, self._frozen = why, False
        self.rig.engine.keep_time(self._wanted.rate, self._wanted.block)

    def _search(self) -> None:
        engine, found = self.rig.engine, []
        with self.rig.noticing():
            with self._changing, self.rig.noticing():
                if self._device and engine.problem and not self.rig.ending.is_set():
                    with self.rig.changing_audio():
                        self._close_device()
            with suppress(UserError):
                found = survey.outputs()
            with self._changing:
                self._found = found
                if engine.problem and not self.rig.ending.is_set():
                    self._come_back()
        if engine.problem:
            self._search_at = min(self._search_at, time.monotonic() + self._pause)
            self._pause = min(2 * self._pause, _LONGEST_PAUSE)

    def _come_back(self) -> None:
        try:
            _candidates(self._found, self._wanted, self._known)
        except UserError:
            return
        with self.rig.changing_audio():
            try:
                self._open(self._wanted, self._known)
            except UserError as error:
                self._go_silent(str(error))
                return
        assert self._device
        self.rig.notices.add(f"Sound is on {self._device.name} at {self._device.rate} Hz")


def _candidates(
    found: list[DeviceInfo], wanted: AudioConfig, known: KnownDevice | None
) -> list[DeviceInfo]:
    if not known:
        return listing.matching(found, wanted.device)
    if not (same := known.among(found)):
        raise UserError(_stopped(known.name))
    return same


def _stopped(name: str | None) -> str:
    return f"{name} has stopped. Sound returns when it does"


def _longest_gap(device: OutputDevice) -> float:
    """Seconds. A device with a long buffer may ask for several blocks at once, and then rest."""
    return max(_STALL, 4 * max(device.latency, (device.block or 0) / device.rate))
