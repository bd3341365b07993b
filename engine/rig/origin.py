"""How a rig was started, kept in its folder so that any app can start it again."""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass, fields

from engine.model.errors import UserError
from engine.rig.options import RigOptions
from engine.storage import files, folders


@dataclass(frozen=True)
class Origin:
    pid: int
    arguments: list[str]  # the rig options, for `serve`
    folder: str | None  # which relative paths among them start from
    for_app: bool
    supervised: bool  # systemd started it, and may start it again


def flags(options: RigOptions) -> dict[str, object]:
    """The options that were given, as the command line spells them."""
    return {
        "--rig" if field.name == "name" else f"--{field.name.replace('_', '-')}": value
        for field in fields(options)
        if (value := getattr(options, field.name)) != field.default
    }


def arguments(options: RigOptions) -> list[str]:
    return [flag if value is True else f"{flag}={value}" for flag, value in flags(options).items()]


def note(options: RigOptions, *, for_app: bool) -> None:
    """For the rig to call, once it holds its lock. It plays just as well if this fails."""
    supervised = os.environ.get("SYSTEMD_EXEC_PID") == str(os.getpid())
    with suppress(OSError, UserError):
        folder = os.path.realpath(os.curdir)
        origin = Origin(os.getpid(), arguments(options), folder, for_app, supervised)
        files.write_bytes(folders.rig(options.name) / "origin", json.dumps(asdict(origin)).encode())


def recall(name: str, pid: int | None) -> Origin | None:
    """How the rig with that process id was started, if it left a note."""
    with suppress(OSError, UserError, ValueError, TypeError):
        origin = Origin(**json.loads(files.read_text(folders.rig(name) / "origin", files.MB)))
        return origin if pid in (None, origin.pid) else None
    return None
