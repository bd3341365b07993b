"""Opens the audio device that a name means, on JACK or through PortAudio."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from engine.devices import listing, portaudio
from engine.devices.audio import DEFAULT_RATE, Output
from engine.devices.jack.connection import JackConnection
from engine.devices.listing import DeviceInfo
from engine.model.errors import UserError

T = TypeVar("T")


class OutputDevice(Output, Protocol):
    info: DeviceInfo


class InputDevice(Protocol):
    name: str
    latency: float  # seconds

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
    faults = []
    for info in candidates:
        if listing.is_jack(info):
            return attempt(info, info["default_samplerate"])
        for each in dict.fromkeys((rate or DEFAULT_RATE, int(info["default_samplerate"]))):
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
