"""Keeps the sound editor's pictures up to date. A worker renders them, so they lag a little."""

import asyncio
import atexit
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from engine.commands import words
from engine.model.errors import UserError
from engine.model.sound import Sound
from engine.protocol.client import Client
from tui.views.sound_editor import SoundEditor
from tui.views.state import ViewState

_PAUSE = 0.08  # seconds; a held key should not queue a render for every repeat
_POINTS = 192
_COMMAND = sys.executable, "-P", "-m", "engine.render.shape_worker"
_GONE = OSError, EOFError, pickle.UnpicklingError


class ShapeWorker:
    """The app's end of the process. It starts one whenever there is none."""

    def __init__(self) -> None:
        self.child: subprocess.Popen[bytes] | None = None
        self._asking = threading.Lock()
        atexit.register(self.close)

    def shape(self, sound: Sound, bpm: float) -> dict[str, Any] | None:
        """None if no worker will run."""
        with self._asking:
            for _ in range(2):  # one that was left alone has ended
                with suppress(*_GONE):
                    if isinstance(answer := self._ask(sound, bpm, _POINTS), str):
                        raise UserError(answer)
                    return dict(answer)
                self.close()
        return None

    def submit(self, sound: Sound, bpm: float) -> Future[dict[str, Any] | None]:
        """An executor's thread would make the app wait for it at the end."""
        future: Future[dict[str, Any] | None] = Future()
        future.set_running_or_notify_cancel()

        def work() -> None:
            try:
                future.set_result(self.shape(sound, bpm))
            except Exception as error:
                future.set_exception(error)

        threading.Thread(target=work, name="shape", daemon=True).start()
        return future

    def close(self) -> None:
        child, self.child = self.child, None
        if child:
            with suppress(OSError), child:
                child.kill()

    def _ask(self, *request: object) -> Any:
        pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
        child = self.child = self.child or subprocess.Popen(
            _COMMAND, stdin=pipe, stdout=pipe, stderr=nowhere, start_new_session=True
        )
        assert child.stdin
        assert child.stdout
        pickle.dump(request, child.stdin)
        child.stdin.flush()
        return pickle.load(child.stdout)


_WORKER = ShapeWorker()


def is_stale(editor: SoundEditor, state: ViewState) -> bool:
    return state.info.ready and editor.shape_of != state.sound


async def fetch(editor: SoundEditor, client: Client, name: str) -> None:
    await asyncio.sleep(_PAUSE)
    with suppress(UserError):  # the sound has gone or changed its name; the next draw asks again
        project = client.project
        shape = await asyncio.wrap_future(_WORKER.submit(project.sound_named(name), project.bpm))
        line = words.join("sound", "shape", name, _POINTS)
        editor.shape = shape or await asyncio.wrap_future(client.submit(line))
