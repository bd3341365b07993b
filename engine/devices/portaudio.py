"""PortAudio, through sounddevice. It lists devices only as it starts.

It is never shown a JACK server: if one died under it, ending PortAudio would abort the process.
"""

import atexit
import sys
import threading
import time
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from engine.devices import packages, pipewire
from engine.devices.jack.client import servers_hidden
from engine.model.errors import UserError

_LATENCY = 0.02  # seconds asked for when no block size is given; PortAudio's default is far more
_PATIENCE = 2.0  # seconds, like the next
_CLOSES_IN = 0.1

_closing: dict[threading.Thread, object] = {}  # streams that are stuck, with their callbacks' data


def library() -> Any:
    """The sounddevice module."""
    if getattr(started := sys.modules.get("sounddevice"), "_initialized", 0):
        return started
    try:
        with servers_hidden():
            import sounddevice
    except OSError:
        bundled = sys.platform != "linux"
        fix = "Install Stepdeck again" if bundled else packages.advice(packages.PORTAUDIO)
        raise UserError(f"PortAudio is not installed. {fix}") from None
    except Exception as error:  # importing it starts PortAudio, whose error class is inside it
        raise UserError(f"PortAudio would not start ({error}). Check the sound server") from None
    return sounddevice


def devices(*, inputs: bool) -> list[dict[str, Any]]:
    """The defaults come first."""
    sd, way = library(), "input" if inputs else "output"
    apis, found = sd.query_hostapis(), sd.query_devices()
    preferred = [sd.default.device[way], *(api[f"default_{way}_device"] for api in apis)]
    indices = dict.fromkeys([*(index for index in preferred if index >= 0), *range(len(found))])
    return [
        {**found[i], "api": apis[found[i]["hostapi"]]["name"], "preferred": i in preferred}
        for i in indices
        if found[i][f"max_{way}_channels"]
    ]


def open_stream(
    way: str,
    info: dict[str, Any],
    channels: int,
    rate: int,
    block: int | None = None,
    callback: tuple[int, int] | None = None,
) -> Any:
    """`callback` is the addresses of a C function and of its data. It raises PortAudioError."""
    sd, latency = library(), 2 * block / rate if block else _LATENCY
    with pipewire.targeting(info) if info["api"] == pipewire.API else nullcontext():
        return sd._StreamBase(
            way,
            device=info.get("opens_as", info["index"]),
            samplerate=rate,
            blocksize=block or 0,
            channels=channels,
            dtype="float32",
            latency=max(latency, 2 * info.get("least_period", 0)),
            callback=callback and callback[0],
            userdata=callback and sd._ffi.cast("void*", callback[1]),
            wrap_callback=None,
        )


def close(stream: Any, owner: object, if_stuck: Callable[[], None]) -> bool:
    """False if the device has hung. `owner` is then kept, since its callback may yet be called."""
    closing = threading.Thread(target=stream.close, name="closing", daemon=True)
    closing.start()
    closing.join(_CLOSES_IN)
    deadline = time.perf_counter() + _PATIENCE
    while closing.is_alive() and time.perf_counter() < deadline:
        if_stuck()
        closing.join(_CLOSES_IN)
    if closing.is_alive():
        _closing[closing] = owner
        atexit.unregister(library()._exit_handler)  # it would hang too
    return not closing.is_alive()


def restart() -> None:
    """Lists the devices anew. No stream may be open."""
    if not (sd := sys.modules.get("sounddevice")):
        return
    if any(thread.is_alive() for thread in _closing):
        return  # ending PortAudio would close that stream a second time; the old list must do
    _closing.clear()
    try:
        with servers_hidden():
            if sd._initialized:
                sd._terminate()
            sd._initialize()
    except sd.PortAudioError as error:
        raise UserError(f"PortAudio would not start again ({error})") from None
