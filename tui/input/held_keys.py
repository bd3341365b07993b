"""The keys that hold something in the rig: a note, the fill, a mute or a filter's sweep."""

import os
from collections.abc import Iterable
from dataclasses import dataclass

from textual._time import get_time

from engine.commands import words
from engine.commands.holds import LEASE, MOST_AGO
from engine.model.errors import UserError
from tui.actions.context import Commands
from tui.control import Words
from tui.views.view import PlayedNote

LONGEST_TAP = 0.3  # seconds

_SWEEP_EVERY = 0.05  # seconds a click, so a second from flat to either end
_RENEW_EVERY = LEASE / 4


def now() -> float:
    """Seconds, on the clock that stamps Textual's events."""
    return get_time()


@dataclass
class _Held:
    name: str  # in the rig, which other apps share
    since: float
    note: PlayedNote | None = None
    sweep: Words | None = None
    swept: float = LONGEST_TAP  # seconds after `since`


class HeldKeys:
    def __init__(self, app: Commands) -> None:
        self._app = app
        self._held: dict[str, _Held] = {}
        self._renewed = 0.0

    def __bool__(self) -> bool:
        return bool(self._held)

    async def start_note(self, key: str, time: float, note: PlayedNote) -> None:
        pitch = "" if note.pitch is None else note.pitch
        await self._start(
            key, _Held(_new_name(), time, note), ("note", note.sound, pitch, _ago(time))
        )

    async def start_setting(self, key: str, time: float, what: Words, sweep: Words | None) -> None:
        """`what` is a `hold` command without its key. `sweep` is sent again and again, from when
        the press is no longer a tap."""
        await self._start(key, _Held(_new_name(), time, sweep=sweep), what)

    async def _start(self, key: str, held: _Held, what: Words) -> None:
        await self.release([key], held.since)  # its release was lost
        await self._app.do("hold", what[0], held.name, *what[1:])
        self._held[key] = held
        self.renew(at_once=True)

    async def release(self, keys: Iterable[str] | None, time: float) -> None:
        """Lets go of some keys, or all. A setting's key that was down briefly was only tapped."""
        for key in list(self._held if keys is None else keys):
            if held := self._held.get(key):
                await self.end(
                    [key], time if held.note or time - held.since > LONGEST_TAP else None
                )

    async def end(self, keys: Iterable[str] | None, time: float | None) -> None:
        """Ends the holds of some keys, or all: at a time, or with None as taps."""
        for key in list(self._held if keys is None else keys):
            if (held := self._held.pop(key, None)) and not self._app.client.closed:
                try:
                    await self._finish(held, time)
                except UserError as error:  # the other keys must still be let go
                    self._app.say(str(error), is_error=True)

    async def _finish(self, held: _Held, time: float | None) -> None:
        ending = ("tap", held.name) if time is None else ("end", held.name, _ago(time))
        await self._app.do("hold", *ending)

    async def sweep(self, time: float) -> None:
        for held in self._held.values():
            if (command := held.sweep) and time - held.since >= held.swept:
                held.swept, held.sweep = max(held.swept + _SWEEP_EVERY, time - held.since), None
                await self._app.do(*command)
                held.sweep = command  # not after a refusal

    def renew(self, *, at_once: bool = False) -> None:
        """Tells the rig that the keys are still down. It does not wait for an answer."""
        if self._held and (at_once or now() - self._renewed > _RENEW_EVERY):
            self._renewed = now()
            names = (held.name for held in self._held.values())
            self._app.client.submit(words.join("hold", "renew", *names))


def _new_name() -> str:
    return os.urandom(4).hex()


def _ago(time: float) -> float:
    return round(min(max(now() - time, 0), MOST_AGO), 3)
