"""Finds what libsndfile does not report: truncated files and padded samples."""

import struct
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

from engine.model.errors import UserError

_MOST_CHUNKS = 1000
_UNKNOWN_SIZE = 0x7FFF0000  # and up: what programs put in a header when they write to a pipe
_LONGEST_OGG_PAGE = 65307  # bytes
_PCM, _EXTENSIBLE = 1, 0xFFFE


class Padded(NamedTuple):
    """Samples of up to 24 bits in four bytes each. Programs disagree on which byte is spare."""

    rate: int
    channels: int
    offset: int  # bytes
    frames: int
    order: str  # < or >


def inspect(file: BinaryIO, size: int) -> Padded | None:
    """Raises UserError if the file holds less than it says, or a kind of sound that is not read."""
    head = file.read(12)
    if head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:] == b"WAVE":
        return _wave(file, size, ">" if head[:4] == b"RIFX" else "<")
    if head[:4] == b"FORM" and head[8:] in (b"AIFF", b"AIFC"):
        _aiff(file, size)
    elif head[:4] == b"OggS":
        _ogg(file, size)
    elif head[:4] == b"riff":
        _wave64(file, size)
    elif head[:4] == b"caff":
        _caf(file, size)
    elif head[:4] in (b".snd", b"dns.") and len(head) == 12:
        place, length = struct.unpack_from(">II" if head[:1] == b"." else "<II", head, 4)
        _need(length if length < _UNKNOWN_SIZE else 0, size - place)
    elif head == b"Creative Voi":
        _voc(file, size)
    elif head[:3] == b"ID3" or head[:1] == b"\xff":
        _mp3(file, size, head)
    return None


def cut_short(detail: str = "") -> UserError:
    return UserError(f"it is cut short{detail}; copy or export it again")


def _need(promised: int, left: int, slack: int = 1) -> None:
    """Refuses a truncated file. Some programs count a last byte of padding that they do not
    write."""
    if promised > left + slack:
        raise cut_short(f", with {max(left, 0)} of its {promised} bytes of sound")


def _chunks(file: BinaryIO, order: str) -> Iterator[tuple[bytes, int, int, bytes]]:
    """The name, offset, length and first bytes of each chunk."""
    place = 12
    for _ in range(_MOST_CHUNKS):
        file.seek(place)
        head = file.read(48)
        if len(head) < 8:
            return
        (length,) = struct.unpack_from(f"{order}I", head, 4)
        yield head[:4], place + 8, length, head[8 : 8 + length].ljust(40, b"\0")
        place += 8 + length + length % 2


def _wave(file: BinaryIO, size: int, order: str) -> Padded | None:
    form, long_length = bytes(40), None
    for name, place, length, start in _chunks(file, order):
        if name == b"fmt ":
            form = start
        elif name == b"ds64":
            (long_length,) = struct.unpack_from("<Q", start, 8)
        elif name == b"data":
            tag, channels, rate, _, frame, bits, _, valid, _, inner = struct.unpack_from(
                f"{order}HHIIHHHHIH", form
            )
            if length < _UNKNOWN_SIZE or long_length:
                _need(length if length < _UNKNOWN_SIZE else long_length or 0, size - place)
            if tag == _EXTENSIBLE:
                tag, bits = inner, min(bits, valid or bits)
            if tag == _PCM and bits > 32:
                raise UserError(f"it holds {bits}-bit integers; export it with 32 bits or fewer")
            if tag == _PCM and 16 < bits <= 24 and rate and frame == 4 * channels > 0:
                return Padded(rate, channels, place, min(length, size - place) // frame, order)
            return None
        if place + length > size and name.isascii() and name.decode().isprintable():
            raise cut_short()
    return None


def _aiff(file: BinaryIO, size: int) -> None:
    for name, place, length, start in _chunks(file, ">"):
        if name == b"COMM" and start[18:22] == b"able":
            raise UserError("Ableton Live has encrypted it; export it from there as a WAV file")
        if name == b"SSND":
            if length < _UNKNOWN_SIZE - 0x01000000:  # sox's mark lies a little lower in these
                _need(length, size - place)
            return


def _at(file: BinaryIO, place: int, layout: str) -> tuple[Any, ...]:
    file.seek(place)
    if len(data := file.read(struct.calcsize(layout))) < struct.calcsize(layout):
        raise cut_short()
    return struct.unpack(layout, data)


def _wave64(file: BinaryIO, size: int) -> None:
    """Checks a Wave64 file, in which a chunk's length includes its header."""
    place = 40
    for _ in range(_MOST_CHUNKS):
        name, length = _at(file, min(place, size), "<4s12xQ")
        if name == b"data":
            return _need(length - 24 if length < 1 << 62 else 0, size - place - 24, 7)
        place += max(length + -length % 8, 24)
    return None


def _caf(file: BinaryIO, size: int) -> None:
    place = 8
    for _ in range(_MOST_CHUNKS):
        name, length = _at(file, min(place, size), ">4sq")
        if name == b"data":
            return _need(length, size - place - 12)  # a stream's is -1
        place += 12 + max(length, 0)
    return None


def _voc(file: BinaryIO, size: int) -> None:
    """Checks only a VOC file's first block of sound, since a long block's length wraps round."""
    (place,) = _at(file, 20, "<H")
    for _ in range(_MOST_CHUNKS):
        length, kind = divmod(_at(file, place, "<I")[0], 256)
        if kind in (1, 9):
            return _need(length, size - place - 4)
        place += 4 + length
    return None


def _ogg(file: BinaryIO, size: int) -> None:
    """The last page must be whole, and say that it is the last."""
    file.seek(max(size - 2 * _LONGEST_OGG_PAGE, 0))
    tail = file.read()
    page = tail[tail.rfind(b"OggS\0") :]
    if len(page) < 27 or not page[5] & 4 or len(page) < 27 + page[26] + sum(page[27:][: page[26]]):
        raise cut_short()


def _mp3(file: BinaryIO, size: int, head: bytes) -> None:
    """Checks an MP3 file's length, which is known only if it has a Xing header."""
    place = 0
    if head[:3] == b"ID3":
        place = 10 + sum((byte & 0x7F) << 7 * (3 - n) for n, byte in enumerate(head[6:10]))
    file.seek(place)
    first = file.read(64)
    at = max(first.find(b"Xing"), first.find(b"Info"))
    if 0 < at <= len(first) - 16 and first[at + 7] & 3 == 3:
        # Some encoders count the tag in.
        _need(struct.unpack_from(">I", first, at + 12)[0], size - place, place + 128)
