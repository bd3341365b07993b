"""Modes, in which some keys are pads or piano keys. All other keys work as usual."""

from abc import ABC, abstractmethod

from engine.model.bars.pages import PADS
from engine.model.errors import UserError
from engine.model.scales import TOP_NOTE, note_name
from tui.control import Words
from tui.keymap import Keymap
from tui.views.state import ViewState
from tui.views.step_sources import source_view
from tui.views.view import PlayedNote, View

_WHITE, _BLACK = (0, 2, 4, 5), (1, 3, 6, 8)  # the first few piano keys of each colour


class Mode(ABC):
    keys: str

    def __init__(self, keymap: Keymap, state: ViewState) -> None:
        self.keys = keymap.pads

    @abstractmethod
    def badge(self, state: ViewState) -> str: ...

    @abstractmethod
    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        """Keys, and what they do."""

    @abstractmethod
    def press(self, state: ViewState, view: View, index: int) -> list[Words] | PlayedNote:
        """The commands, or the note, for one of `keys`."""

    @property
    def block(self) -> str:
        return " ".join(self.keys[start : start + 4] for start in range(0, PADS, 4))


class Drums(Mode):
    """Each key plays one of the project's sounds, starting with the selected strip's first."""

    def badge(self, state: ViewState) -> str:
        return "DRUMS"

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        return [(key, name) for key, name in zip(self.keys, _kit(state), strict=False)]

    def press(self, state: ViewState, view: View, index: int) -> list[Words] | PlayedNote:
        kit = _kit(state)
        return PlayedNote(kit[index]) if index < len(kit) else []


class Pads(Drums):
    """The keys toggle the page's steps. While recording, they play the sounds instead."""

    def badge(self, state: ViewState) -> str:
        return "PADS"

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        return super().hints(state) if state.info.recording else [(self.block, "Steps")]

    def press(self, state: ViewState, view: View, index: int) -> list[Words] | PlayedNote:
        if state.info.recording:
            return super().press(state, view, index)
        sound, selection = state.sound, state.selection
        if index >= (count := selection.pad_count(sound)):
            raise UserError(f"there are only {count} pads here")
        selection.pad, selection.fader, selection.panel = index, None, None
        return [source_view(sound).toggle_pad(sound, index, selection.step(sound))]


class Piano(Mode):
    def __init__(self, keymap: Keymap, state: ViewState) -> None:
        self.keys = keymap.octaves + keymap.piano
        self._lowest = int(state.sound.param("pitch")) // 12 * 12

    def badge(self, state: ViewState) -> str:
        return f"PIANO {note_name(self._lowest)}"

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        octaves, notes = self.keys[:2], self.keys[2:]
        white, black = ("".join(notes[n : n + 1] for n in row) for row in (_WHITE, _BLACK))
        return [(f"{white}…", "White"), (f"{black}…", "Black"), (" ".join(octaves), "Octave")]

    def press(self, state: ViewState, view: View, index: int) -> list[Words] | PlayedNote:
        if index < 2:
            self._lowest = min(max(self._lowest + (12 if index else -12), 0), TOP_NOTE // 12 * 12)
            return []
        return view.played(state, min(self._lowest + index - 2, TOP_NOTE))


def _kit(state: ViewState) -> list[str]:
    strips = state.project.strips
    first = strips.index(state.strip) if strips else 0
    return [sound.name for strip in strips[first:] + strips[:first] for sound in strip.sounds]
