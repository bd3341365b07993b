"""The managers of presets and of snapshots."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from engine.model.errors import UserError
from engine.model.names import folded, new_id
from engine.model.sound import Sound
from engine.storage import dragged
from tui.dialogs.basic import Prompt, confirm_deleting, confirm_replacing
from tui.dialogs.dialog import STAY, Dialog, Item
from tui.dialogs.file_chooser import FileChooser
from tui.project_suffix import PROJECT_SUFFIXES
from tui.wording import sentence

_NO_SNAPSHOTS = (
    "None yet. A snapshot keeps the whole project, to come back to.\n\n"
    "s Save   i Import   esc Close"
)


class Manager(Dialog):
    """A list of named things. It reopens after each of its own dialogs, finished or cancelled."""

    def __init__(self, title: str, keys: str, action: str) -> None:
        super().__init__(title, keys)
        self._keys, self._action = keys, action

    def way_back_here(self) -> str:
        return self._action

    def _dropped(self, text: str) -> list[str]:
        if not (found := dragged.paths(text)):
            raise UserError("only the path of a project file can be pasted here")
        return found

    def _set_hint(self, skipped: list[str], empty: str = "") -> None:
        """Shows skipped files and the keys. `empty` replaces the keys, most of which need an
        item."""
        self.hint = "\n".join((*map(sentence, skipped[:3]), empty or self._keys))

    def _then_reopen(self, *words: object) -> Any:
        """A function that runs a command, with any last word, and comes back here."""
        host = self.host

        async def run(*last: object) -> str:
            await host.do(*words, *last)
            return self._action

        return run

    def _saving(self, title: str, suggestion: str, *words: object) -> Prompt:
        taken, run = {folded(item.label) for item in self.items}, self._then_reopen(*words)

        async def named(name: str) -> Any:
            if folded(name) in taken:
                return confirm_replacing(name, lambda: run(name))
            return await run(name)

        return Prompt(title, suggestion, named)


class Presets(Manager):
    def __init__(self, sound: Sound) -> None:
        keys = "enter Load   a Hear   s Save   r Rename   d Delete   esc Cancel"
        super().__init__(f"{sound.name}: {sound.engine} presets", keys, "presets")
        self._sound = sound

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        answer = await self.host.do("preset", "list", self._sound.name)
        self._set_hint(answer["skipped"])
        items = [
            Item(preset["name"], preset["name"], "factory" if preset["factory"] else "yours")
            for preset in answer["presets"]
        ]
        return items, next((n for n, i in enumerate(items) if i.value == self._sound.preset), 0)

    async def looked_at(self, item: Item) -> None:
        await self.host.do("preset", "preview", self._sound.name, item.value)

    async def closed(self) -> None:
        with suppress(UserError):
            await self.host.do("preset", "preview", self._sound.name)

    async def accept(self) -> None:
        if self.chosen:
            await self.host.do("preset", "load", self._sound.name, self.chosen.value)

    async def special(self, key: str) -> Dialog | str:
        name, item = self._sound.name, self.chosen
        if key == "s":
            return self._saving(f"Save {name} as a preset", f"My {name}", "preset", "save", name)
        if item and key in ("r", "d") and item.detail == "factory":
            raise UserError(f"{item.label} is a factory preset, and cannot be changed")
        if item and key == "r":
            return Prompt(
                "Rename the preset",
                item.label,
                self._then_reopen("preset", "rename", name, item.label),
            )
        if item and key == "d":
            return confirm_deleting(
                item.label, self._then_reopen("preset", "remove", name, item.label)
            )
        if item and key == "a":
            await self.looked_at(item)
        return STAY


class Snapshots(Manager):
    def __init__(self, title: str, folder: Path) -> None:
        keys = "enter Load   s Save   d Delete   e Export   i Import   esc Close"
        super().__init__("Snapshots", keys, "snapshots")
        self._project_title, self._folder = title, folder

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        answer = await self.host.do("snapshot", "list")
        found = answer["snapshots"]
        self._set_hint(answer["skipped"], "" if found else _NO_SNAPSHOTS)
        return [Item(s["name"], s["name"], s["saved"][:16].replace("T", " ")) for s in found], 0

    async def accept(self) -> str | None:
        if not self.chosen:
            return STAY
        await self.host.do("snapshot", "load", self.chosen.value)
        return None

    async def pasted(self, text: str) -> str:
        self.relist()
        for path in self._dropped(text):
            await self.host.do("snapshot", "import", path)
        return STAY

    async def special(self, key: str) -> Dialog | str:
        item = self.chosen
        if key == "s":
            suggestion = f"{self._project_title} {len(self.items) + 1}"
            return self._saving("Save a snapshot", suggestion, "snapshot", "save")
        if key == "i":
            run = self._then_reopen("snapshot", "import")
            return FileChooser("Import a snapshot", self._folder, PROJECT_SUFFIXES, run)
        if item and key == "d":
            return confirm_deleting(item.label, self._then_reopen("snapshot", "remove", item.label))
        if item and key == "e":
            run, name = self._then_reopen("snapshot", "export", item.label), new_id(item.label)
            return FileChooser(
                f"Export {item.label}", self._folder, PROJECT_SUFFIXES, run, name=name
            )
        return STAY
