"""Choosing a file to open or to write: type a path, or walk the folders."""

import os
from collections.abc import Iterator, Sequence
from datetime import datetime
from os.path import commonprefix
from pathlib import Path
from typing import Any

from engine.model.errors import UserError
from engine.storage import dragged, files
from tui.dialogs.basic import confirm_replacing
from tui.dialogs.dialog import STAY, Accept, Dialog, Item

_MOST_LISTED = 500


class FileChooser(Dialog):
    """`then` gets the path. `suffixes` are those listed; the first is added to a bare name."""

    STEADY = True
    FINDS_WITHIN = False  # whether typing finds the middles of names, if it starts none

    def __init__(
        self,
        title: str,
        folder: Path,
        suffixes: Sequence[str],
        then: Accept,
        *,
        name: str | None = None,  # one to write, or None to open
        extras: Sequence[Item] = (),
    ) -> None:
        super().__init__(title, "", name or "", "A name or a path")
        self._folder, self._suffixes, self._then = folder, suffixes, then
        self._writing, self._extras, self._suggested = name is not None, extras, name

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        text = dragged.path(text, self._folder)
        head, start = os.path.split("" if text == self._suggested else text)
        folder = files.resolved(head or ".", self._folder)
        listing = [*(() if head else self._extras), *self._listing(folder, start.startswith("."))]
        found = [item for item in listing if item.label.lower().startswith(start.lower())]
        if self.FINDS_WITHIN and not found:
            found = [item for item in listing if start.lower() in item.label.lower()]
        where, place = "In ", files.shown(folder)
        if self._writing and Path(text).suffix.lower() not in self._suffixes:
            where = f"As {self._suffixes[0]}, in "
        if len(found) > _MOST_LISTED:  # the folders come last, and must stay within reach
            where = f"{_MOST_LISTED} of {len(found)}; type to find others. {where}"
            folders = [item for item in found if item.label.endswith("/")][: _MOST_LISTED // 2]
            others = [item for item in found if not item.label.endswith("/")]
            found = [*others[: _MOST_LISTED - len(folders)], *folders]
        room = max(self.inner_width - len(where), 2)
        place = place if len(place) <= room else f"…{place[1 - room :]}"
        self.hint = f"{where}{place}\n{self.keys()}"
        if self._writing or (head and not start):
            return found, None
        named = (n for n, item in enumerate(found) if item.label.removesuffix("/") == start)
        is_unlisted = bool(start) and os.path.isfile(folder / start)  # noqa: PTH113
        return found, next(named, None if is_unlisted else 0)

    async def pasted(self, text: str) -> Dialog | str | None:
        """A whole path replaces whatever has been typed."""
        found = dragged.paths(text)
        if found[1:]:
            raise UserError(f"that is {len(found)} files, and this takes one")
        if found:
            self.type("")
        return await super().pasted(found[0] if found else text)

    def keys(self) -> str:
        return f"enter {'Write' if self._writing else 'Open'}   tab Complete   esc Cancel"

    def when_empty(self) -> str:
        return "A new file" if self._writing else super().when_empty()

    def _listing(self, folder: Path, hidden: bool) -> Iterator[Item]:
        try:
            paths = sorted(folder.iterdir(), key=lambda path: path.name.lower())
        except OSError:
            return
        paths = [path for path in paths if hidden or not path.name.startswith(".")]
        for path in paths:
            if path.suffix.lower() in self._suffixes and os.path.isfile(path):  # noqa: PTH113
                changed = datetime.fromtimestamp(path.stat().st_mtime)
                yield Item(path.name, path, f"{changed:%Y-%m-%d %H:%M}")
        yield Item("../", folder.parent)
        yield from (Item(f"{p.name}/", p) for p in paths if os.path.isdir(p))  # noqa: PTH112

    async def special(self, key: str) -> str:
        if key == "tab" and self.items:
            shared = commonprefix([item.label for item in self.items])
            head, start = os.path.split(dragged.path(self.line.value, self._folder))
            longer = len(shared) > len(start) and shared.lower().startswith(start.lower())
            name = shared if longer else (self.chosen or self.items[0]).label
            self.type(f"{head}/{name}".replace("//", "/") if head else name)
        return STAY

    async def accept(self) -> Any:
        typed = self.line.value.strip()
        if self.chosen and not isinstance(self.chosen.value, Path):
            return await self._then(self.chosen.value)
        path = self.chosen.value if self.chosen else files.resolved(typed or ".", self._folder)
        if os.path.isdir(path):  # noqa: PTH112
            self._folder = path
            self.type(self._suggested or "")
            self.line.select_all()
            self.relist()
            return STAY
        known = path.suffix.lower() in self._suffixes
        if not known and (self._writing or not os.path.exists(path)):  # noqa: PTH110
            path = path.with_name(path.name + self._suffixes[0])
        if self._writing and os.path.exists(path):  # noqa: PTH110
            return confirm_replacing(path.name, lambda: self._then(path))
        return await self._then(path)


class FolderChooser(FileChooser):
    """`then` gets the folder that has been walked to, or one that is typed, which may be new."""

    def __init__(self, title: str, folder: Path, then: Accept) -> None:
        super().__init__(title, folder, (), then, extras=[Item("./", None, "this folder")])

    def keys(self) -> str:
        return "enter Open, or use ./ or a typed path   esc Cancel"

    def when_empty(self) -> str:
        return "A new folder"

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        items, start = await super().offer(text)
        return items, None if text else start

    async def accept(self) -> Any:
        if self.chosen and self.chosen.value:
            return await super().accept()
        typed = "" if self.chosen else self.line.value.strip()
        return await self._then(files.resolved(typed or ".", self._folder))
