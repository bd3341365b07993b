"""Keeps the sound editor's pictures up to date. The rig renders them, so they lag a little."""

import asyncio
from contextlib import suppress

from engine.commands import words
from engine.model.errors import UserError
from engine.protocol.client import Client
from tui.views.sound_editor import SoundEditor
from tui.views.state import ViewState

_PAUSE = 0.08  # seconds; a held key should not queue a render for every repeat
_POINTS = 192


def is_stale(editor: SoundEditor, state: ViewState) -> bool:
    return state.info.ready and editor.shape_of != state.sound


async def fetch(editor: SoundEditor, client: Client, name: str) -> None:
    await asyncio.sleep(_PAUSE)
    with suppress(UserError):  # the sound has gone or changed its name; the next draw asks again
        editor.shape = await asyncio.wrap_future(
            client.submit(words.join("sound", "shape", name, _POINTS))
        )
