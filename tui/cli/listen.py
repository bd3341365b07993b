"""`stepdeck listen`."""

import socket
import sys

from engine.model.errors import UserError
from engine.protocol import messages
from engine.protocol.client import connect
from engine.storage import files
from tui.cli.streams import OutputError


def listen(rig: str) -> None:
    if sys.stdout.isatty():
        raise UserError("listen writes audio; pipe it to a player, and use ssh without -t")
    connect(rig).close()  # raises the reason if there is no rig to listen to
    path, heard = messages.socket_path(rig, messages.MASTER), False
    with socket.socket(socket.AF_UNIX) as master:
        with files.about(path, "listen at"):
            master.connect(str(path))
        while data := master.recv(1 << 16):
            heard = True
            try:
                sys.stdout.buffer.write(data)
                sys.stdout.buffer.flush()
            except OutputError as error:
                if error.reader_has_gone:  # the player ended
                    return
                raise
    if not heard:
        raise UserError("the rig has no room for another listener, or no sound engine")
