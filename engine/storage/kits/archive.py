"""Unpacking a .h2drumkit, which is a tar file. Only plain files and folders come out of it."""

import gzip
import hashlib
import math
import shutil
import tarfile
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any, cast

from engine.model.errors import UserError, quoted
from engine.storage import files, folders

MAX_UNPACKED = 2048 * files.MB
MAX_MEMBERS = 10_000
_MOST_GROWTH = 100  # times the archive's size, beyond what is always allowed; audio gives under 10
_ALWAYS_ALLOWED = 64 * files.MB
_LONGEST_READ = files.MB
_HEADER, _SPARE_HEADERS = 4096, 2 * files.MB  # bytes for each member, and for those that need more
_MOST_ATTRIBUTES = 100  # of a member
_LARGE_HEADERS = "its headers are far larger than a kit's"
_DAMAGE = (
    tarfile.TarError,
    EOFError,
    zlib.error,
    gzip.BadGzipFile,
    ValueError,
    RecursionError,
    OverflowError,
    IndexError,
)


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """Unpacks an archive into a folder named for its contents. If the caller fails, a new folder is
    removed."""
    if (size := path.stat().st_size) > MAX_UNPACKED:
        raise UserError(f"it is larger than the limit of {MAX_UNPACKED // files.MB} MB")
    with _reading(path):  # what is no archive is refused before it is all read
        pass
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:12]
    home = folders.data() / "kits" / f"{folders.stem_for(path.stem)}-{digest}"
    made = [folder for folder in (home, *home.parents) if not folder.exists()]
    home.parent.mkdir(parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(prefix=".", dir=home.parent) as temporary:
            _unpack(path, Path(temporary), min(_ALWAYS_ALLOWED + _MOST_GROWTH * size, MAX_UNPACKED))
            for inner in sorted(Path(temporary).rglob("*")):  # puts back any that were deleted
                target = home / inner.relative_to(temporary)
                if inner.is_file() and not target.exists():
                    target.parent.mkdir(parents=True, exist_ok=True)
                    inner.rename(target)
        home.mkdir(exist_ok=True)
        yield home
    except BaseException:
        if made:
            shutil.rmtree(home, ignore_errors=True)
        for folder in made[1:]:
            with suppress(OSError):
                folder.rmdir()
        raise


class _Bounded:
    """tarfile reads a long name or an extended header whole, however long it claims to be, and
    keeps every header."""

    def __init__(self, file: Any) -> None:
        self._file, self._left = file, float(_SPARE_HEADERS)
        self.seek, self.tell = file.seek, file.tell

    def read(self, size: int) -> bytes:
        self._left -= size
        if not 0 <= size <= _LONGEST_READ or self._left < 0:
            raise UserError(_LARGE_HEADERS)
        return bytes(self._file.read(size))

    @contextmanager
    def content(self) -> Iterator[None]:
        """What is read within this is not counted, and the next member may have a header."""
        left, self._left = self._left, math.inf
        yield
        self._left = min(left + _HEADER, _SPARE_HEADERS)


@contextmanager
def _reading(path: Path) -> Iterator[tarfile.TarFile]:
    with path.open("rb") as raw:
        is_zipped = raw.read(2) == b"\x1f\x8b"
        raw.seek(0)
        source: Any = _Bounded(gzip.GzipFile(fileobj=raw) if is_zipped else raw)
        try:
            with tarfile.TarFile(fileobj=source, encoding="utf-8") as archive:
                yield archive
        except _DAMAGE:
            raise UserError("it is cut short, damaged, or not a tar archive") from None


def _unpack(path: Path, into: Path, limit: int) -> None:
    with _reading(path) as archive:
        total, source = 0, cast(Any, archive.fileobj)
        for count, member in enumerate(archive, 1):
            if count > MAX_MEMBERS:
                raise UserError(f"it holds more than the limit of {MAX_MEMBERS} files")
            if (total := total + abs(member.size)) > limit:
                raise UserError(f"it unpacks to more than {limit // files.MB} MB, the limit")
            if len(member.pax_headers) > _MOST_ATTRIBUTES:  # global ones are copied to each member
                raise UserError(_LARGE_HEADERS)
            with source.content():
                _take(archive, member, into)
        # tarfile takes a missing header for the end, and gzip checks its sum only there.
        source.seek(archive.offset)
        with source.content():
            if source.read(_LONGEST_READ)[: tarfile.BLOCKSIZE] != bytes(tarfile.BLOCKSIZE):
                raise EOFError


def _take(archive: tarfile.TarFile, member: tarfile.TarInfo, into: Path) -> None:
    name = PurePosixPath(member.name.replace("\\", "/"))
    if name.is_absolute() or ".." in name.parts or PureWindowsPath(member.name).drive:
        raise UserError(f"{quoted(member.name)} in it would lie outside its folder")
    if member.isdir():
        return
    content = archive.extractfile(member) if member.isreg() and name.parts else None
    if content is None:
        raise UserError(f"{quoted(member.name)} in it is a link or a device, not a file")
    if len(name.parts) > 16:
        raise UserError(f"{quoted(member.name)} in it is nested too deeply")
    (into / name).parent.mkdir(parents=True, exist_ok=True)
    with (into / name).open("wb") as file:
        shutil.copyfileobj(content, file, 1 << 16)
