"""Reading audio files."""

import math
import mmap
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from engine.model.errors import UserError
from engine.model.names import printable
from engine.storage import audio_headers, files, folders

SUFFIXES = (
    *(".wav", ".wave", ".aif", ".aiff", ".aifc", ".flac", ".ogg", ".oga", ".opus", ".mp3"),
    *(".au", ".caf", ".rf64", ".voc", ".w64"),
)
MAX_MINUTES = 20  # of a file that is played, since it is held in memory
_MOST_SAMPLES = 1 << 28
_RATES = range(100, 768_001)  # Hz
_UNCOUNTED = 2**63 - 1  # libsndfile's frames for a stream
_PIECE = 1 << 17  # samples at a time, so that the scheduler never waits long for the GIL
_LOUDEST = 16.0  # a float file can hold anything


def storable(path: Path) -> str:
    """A path as a project holds it."""
    if printable(str(path)) != str(path):
        raise UserError(f"cannot use {files.shown(path)}: its name is not plain text; rename it")
    return str(path)


class AudioFile(NamedTuple):
    """An open file. `read` takes a first frame and a count, and gives float32 frames."""

    rate: int
    channels: int
    frames: int
    read: Callable[[int, int], Any]

    @property
    def seconds(self) -> float:
        return self.frames / self.rate


def checked(word: str, folder: Path) -> str:
    """The path that a command names, as a project holds it, if the file can be played."""
    path = files.resolved(word, folder)
    stored = storable(path)
    seconds_of(path)
    return stored


def seconds_of(path: Path) -> float:
    """A file's length. This also checks that it can be played, without reading it all."""
    with opened(path) as source:
        return source.seconds


def decoded(path: Path, seconds: float = 60 * MAX_MINUTES) -> tuple[Any, int]:
    """A file's float32 frames, mono or stereo, and their rate. Further channels are mixed down."""
    with opened(path) as source:
        count = min(source.frames, round(seconds * source.rate))
        frames, done = silence(count, 2 if source.channels == 2 else 1), 0
        piece = max(_PIECE // source.channels, 1)
        while done < count and len(block := source.read(done, min(piece, count - done))):
            frames[done : done + len(block)] = playable(block)
            done += len(block)
        if not done:
            raise UserError("it holds no sound")
    return frames[:done], source.rate


def playable(block: Any) -> Any:
    import numpy as np

    block = np.nan_to_num(block, posinf=0, neginf=0).clip(-_LOUDEST, _LOUDEST)
    return block.mean(axis=1, keepdims=True) if block.shape[1] > 2 else block


def resampled(frames: Any, old: int, new: int) -> Any:
    import soxr

    if old == new:
        return frames
    stream = soxr.ResampleStream(old, new, math.prod(frames.shape[1:]))
    out, done = silence(math.ceil(len(frames) * new / old) + 1, *frames.shape[1:]), 0
    piece = max(_PIECE * min(old, new) // new, 1)
    for first in range(0, len(frames), piece):
        part = frames[first : first + piece].astype("float32", order="C")
        block = stream.resample_chunk(part, last=first + piece >= len(frames))
        out[done : done + len(block)] = block
        done += len(block)
    return out[:done]


def silence(*shape: int) -> Any:
    """Float32 zeros in a memory map. Freeing minutes of audio takes milliseconds, during which
    numpy would hold the GIL; a map does not."""
    import numpy as np

    if (size := 4 * math.prod(shape)) < files.MB:
        return np.zeros(shape, np.float32)
    try:
        return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), np.float32).reshape(
            shape
        )
    except OSError:
        raise MemoryError from None


def read(path: Path, rate: int, seconds: float = 60 * MAX_MINUTES) -> Any:
    """A file as stereo float32 frames at some rate."""
    frames = resampled(*decoded(path, seconds), rate)
    if frames.shape[1] == 2:
        return frames
    stereo = silence(len(frames), 2)
    stereo[:] = frames
    return stereo


@contextmanager
def opened(path: Path) -> Iterator[AudioFile]:
    """Opens a file. One that cannot be played to its end is refused, with the cause."""
    import soundfile

    with files.about(path, "play"), ExitStack() as stack:
        files.require_ordinary(path)
        try:
            raw = stack.enter_context(path.open("rb"))  # libsndfile hides the system's own reason
        except FileNotFoundError:
            if os.path.isfile(folders.pruned() / path.name):  # noqa: PTH113
                mend = f"sample find {files.shown(folders.pruned())}"
                raise UserError(f"loop prune has moved it; `{mend}` relinks it") from None
            raise
        if not (size := path.stat().st_size):
            raise UserError("it is empty")
        if path.suffix.lower() == ".raw":  # soundfile would ask for its rate and format
            raise UserError("a raw file does not say what it holds; use WAV or FLAC")
        try:
            if padded := audio_headers.inspect(raw, size):
                yield _unpadding(raw, padded)
            else:
                name = path if os.name == "nt" else os.fsencode(path)
                yield _decoding(stack.enter_context(soundfile.SoundFile(name)))
        except soundfile.SoundFileError as error:
            reason = str(getattr(error, "error_string", error)).rstrip(".").lower()
            if "does not exist" in reason:  # libsndfile's message when its last guess, MP3, fails
                reason = "format not recognised"
            raise UserError(f"it is not an audio file that can be read ({reason})") from None


def _within_limits(source: AudioFile) -> AudioFile:
    if not source.frames:
        raise UserError("it holds no sound")
    if source.seconds > MAX_MINUTES * 60 or source.frames * source.channels > _MOST_SAMPLES:
        raise UserError(f"it is over the limit of {MAX_MINUTES} minutes, or 1 GB in memory")
    if source.rate not in _RATES:
        raise UserError(f"its rate, {source.rate} Hz, is not from {_RATES[0]} to {_RATES[-1]} Hz")
    return source


def _decoding(file: Any) -> AudioFile:
    import soundfile

    place = 0

    def read(first: int, count: int) -> Any:
        nonlocal place
        if first != place and file.seekable():
            file.seek(first)
        block = file.read(count, dtype="float32", always_2d=True)
        place = first + len(block)
        return block

    if file.format == "FLAC" and file.frames == _UNCOUNTED:
        raise UserError("its header does not give its length; encode it again, to a file")
    source = _within_limits(AudioFile(file.samplerate, file.channels, file.frames, read))
    if file.format == "FLAC":
        try:
            whole = len(read(source.frames - 1, 1))
        except soundfile.SoundFileError:
            whole = False
        if not whole:
            raise audio_headers.cut_short()
    return source


def _unpadding(raw: BinaryIO, padded: audio_headers.Padded) -> AudioFile:
    import numpy as np

    def words(first: int, count: int) -> Any:
        raw.seek(padded.offset + 4 * padded.channels * first)
        data = raw.read(4 * padded.channels * max(min(count, padded.frames - first), 0))
        return np.frombuffer(data, f"{padded.order}i4").reshape(-1, padded.channels)

    def read(first: int, count: int) -> Any:
        return (words(first, count) << shift).astype(np.float32) / np.float32(2**31)

    source = _within_limits(AudioFile(padded.rate, padded.channels, padded.frames, read))
    blocks = (words(first, _PIECE) for first in range(0, padded.frames, _PIECE))
    telling = next((block for block in blocks if block.any()), np.zeros(1, np.int32))
    shift = 8 if (telling & 0xFF).any() else 0  # the spare byte is the high one, or the low
    if shift and not np.isin(telling >> 24, (0, -1)).all():
        raise UserError("its header says 24 bits, but its samples fill 32; export it again")
    return source
