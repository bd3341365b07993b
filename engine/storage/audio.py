"""Reading and writing audio files."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from engine.model.errors import UserError
from engine.model.names import printable
from engine.storage import files

MAX_MINUTES = 20  # of a file that is played, since it is held in memory
_MOST_SAMPLES = 1 << 28
_LOUDEST = 16.0  # a float file can hold anything
_FORMATS = {".wav": "WAV", ".flac": "FLAC", "": "WAV"}
_WAV_FRAMES = (2**32 - 1024) // 6  # a WAV file counts its bytes in 32 bits


@contextmanager
def stereo_file(path: Path, rate: int) -> Iterator[Callable[[Any], None]]:
    """A function that appends frames to a 24-bit file, which appears only once it is whole."""
    import soundfile  # it brings numpy, which the app itself can do without

    with files.about(path, "write", OSError):
        kind = _FORMATS.get(path.suffix.lower())
        if kind is None:
            raise OSError("its name must end in .wav or .flac")
        with files.replacing(path) as temporary:
            # As bytes, since soundfile cannot encode a name that is not valid text.
            name = temporary if os.name == "nt" else os.fsencode(temporary)
            with _writing(path):
                file = soundfile.SoundFile(name, "w", rate, 2, "PCM_24", format=kind)

            def write(frames: Any) -> None:
                with _writing(path):
                    if kind == "WAV" and file.frames + len(frames) > _WAV_FRAMES:
                        raise OSError("a WAV file holds at most 4 GB; use .flac")
                    file.write(frames)

            try:
                yield write
            finally:
                with _writing(path):
                    file.close()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    """Names the file where it fails, before the error can be blamed on another that is open."""
    import soundfile

    with files.about(path, "write", OSError):
        try:
            yield
        except (soundfile.SoundFileError, AssertionError) as error:  # the second is a short write
            reason = getattr(error, "error_string", "") or "the write failed"
            raise OSError(f"{reason.rstrip('.').lower()}; is the disk full?") from None


def storable(path: Path) -> str:
    """A path as a project holds it."""
    if printable(str(path)) != str(path):
        raise UserError(f"cannot use {files.shown(path)}: its name is not plain text; rename it")
    return str(path)


def seconds_of(path: Path) -> float:
    with _opened(path) as file:
        return float(file.frames / file.samplerate)


def read(path: Path, rate: int) -> Any:
    """A whole file as stereo float32 frames at some rate. Further channels are mixed down."""
    import numpy as np
    import soxr

    with _opened(path) as file:
        frames = np.nan_to_num(file.read(dtype="float32", always_2d=True), posinf=0, neginf=0)
        if frames.shape[1] > 2:
            frames = frames.mean(axis=1, keepdims=True)
        frames = frames.clip(-_LOUDEST, _LOUDEST)
        if file.samplerate != rate:
            frames = soxr.resample(frames, file.samplerate, rate)
    return np.ascontiguousarray(np.broadcast_to(frames, (len(frames), 2)))


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import soundfile

    with files.about(path, "play"):
        if path.exists() and not path.is_file():
            raise UserError("it is not an ordinary file")
        path.open("rb").close()  # for the system's own reason, which libsndfile hides
        try:
            if path.suffix.lower() == ".raw":  # soundfile would ask for its rate and format
                raise UserError("a raw file does not say what it holds; use WAV or FLAC")
            with soundfile.SoundFile(path) as file:
                if not file.frames:
                    raise UserError("it holds no sound")
                if (
                    file.frames > MAX_MINUTES * 60 * file.samplerate
                    or file.frames * file.channels > _MOST_SAMPLES
                ):
                    raise UserError(
                        f"it is over the limit of {MAX_MINUTES} minutes, or 1 GB in memory"
                    )
                yield file
        except soundfile.SoundFileError as error:
            reason = str(getattr(error, "error_string", error)).rstrip(".").lower()
            raise UserError(f"it is not an audio file that can be read ({reason})") from None
