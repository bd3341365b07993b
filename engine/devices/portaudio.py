"""PortAudio, through sounddevice. It lists devices only as it starts.

It is never shown a JACK server: if one died under it, ending PortAudio would abort the process.
"""

import atexit
import sys
import threading
from typing import Any

from engine.devices.jack.client import servers_hidden
from engine.model.errors import UserError

_LATENCY = 0.02  # seconds asked for when no block size is given; PortAudio's default is far more
_PATIENCE = 2.0  # seconds

_closing: dict[threading.Thread, object] = {}  # streams that are stuck, with their callbacks' data


def library() -> Any:
    """The sounddevice module."""
    if getattr(started := sys.modules.get("sounddevice"), "_initialized", 0):
        return started
    try:
        with servers_hidden():
            import sounddevice
    except OSError:
        fix = "sudo apt install libportaudio2" if sys.platform == "linux" else "reinstall Stepdeck"
        raise UserError(f"PortAudio is not installed. Run: {fix}") from None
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
    sd = library()
    return sd._StreamBase(
        way,
        device=info["index"],
        samplerate=rate,
        blocksize=block or 0,
        channels=channels,
        dtype="float32",
        latency=2 * block / rate if block else _LATENCY,
        callback=callback and callback[0],
        userdata=callback and sd._ffi.cast("void*", callback[1]),
        wrap_callback=None,
    )


def close(stream: Any, owner: object) -> None:
    """If the device has hung, `owner` is kept alive, since its callback may yet be called."""
    closing = threading.Thread(target=stream.close, name="closing", daemon=True)
    closing.start()
    closing.join(_PATIENCE)
    if closing.is_alive():
        _closing[closing] = owner
        atexit.unregister(library()._exit_handler)  # it would hang too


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
