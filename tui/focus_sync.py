"""Sends the app's selection to the rig, since a MIDI controller plays and edits it."""

from engine.commands import words
from engine.protocol.client import Client
from tui.views.state import ViewState


class FocusSync:
    """Of several terminals, the controller follows the one that moved last."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._moves = client.info.midi.moves
        self._sent: tuple[str, int] | None = None

    def sync(self, state: ViewState, view: object) -> None:
        """Called before each draw. It may move the selection, to follow a controller."""
        midi, selection, sound = state.info.midi, state.selection, state.maybe_sound
        if midi.moves != self._moves:
            self._moves = midi.moves
            for sound in (sound for sound in state.project.sounds() if sound.id == midi.sound):
                selection.strip_id, selection.sound_id = state.project.strip_of(sound).id, sound.id
                selection.go_to_step(sound, midi.step)
                self._sent = sound.id, midi.step
        elif sound and (here := (sound.id, selection.step(sound))) != self._sent:
            self._sent = here
            self._client.submit(words.join("focus", sound.name, here[1]))
