"""How a rig was started and whether it ended, kept in its folder so that an app can restart it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from pathlib import Path

import msgspec

from engine.model.errors import UserError
from engine.rig.options import RigOptions
from engine.storage import files, folders


class Origin(msgspec.Struct, frozen=True):
    pid: int
    arguments: list[bytes]  # the rig options, for `serve`; a path need not be valid text
    folder: bytes  # which relative paths among them start from
    for_app: bool
    supervised: bool  # systemd started it, and may start it again
    ended: bool = False  # as against died, or still running


def arguments(options: RigOptions) -> list[str]:
    """Whatever differs from the defaults, as the command line spells it."""
    defaults, spelled = RigOptions(), list[str]()
    for name in (field.name for field in fields(options)):
        value = getattr(options, name)
        flag = "rig" if name == "name" else name.replace("_", "-")
        if value == getattr(defaults, name):
            continue
        if isinstance(value, bool):
            spelled.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            items = value if isinstance(value, tuple | list) else [value]
            spelled += [f"--{flag}={item}" for item in items]
    return spelled


@contextmanager
def noted(options: RigOptions, *, for_app: bool) -> Iterator[None]:
    """Goes round the life of a rig that holds its lock. It plays just as well if this fails."""
    folder = b""
    with suppress(OSError):
        folder = os.fsencode(Path.cwd())
    supervised = os.environ.get("SYSTEMD_EXEC_PID") == str(os.getpid())
    spelled = [*map(os.fsencode, arguments(options))]
    origin = Origin(os.getpid(), spelled, folder, for_app, supervised)
    _write(options.name, origin)
    yield
    if recall(options.name) == origin:  # the lock has gone, so another may have started
        _write(options.name, msgspec.structs.replace(origin, ended=True))


def recall(name: str) -> Origin | None:
    """Of the last rig of that name, if it left a note."""
    with suppress(OSError, msgspec.DecodeError):
        return msgspec.msgpack.decode(_path(name).read_bytes(), type=Origin)
    return None


def _path(name: str) -> Path:
    return folders.rig(name) / "origin"


def _write(name: str, origin: Origin) -> None:
    try:
        files.write_bytes(_path(name), msgspec.msgpack.encode(origin))
    except UserError:
        with suppress(OSError):
            _path(name).unlink()  # an earlier note would mislead
