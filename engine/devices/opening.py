"""Opens the audio device that a name means, on JACK or through PortAudio."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from engine.devices import listing, portaudio
from engine.devices.audio import DEFAULT_RATE, Output
from engine.devices.jack.connection import JackConnection
from engine.devices.listing import DeviceInfo
from engine.model.errors import UserError

T = TypeVar("T")


class Device(Protocol):
    info: DeviceInfo

    @property
    def buffered(self) -> float:
        """Seconds of latency that a take must allow for. The callbacks allow for any more."""

    def look(self) -> bool:
        """Takes in what its callbacks have seen, without waiting. True if `recheck` is due."""

    def recheck(self) -> None:
        """Asks the server whether it is still there, and about its latency. It may take seconds."""


class OutputDevice(Device, Output, Protocol):
    pass


class InputDevice(Device, Protocol):
    name: str

    @property
    def alive(self) -> bool: ...

    def close(self) -> None:
        """Once this returns, the callback does not touch the source again."""


def open_output(
    jack: JackConnection, candidates: list[DeviceInfo], rate: int | None, block: int | None
) -> OutputDevice:
    from engine.devices.jack.streams import JackOutput
    from engine.devices.portaudio_streams import PortAudioOutput

    def attempt(info: DeviceInfo, rate: int) -> OutputDevice:
        if not listing.is_jack(info):
            return PortAudioOutput(info, rate, block)
        if not (client := jack.open()):
            raise UserError("the JACK server has stopped")
        return JackOutput(client, info)

    return first_that_opens(candidates, rate, attempt)


def first_that_opens(
    candidates: list[DeviceInfo], rate: int | None, attempt: Callable[[DeviceInfo, int], T]
) -> T:
    """It is better to play at a device's own rate than not at all."""
    from engine.jit.layout import HIGHEST_RATE  # which brings numpy

    faults = []
    for info in candidates:
        own = int(info["default_samplerate"])
        if listing.is_jack(info):
            if own > HIGHEST_RATE:
                raise UserError(f"JACK runs at {own} Hz. Restart it at {HIGHEST_RATE} Hz or less")
            return attempt(info, own)
        for each in dict.fromkeys((rate or DEFAULT_RATE, min(own, HIGHEST_RATE))):
            try:
                return attempt(info, each)
            except portaudio.library().PortAudioError as error:
                faults.append(f"{info['name']} would not open ({error.args[0]})")
    raise UserError(f"{faults[0]}. Close what is using it, or choose another with --audio")


def open_input(
    jack: JackConnection, info: DeviceInfo, left: int, output: OutputDevice, source: int
) -> InputDevice:
    """Delivers the channel `left`, counted from 1, and the next to the source at an address."""
    from engine.devices.jack.streams import JackInput
    from engine.devices.portaudio_streams import PortAudioInput

    if left > (channels := info["max_input_channels"]):
        raise UserError(f"{info['name']} has {channels} input channels, and so no channel {left}")
    if not listing.is_jack(info):
        return PortAudioInput(info, left, output.rate, source)
    if not (client := jack.open()):
        raise UserError("the JACK server has stopped")
    if client.rate != output.rate:
        raise UserError(
            f"the input {info['name']} runs at {client.rate} Hz, and the output does not"
        )
    return JackInput(client, info, left, source)
