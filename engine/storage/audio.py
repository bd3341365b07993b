"""Writing audio files."""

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
        try:
            with (
                files.replacing(path) as temporary,
                soundfile.SoundFile(temporary, "w", rate, 2, "PCM_24", format=kind) as file,
            ):

                def write(frames: Any) -> None:
                    if kind == "WAV" and file.frames + len(frames) > _WAV_FRAMES:
                        raise OSError("a WAV file holds at most 4 GB; use .flac")
                    file.write(frames)

                yield write
        except (soundfile.SoundFileError, AssertionError) as error:  # the second is a short write
            raise OSError(f"{str(error) or 'the write failed'}; is the disk full?") from None
