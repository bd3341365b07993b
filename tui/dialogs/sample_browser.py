"""Choosing an audio file: the one under the cursor is drawn, and played."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import ClassVar

from textual.widget import Widget
from textual.widgets import Static

from engine.model.errors import UserError
from engine.storage import audio
from tui.dialogs.dialog import STAY, Accept, Item
from tui.dialogs.file_chooser import FileChooser
from tui.painters import plots, waveform
from tui.painters.canvas import fitted

_POINTS = 136  # two for each column
_TALLEST = 4  # rows of the waveform


class SampleBrowser(FileChooser):
    DEFAULT_CSS = "SampleBrowser Static.picture { color: $deck-accent; }"
    FINDS_WITHIN = True
    quiet: ClassVar[bool] = False  # kept from one browser to the next

    def __init__(self, title: str, folder: Path, then: Accept, current: str = "") -> None:
        """It starts on the file named `current`, if the folder has it."""
        super().__init__(title, folder, audio.SUFFIXES, then)
        self._current = current
        self._picture = Static(classes="picture")

    def parts(self) -> Sequence[Widget]:
        *above, note = super().parts()
        return *above, self._picture, note

    def picture_rows(self) -> int:
        return 1 + min(max(self.app.size.height - 15, 1), _TALLEST)

    def keys(self) -> str:
        playing = "Autoplay" if self.quiet else "Quiet"
        return f"enter Use   ctrl+p Hear   ctrl+t {playing}   esc Cancel"

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        items, start = await super().offer(text)
        labels = [] if text else [item.label for item in items]
        return items, labels.index(self._current) if self._current in labels else start

    async def listed(self) -> None:
        await self._draw()

    async def looked_at(self, item: Item) -> None:
        await self._hear(await self._draw() and not self.quiet)

    async def special(self, key: str) -> str:
        if key == "ctrl+t":
            SampleBrowser.quiet = not self.quiet
            self.hint = self.hint.rpartition("\n")[0] + "\n" + self.keys()
        if key in ("ctrl+p", "ctrl+t"):
            await self._hear(await self._draw() and (key == "ctrl+p" or not self.quiet))
            return STAY
        return await super().special(key)

    async def closed(self) -> None:
        with suppress(UserError):
            await self._hear(False)

    async def _hear(self, on: bool) -> None:
        await self.host.do(
            "sample", "preview", *([self.chosen.value] if on and self.chosen else [])
        )

    async def _draw(self) -> bool:
        """Returns whether the cursor is on a file that plays. If not, the picture says why."""
        item, rows, shape, text = self.chosen, self.picture_rows(), None, ""
        if item and not item.label.endswith("/"):
            try:
                shape = await self.host.do("sample", "shape", item.value, _POINTS)
            except UserError as error:
                text = f"{item.label}: {str(error).partition(f'{item.label}: ')[2] or error}"
        if item and shape:
            width = self.inner_width
            title = waveform.described(fitted(item.label, width // 2), shape)
            lines = *plots.mirrored(shape["peaks"], width, rows - 1), fitted(title, width)
            text = "\n".join(lines)
        self._picture.styles.height = rows
        self._picture.set_class(not shape, "error")
        self._picture.set_class(bool(shape), "picture")
        self._picture.update(self._plain(text))
        return bool(shape)
