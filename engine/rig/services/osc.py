"""Commands by OSC. The parts of an address are the first words, and its arguments the rest."""

import ipaddress
import logging
import socket
from collections.abc import Sequence
from urllib.parse import unquote

from engine.commands import osc_allowlist, registry, words
from engine.model.config import LOOPBACK, RemoteConfig
from engine.model.errors import UserError, quoted
from engine.model.kinds import Switch
from engine.rig.service import RigContext
from engine.rig.services import osc_packets
from engine.rig.services.remote import Inlet, Remote

_PREFIX = "stepdeck"
_SWITCHED = {"0": "off", "1": "on"}  # as a controller's toggle sends them
_LONGEST_PACKET = 65535

log = logging.getLogger(__name__)


class Osc(Remote):
    option = "osc"

    def address(self, config: RemoteConfig) -> tuple[str, int] | None:
        return (config.osc_host or LOOPBACK, config.osc) if config.osc else None

    def inlet(self, config: RemoteConfig) -> Inlet:
        assert config.osc
        return _Port(self.rig, config.osc_host or LOOPBACK, config.osc)


class _Port(Inlet):
    name = "OSC"

    def __init__(self, rig: RigContext, host: str, port: int) -> None:
        super().__init__(rig)
        try:
            address = ipaddress.ip_address(LOOPBACK if host.lower() == "localhost" else host)
        except ValueError:
            raise UserError(
                f"OSC needs an address of this machine in numbers, not {quoted(host)}"
            ) from None
        family = socket.AF_INET6 if address.version == 6 else socket.AF_INET
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        try:
            self._socket.bind((str(address), port))
        except OSError as error:
            self._socket.close()
            why = (error.strerror or str(error)).lower()
            raise UserError(f"cannot listen for OSC on {address} port {port}: {why}") from None
        self._socket.setblocking(False)
        warning = "" if address.is_loopback else ", from anyone who can reach it"
        log.info("Taking OSC on %s port %d%s", address, port, warning)

    def fileno(self) -> int:
        return self._socket.fileno()

    def close(self) -> None:
        self._socket.close()

    def read(self) -> None:
        try:
            packet = self._socket.recv(_LONGEST_PACKET)
        except BlockingIOError:
            return
        # A bundle's messages run at once, whatever its time.
        with self.skipping(_start_of(packet)):
            for element in osc_packets.elements(packet):
                with self.skipping(_start_of(element)):
                    self._run(words_of(*osc_packets.message(element)))

    def _run(self, said: Sequence[str]) -> None:
        if said:
            with self.rig.commanding() as session:
                session.catch_up()
                field = osc_allowlist.check(session.project, said)
                if field and isinstance(field.kind, Switch) and said[0].lower() == "set":
                    said = [*said[:-1], _SWITCHED.get(said[-1], said[-1])]
                session.run(words.join(*said))


def _start_of(data: bytes) -> str:
    """A message's address, or whatever is in its place."""
    return data[:100].partition(b"\0")[0].decode(errors="replace")


def words_of(address: str, arguments: Sequence[bool | int | float | str]) -> list[str]:
    """The command that a message spells; none for a button that is let go."""
    said = [unquote(part) for part in address.split("/") if part]
    if said and said[0].lower() == _PREFIX:
        del said[0]
    if not said:
        if len(arguments) != 1 or not isinstance(arguments[0], str):
            raise UserError(f"/{_PREFIX} takes a whole command as one string")
        return words.split(arguments[0])
    if len(arguments) == 1 and isinstance(arguments[0], int | float):
        command, given = registry.look_up(said)
        wanted = command.arguments_for(given)[len(given) :]
        if not wanted and not any("..." in argument for argument in command.arguments):
            return said if arguments[0] else []
        if wanted and wanted[0].strip("[]").startswith("on|off"):
            return [*said, _word(bool(arguments[0]))]
    return [*said, *map(_word, arguments)]


def _word(argument: bool | int | float | str) -> str:
    match argument:
        case bool():
            return "on" if argument else "off"
        case float():
            return f"{argument:.7g}"  # all that 32 bits hold, so that 0.1 stays 0.1
    return str(argument)
