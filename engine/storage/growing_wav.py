"""A WAV file that is whole at every moment, so that a kill or a power cut leaves it playable."""

import os
import shutil
import struct
import time
from contextlib import suppress
from pathlib import Path

from engine.model.errors import UserError
from engine.storage import files

ENDLESS = 0xFFFFFFFF  # as a size: read until the end
WIDTH = 3  # bytes in a sample

_FRAME = 2 * WIDTH
_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_LARGEST = (1 << 31) - files.MB  # bytes; some programs read the size as signed
_SPARED = 16 * files.MB  # of the disk, so that projects can still be saved
_SYNC_EVERY = 2.0  # seconds


def header(rate: int, width: int, size: int) -> bytes:
    """A WAV header for stereo PCM of a size in bytes."""
    form = b"fmt ", 16, 1, 2, rate, rate * 2 * width, 2 * width, 8 * width
    return _HEADER.pack(b"RIFF", min(size + 36, ENDLESS), b"WAVE", *form, b"data", size)


class GrowingWav:
    """At 2 GB, which is two hours, the recording continues in NAME-2.wav. No file is
    overwritten."""

    def __init__(self, path: Path, rate: int) -> None:
        self.path = self._first = path
        self.frames = 0
        self._rate, self._parts, self._synced = rate, 1, time.monotonic()
        with files.about(path, "record to"):
            self._check_room()
            self._open()

    def write(self, pcm: bytes) -> None:
        with files.about(self.path, "record to"):
            self._check_room()
            if self._size + len(pcm) > _LARGEST:
                self.close()
                while os.path.lexists(self.path):
                    self._parts += 1
                    self.path = self._first.with_stem(f"{self._first.stem}-{self._parts}")
                self._open()
            self._file.seek(_HEADER.size + self._size)
            rest = memoryview(pcm)
            while rest:
                rest = rest[self._file.write(rest) :]
            self._size += len(pcm)
            self.frames += len(pcm) // _FRAME
            self._write_header()  # last, so that it never promises more than there is
            if time.monotonic() > self._synced + _SYNC_EVERY:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def close(self) -> None:
        with suppress(OSError, ValueError), self._file:
            self._file.truncate(_HEADER.size + self._size)  # a failed write may have left part
            os.fsync(self._file.fileno())

    def _open(self) -> None:
        self._file, self._size = self.path.open("xb", buffering=0), 0
        try:
            self._write_header()
        except OSError:
            self._file.close()
            self.path.unlink()
            raise

    def _write_header(self) -> None:
        self._file.seek(0)
        self._file.write(header(self._rate, WIDTH, self._size))

    def _check_room(self) -> None:
        with suppress(FileNotFoundError):  # the folder may have been renamed
            if shutil.disk_usage(self.path.parent).free < _SPARED:
                raise UserError("the disk is full, but for room to save projects")
