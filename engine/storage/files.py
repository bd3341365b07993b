"""Reads users' text files, and writes files so that a crash never leaves half of one."""

import codecs
import io
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from engine.model.errors import UserError, quoted
from engine.model.names import printable
from engine.storage import folders

_ABANDONED = 3600  # seconds
MB = 1 << 20
_MOST_SHOWN = 400  # characters of a path
_STRAY_BYTE = re.compile(r"[\ud800-\udfff]")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark starts the same way
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def shown(path: Path) -> str:
    """A path for a message."""
    with suppress(ValueError, RuntimeError):
        if path.is_absolute() and len(Path.home().parts) > 1:
            path = Path("~") / path.relative_to(Path.home())
    text, half = printable(str(path)), _MOST_SHOWN // 2
    return text if len(text) <= _MOST_SHOWN else f"{text[:half]}...{text[-half:]}"


def resolved(word: str, folder: Path) -> Path:
    """The path that a command names."""
    try:
        usable = bool(word) and 0 not in word.encode(errors="surrogateescape")
    except UnicodeError:
        usable = False
    if not usable:
        raise UserError(f"{quoted(word)} is not a file name")
    path = folders.anchored(word, folder)
    with about(path, "use"):
        require_ordinary(path)
    return path


def is_text(name: str) -> bool:
    """Whether a file's name is valid text. A name may hold any bytes, but a project holds only
    text."""
    return not _STRAY_BYTE.search(name)


def as_text(name: str) -> str:
    return _STRAY_BYTE.sub("_", name)


def require_ordinary(path: Path) -> None:
    """Refuses a pipe, which would block, and a device, which would keep nothing. Use it within
    `about`."""
    if path.exists() and not (path.is_file() or path.is_dir()):
        raise UserError("it is not an ordinary file")


def followed(path: Path) -> Path:
    """The file that a link leads to. Any other path stays as it is spelt."""
    return Path(os.path.realpath(path)) if os.path.islink(path) else path  # noqa: PTH114


def is_same(path: Path, other: Path | None) -> bool:
    """Whether two paths lead to one file, which need not exist."""
    with suppress(OSError):
        return other is not None and (
            os.path.realpath(path) == os.path.realpath(other) or path.samefile(other)
        )
    return False


def version(path: Path) -> tuple[int, ...] | None:
    """A value that changes whenever a file does. None if the file is missing."""
    with suppress(OSError, ValueError):
        facts = path.stat()
        return facts.st_ino, facts.st_size, facts.st_ctime_ns
    return None


@contextmanager
def about(path: Path, doing: str, blame: type[Exception] = UserError) -> Iterator[None]:
    """Turns system errors, and errors of the kind `blame`, into a UserError that names the file."""
    try:
        yield
    except (OSError, blame) as error:
        reason = (getattr(error, "strerror", None) or "").lower() or error
        raise UserError(f"cannot {doing} {shown(path)}: {reason}") from None
    except UnicodeEncodeError as error:
        if error.encoding == "utf-8":  # which can encode every name
            raise
        reason = "this system's locale cannot spell its name; use UTF-8"
        raise UserError(f"cannot {doing} {shown(path)}: {reason}") from None


def read_bytes(path: Path, limit: int, *, pipes: bool = False) -> bytes:
    """Use it within `about`."""
    if not pipes:
        require_ordinary(path)
    with path.open("rb") as file:
        if os.fstat(file.fileno()).st_size > limit or len(data := file.read(limit + 1)) > limit:
            raise UserError(f"it is larger than the limit of {limit / MB:g} MB")
    return data


def read_text(path: Path, limit: int, *, pipes: bool = False) -> str:
    """A text file in UTF-8, -16 or -32, with plain line ends. Use it within `about`."""
    return decode_text(read_bytes(path, limit, pipes=pipes))


def encoding_of(start: bytes) -> str:
    """Guesses the encoding of some text from its first four bytes."""
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8")
    if encoding == "utf-8" and start[:2].count(0) == 1:  # UTF-16 without its mark
        return "utf-16-le" if start[0] else "utf-16-be"
    return encoding


def decode_line(data: bytes) -> str:
    """A command from another program: UTF-8, or else in this system's own encoding."""
    try:
        return data.decode()
    except UnicodeError:
        return os.fsdecode(data)


def decode_text(data: bytes) -> str:
    return as_utf8(data).decode()


def as_utf8(data: bytes) -> bytes:
    """Text in UTF-8 with plain line ends. It is decoded in pieces, since a single emoji makes a
    whole string four times as large."""
    if data.isascii() and b"\r" not in data and b"\0" not in data:
        return data
    encoding, done = encoding_of(data), io.BytesIO()
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    try:
        for start in range(0, len(data), MB):
            done.write(decoder.decode(data[start : start + MB], start + MB >= len(data)).encode())
    except UnicodeDecodeError as error:
        if b"\0" in data[:1024] and encoding == "utf-8":
            raise UserError("it is not a text file") from None
        line = done.getvalue().count(b"\n") + error.object.count(b"\n", 0, error.start) + 1
        raise UserError(f"line {line} is not UTF-8 text; save the file as UTF-8") from None
    if b"\0" in (text := done.getvalue()):
        raise UserError("it is not a text file")
    return data if text == data else text


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file that is synced and takes the place of `path` only if all goes well."""
    target = Path(os.path.realpath(path))  # write through a link, not over it
    if path.is_dir():
        raise OSError("it is a folder")
    if path.exists() and not path.is_file():
        yield path  # a device or a pipe cannot be replaced
        return
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("it is read-only")
    # 40 characters of up to four bytes each leave room within a name's 255 bytes.
    stem = f".{target.name[:40]}"
    _sweep(target.parent, stem)
    temporary = target.with_name(f"{stem}.{secrets.token_hex(4)}.tmp")
    try:
        temporary.touch(exist_ok=False)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
    _sync_folder(target.parent)


def _sweep(folder: Path, stem: str) -> None:
    """Removes temporary files left by killed writers. A live writer's file is recent, so it
    stays."""
    with suppress(OSError):
        for left in [entry for entry in os.scandir(folder) if entry.name.startswith(stem)]:
            ours = re.fullmatch(r"\.[0-9a-f]{8}\.tmp", left.name.removeprefix(stem))
            if ours and time.time() - left.stat().st_mtime > _ABANDONED:
                Path(left).unlink()


@contextmanager
def text_file(path: Path) -> Iterator[TextIO]:
    """A text file to write, which appears only once it is whole."""
    with (
        about(path, "write", OSError),
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8") as file,
    ):
        yield file


@contextmanager
def new_folder(path: Path) -> Iterator[None]:
    """Makes a folder if it is missing, and removes it again if nothing is put in it."""
    if path.is_dir():
        yield
        return
    with about(path, "make the folder"):
        path.mkdir()
    try:
        yield
    finally:
        with suppress(OSError):
            path.rmdir()


def write_bytes(path: Path, data: bytes, *, make_folder: bool = False) -> None:
    with about(path, "write"):
        if make_folder:
            path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as temporary:
            temporary.write_bytes(data)


def _sync_folder(folder: Path) -> None:
    """Makes a rename survive a power cut, where the system lets a folder be opened."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
