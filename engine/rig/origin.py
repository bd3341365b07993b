"""How a rig was started and whether it ended, kept in its folder so that an app can restart it."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import fields
from pathlib import Path

import msgspec

from engine.model.errors import UserError
from engine.rig.options import RigOptions
from engine.storage import files, folders


class Origin(msgspec.Struct, frozen=True):
    arguments: list[bytes]  # the rig options, for `serve`; a path need not be valid text
    folder: bytes  # which relative paths among them start from
    for_app: bool
    supervised: bool  # systemd started it, and may start it again


def arguments(options: RigOptions) -> list[str]:
    """Whatever differs from the defaults, as the command line spells it."""
    defaults, spelled = type(options)(), list[str]()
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
    path, folder = _path(options.name), b""
    with suppress(OSError):
        folder = os.fsencode(Path.cwd())
    supervised = os.environ.get("SYSTEMD_EXEC_PID") == str(os.getpid())
    origin = Origin([*map(os.fsencode, arguments(options))], folder, for_app, supervised)
    with ExitStack() as held:
        note = None
        with suppress(OSError, UserError):
            path.unlink(missing_ok=True)  # the last rig's must not mislead, if the disk is full
            files.write_bytes(path, msgspec.msgpack.encode(origin))
            note = held.enter_context(path.open("ab"))
        yield
        if note:  # by now the name may be another rig's, but this file is still ours
            with suppress(OSError):
                note.truncate(0)


def recall(name: str) -> Origin | None:
    """Of a rig that is running or has died, if it left a note."""
    with suppress(OSError, msgspec.DecodeError):
        return msgspec.msgpack.decode(_path(name).read_bytes(), type=Origin)
    return None


def has_ended(name: str) -> bool:
    """Whether the last rig of that name ended in good order, and so emptied its note."""
    with suppress(OSError):
        return _path(name).stat().st_size == 0
    return False


def _path(name: str) -> Path:
    return folders.rig(name) / "origin"
