"""Ends an app that has failed with the terminal restored, and with the traceback in a log."""

import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from textual.app import App
from textual.worker import WorkerFailed


class LoggingApp(App[None], inherit_bindings=False):
    """Textual would print a screen of traceback. This prints nothing, and leaves it to the caller
    of `run` to say what has happened."""

    def __init__(self, log: Path | None) -> None:
        super().__init__()
        self.failure: BaseException | None = None  # the first; the others may follow from it
        self.failure_log: Path | None = None  # where its traceback is, if that could be written
        self._log_path = log

    async def run_async(self, **options: Any) -> None:
        try:
            await super().run_async(**options)
        except Exception as error:  # in shutting down, which Textual does not guard
            self._record(error)
            if self._driver:
                self._driver.close()  # sends what is still queued to restore the terminal

    def _handle_exception(self, error: Exception) -> None:
        self._record(error.error if isinstance(error, WorkerFailed) else error)
        super()._handle_exception(error)

    def _fatal_error(self) -> None:
        self._close_messages_no_wait()

    def _print_error_renderables(self) -> None:
        self._exit_renderables.clear()

    def _record(self, error: BaseException) -> None:
        self.failure, self._return_code = self.failure or error, 1
        heading = f"{datetime.now():%Y-%m-%d %H:%M:%S} The app failed\n"
        if self._log_path:
            with suppress(OSError):
                with self._log_path.open("a", encoding="utf-8", errors="replace") as log:
                    log.write(heading + "".join(traceback.format_exception(error)))
                self.failure_log = self._log_path
