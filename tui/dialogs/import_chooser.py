"""Choosing what to import, which may be a whole folder."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from engine.storage import audio, files, kits, midi
from tui.dialogs.dialog import Accept, Item
from tui.dialogs.file_chooser import FileChooser


class ImportChooser(FileChooser):
    def __init__(self, folder: Path, then: Accept) -> None:
        async def chosen(choice: Path | str) -> object:
            return await then(Path(choice))

        suffixes = *midi.SUFFIXES, *kits.SUFFIXES
        super().__init__("Import a MIDI file or a drum kit", folder, suffixes, chosen)

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        items, start = await super().offer(text)
        if text and not text.endswith("/"):
            return items, start
        folder = files.resolved(text or ".", self._folder)
        whole = Item("./", str(folder), "this folder, as a kit")  # a Path would be walked into
        listed = sum(not item.label.endswith("/") for item in items)
        place = listed if _holds_audio(folder) else len(items)
        return [*items[:place], whole, *items[place:]], start


def _holds_audio(folder: Path) -> bool:
    with suppress(OSError):
        return any(path.suffix.lower() in audio.SUFFIXES for path in folder.iterdir())
    return False
