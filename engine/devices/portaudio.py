"""PortAudio, and how to start it again. It lists devices only as it starts.

Once a JACK server has died, closing a stream on it waits for ten minutes, and ending PortAudio
aborts the process. So a PortAudio that may have lost its server is never ended: it is left as it
lies, and a fresh copy of the library is loaded in its place.
"""

import atexit
import ctypes
import os
import shutil
import sys
import tempfile
import threading
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from engine.model.errors import UserError

_PATIENCE = 2.0  # seconds

_abandoned: list[Any] = []  # streams and libraries that a thread of theirs may still call into
_spoilt = threading.Event()


def library() -> Any:
    """The sounddevice module."""
    try:
        import sounddevice
    except OSError:
        mend = "sudo apt install libportaudio2" if sys.platform == "linux" else "reinstall Stepdeck"
        raise UserError(f"PortAudio is not installed. Run: {mend}") from None
    except Exception as error:  # importing it starts PortAudio, whose error class is inside it
        raise UserError(f"PortAudio would not start ({error}). Check the sound server") from None
    return sounddevice


def is_jack(api: int) -> bool:
    return "JACK" in library().query_hostapis(api)["name"]


def distrust() -> None:
    """From now on, this copy of PortAudio is never ended."""
    _spoilt.set()
    atexit.unregister(library()._exit_handler)


def close(stream: Any) -> None:
    """Closes a stream, or gives it up if its device has gone."""
    closing = threading.Thread(target=stream.close, name="closing", daemon=True)
    with suppress(library().PortAudioError):
        if stream.active or stream.stopped or not _has_jack():
            closing.start()
            closing.join(_PATIENCE)
    if not closing.ident or closing.is_alive():
        _abandoned.append(stream)
        distrust()


def restart() -> None:
    """Lists the devices anew. No stream may be open."""
    sd = library()
    try:
        if sd._initialized and (_spoilt.is_set() or _has_jack()):
            _load_afresh(sd)
        elif sd._initialized:
            sd._terminate()
        sd._initialize()
    except (OSError, sd.PortAudioError) as error:
        raise UserError(f"PortAudio would not start again ({error})") from None


def _has_jack() -> bool:
    return any(map(is_jack, range(len(library().query_hostapis()))))


def _load_afresh(sd: Any) -> None:
    """The system loads a file only once, so it is given a copy."""
    with ExitStack() as stack:
        if sys.platform == "linux":  # /tmp may forbid code, or be full
            copy = Path(f"/proc/self/fd/{os.memfd_create('portaudio')}")  # kept, so never reused
        else:
            folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            copy = Path(folder, _file_of(sd).name)
        shutil.copyfile(_file_of(sd), copy)
        _abandoned.append(sd._lib)
        for path in (_file_of(sd), copy):
            ctypes.CDLL(str(path))  # for good: cffi would unload it at exit, under JACK's thread
        sd._lib, sd._initialized = sd._ffi.dlopen(str(copy)), 0
    if _spoilt.is_set():
        _spoilt.clear()
        atexit.register(sd._exit_handler)


def _file_of(sd: Any) -> Path:
    """On Linux sounddevice knows only the library's name."""
    name = Path(sd._libname)
    if name.is_absolute():
        return name
    for line in Path("/proc/self/maps").read_text().splitlines():
        if (path := Path(line.split(maxsplit=5)[-1])).name.startswith(name.name):
            return path
    raise FileNotFoundError(name)
