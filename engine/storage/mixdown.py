"""Writing stereo audio files, a block at a time."""

import math
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from engine.model.errors import UserError, quoted
from engine.storage import files

Write = Callable[[Any], None]  # appends stereo float frames

_FORMATS = {".wav": "WAV", ".flac": "FLAC", ".ogg": "OGG", "": "WAV"}
SUFFIXES = tuple(filter(None, _FORMATS))
_DEPTHS = {"16": ("PCM_16", 4), "24": ("PCM_24", 6), "float": ("FLOAT", 8)}  # and bytes a frame
_WAV_BYTES = 2**32 - 1024  # a WAV file counts them in 32 bits
_OGG_SQUEEZE = 0.2  # Vorbis quality 8 of 10
_MOST_AT_ONCE = 1 << 16  # frames; the Vorbis encoder puts them all on its stack


class Room:
    """How many frames a file can hold."""

    def __init__(self, path: Path, rate: int, depth: str | None) -> None:
        is_wav = _FORMATS[path.suffix.lower()] == "WAV"
        self.frames = _WAV_BYTES // _DEPTHS[depth or "24"][1] if is_wav else math.inf
        self._path, self.rate = path, rate

    def require(self, frames: float) -> None:
        if frames > self.frames:
            hours, minutes = divmod(int(self.frames / self.rate / 60), 60)
            raise UserError(
                f"cannot write {files.shown(self._path)}: a WAV file holds at most 4 GB, which is "
                f"{hours} h {minutes} min at this rate and depth; use .flac"
            )


def check(path: Path, depth: str | None) -> None:
    """Refuses a file name and a bit depth that are not a supported format."""
    with files.about(path, "write"):
        kind = _FORMATS.get(path.suffix.lower())
        if kind is None:
            raise UserError("its name must end in .wav, .flac or .ogg")
        if depth is not None and depth not in _DEPTHS:
            raise UserError(f"--depth must be 16, 24 or float, not {quoted(depth)}")
        if kind == "OGG" and depth:
            raise UserError("an OGG file has no bit depth; leave out --depth")
        if kind == "FLAC" and depth == "float":
            raise UserError("a FLAC file cannot hold floats; use .wav, or --depth 24")


@contextmanager
def stereo_file(path: Path, rate: int, depth: str | None = None) -> Iterator[Write]:
    """A file of the kind that its name says, by default 24-bit. It appears once it is whole."""
    import numpy as np  # the app itself can do without either
    import soundfile

    check(path, depth)
    kind, subtype = _FORMATS[path.suffix.lower()], _DEPTHS[depth or "24"][0]
    room = Room(path, rate, depth)
    how = {"subtype": "VORBIS", "compression_level": _OGG_SQUEEZE} if kind == "OGG" else {}
    # Each stem has noise of its own, or it would add up in step when they are mixed.
    rng = np.random.default_rng(zlib.crc32(os.fsencode(path.stem)))
    with files.about(path, "write", OSError), files.replacing(path) as temporary:
        # As bytes, since soundfile cannot encode a name that is not valid text.
        name = temporary if os.name == "nt" else os.fsencode(temporary)
        with _writing(path):
            file = soundfile.SoundFile(
                name, "w", rate, 2, format=kind, **{"subtype": subtype} | how
            )

        def write(frames: Any) -> None:
            room.require(file.frames + len(frames))
            with _writing(path):
                for first in range(0, len(frames), _MOST_AT_ONCE):
                    part = frames[first : first + _MOST_AT_ONCE]
                    file.write(_dithered(part, rng) if depth == "16" else part)

        try:
            yield write
        finally:
            with _writing(path):
                file.close()


def _dithered(frames: Any, rng: Any) -> Any:
    """16-bit samples, with triangular noise of one bit each way. True silence stays silent."""
    rolls = rng.random((*frames.shape, 2))
    noisy = frames * 32768.0 + (rolls[..., 0] - rolls[..., 1]) * (frames != 0)
    return noisy.round().clip(-32768, 32767).astype("int16")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    """Names this file in a write error, before the error can be blamed on another open file."""
    import soundfile

    with files.about(path, "write", OSError):
        try:
            yield
        except (soundfile.SoundFileError, AssertionError) as error:  # the second is a short write
            reason = getattr(error, "error_string", "") or "the write failed"
            raise OSError(f"{reason.rstrip('.').lower()}; is the disk full?") from None
