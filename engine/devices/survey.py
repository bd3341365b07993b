"""Lists the present audio devices in a child process, since PortAudio here would have to stop."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from engine.devices import pipewire
from engine.model.errors import UserError

_PATIENCE = 10  # seconds


def outputs() -> list[dict[str, Any]]:
    """As `listing.outputs` would give them in a new process."""
    return _ask_child("outputs")


def inputs() -> list[dict[str, Any]]:
    """As `listing.inputs` would give them in a new process."""
    return _ask_child("inputs")


def _ask_child(kind: str) -> list[dict[str, Any]]:
    root = str(Path(__file__).parents[2])
    code = f"import sys; sys.path.insert(0, {root!r}); import {__name__} as s; s.report({kind!r})"
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-c", code],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE,
            env=os.environ,  # even while JACK is being hidden from PortAudio
        )
        answer: str | list[dict[str, Any]] = json.loads(child.stdout.splitlines()[-1])
    except (OSError, ValueError, IndexError, subprocess.TimeoutExpired):
        raise UserError("the audio devices could not be listed. Run: stepdeck doctor") from None
    if isinstance(answer, str):
        raise UserError(answer)
    return answer


def report(kind: str) -> None:
    from engine.devices import listing

    try:
        print(json.dumps(listing.outputs() if kind == "outputs" else listing.inputs()))
    except UserError as error:
        print(json.dumps(str(error)))


def signs() -> object:
    """A cheap value that changes when a card or a sound server comes or goes."""
    if sys.platform != "linux":
        return []
    user, server = os.getuid(), os.environ.get("JACK_DEFAULT_SERVER", "default")
    runtime = os.environ.get("XDG_RUNTIME_DIR", f"/run/user/{user}")
    found = []
    for path in (
        "/dev/snd",
        f"/dev/shm/jack_{server}_{user}_0",
        f"/dev/shm/jack-{user}/{server}/jack_0",
        pipewire.socket_path(),
        f"{runtime}/pulse/native",
    ):
        with suppress(OSError):
            found.append((str(path), Path(path).stat().st_mtime_ns))
    return found
