"""Ends the app if its rig has quit, and restarts a rig that has died."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Protocol

from engine.model.errors import UserError
from engine.protocol.client import Client

Restart = Callable[[Client], Client | None]  # None if the rig turns out to have been quit

RESTARTING = "The rig has died. Restarting it from the recovery file…"


class ClientOwner(Protocol):
    client: Client

    def use_client(self, client: Client) -> None: ...

    def detach(self) -> None: ...


class Reconnector:
    def __init__(self, app: ClientOwner, restart: Restart | None) -> None:
        self.failure: UserError | None = None  # why the app had to end
        self._app, self._restart = app, restart
        self._task: asyncio.Task[None] | None = None

    @property
    def under_way(self) -> bool:
        return self._task is not None

    def begin(self) -> None:
        """Called whenever the client is found closed."""
        if self._app.client.dismissed or self._restart is None:
            self._app.detach()
        elif self._task is None:
            self._task = asyncio.create_task(self._replace(self._restart))

    async def over(self) -> None:
        """Waits for the new rig, so that what is typed meanwhile reaches it."""
        if self._app.client.closed:
            self.begin()
        if self._task:
            await asyncio.shield(self._task)

    async def _replace(self, restart: Restart) -> None:
        found: Future[Client | None] = Future()
        found.set_running_or_notify_cancel()

        def work() -> None:
            try:
                found.set_result(restart(self._app.client))
            except (UserError, OSError) as error:
                found.set_exception(UserError(str(error)))

        threading.Thread(
            target=work, name="reconnect", daemon=True
        ).start()  # leaving need not wait
        try:
            client = await asyncio.wrap_future(found)
        except UserError as error:
            client, self.failure = None, error
        if client:
            self._task = None
            self._app.use_client(client)
        else:
            self._app.detach()
