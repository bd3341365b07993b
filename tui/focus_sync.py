"""Sends the app's selection to the rig, since a MIDI controller plays and edits it."""

from engine.commands import words
from engine.protocol.client import Client
from tui.control import Words
from tui.views.state import ViewState
from tui.views.view import View


class FocusSync:
    """Of several terminals, the controller follows the one that moved last."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._moves = client.info.midi.moves
        self._sent: Words | None = None

    def sync(self, state: ViewState, view: View) -> None:
        """Called before each draw. It may move the selection, to follow a controller."""
        midi, selection = state.info.midi, state.selection
        if midi.moves != self._moves:
            self._moves = midi.moves
            for sound in (sound for sound in state.project.sounds() if sound.id == midi.sound):
                selection.strip_id, selection.sound_id = state.project.strip_of(sound).id, sound.id
                selection.go_to_step(sound, midi.step)
            if view.applies(state := ViewState.of(self._client, selection)):
                view.followed(state)
                self._sent = view.focus(state)
        elif (here := view.focus(state)) and here != self._sent:
            self._sent = here
            self._client.submit(words.join(*here))
