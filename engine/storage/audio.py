"""Writing audio files."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from engine.storage import files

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
