"""`stepdeck listen`."""

import os
import socket
import sys
from contextlib import suppress

from engine.model.errors import UserError
from engine.protocol import messages
from engine.protocol.client import connect
from engine.storage import files


def listen(rig: str) -> None:
    if not sys.stdout or sys.stdout.isatty():
        raise UserError("listen writes audio; pipe it to a player, and use ssh without -t")
    connect(rig).close()  # raises the reason if there is no rig to listen to
    path, heard = messages.socket_path(rig, messages.MASTER), False
    with socket.socket(socket.AF_UNIX) as master, suppress(BrokenPipeError):  # the player ended
        with files.about(path, "listen at"):
            master.connect(str(path))
        while data := master.recv(1 << 16):
            heard = True
            _write(data)
    if not heard:
        raise UserError("the rig has no room for another listener, or no sound engine")


def _write(data: bytes) -> None:
    try:
        while data:
            data = data[os.write(sys.stdout.fileno(), data) :]
    except BrokenPipeError:
        raise
    except OSError as error:
        raise UserError(f"cannot write the audio: {str(error.strerror).lower()}") from None
