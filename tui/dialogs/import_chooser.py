"""Choosing what to import, which may be a whole folder."""

from collections.abc import Sequence
from pathlib import Path

from engine.storage import files, midi
from tui.dialogs.dialog import Accept, Item
from tui.dialogs.file_chooser import FileChooser

_KIT_SUFFIXES = (".h2drumkit", ".sfz", ".xml")


class ImportChooser(FileChooser):
    def __init__(self, folder: Path, then: Accept) -> None:
        async def chosen(choice: Path | str) -> object:
            return await then(Path(choice))

        super().__init__("Import", folder, (*midi.SUFFIXES, *_KIT_SUFFIXES), chosen)

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        items, start = await super().offer(text)
        if text and not text.endswith("/"):
            return items, start
        # As a path it would be walked into, so it goes as text.
        folder = str(files.resolved(text or ".", self._folder))
        return [*items, Item("./", folder, "this folder, as a kit")], start
