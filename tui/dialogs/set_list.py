"""The set list."""

from collections.abc import Sequence
from pathlib import Path

from tui.dialogs.basic import confirm
from tui.dialogs.dialog import STAY, Dialog, Item
from tui.dialogs.file_chooser import FileChooser
from tui.dialogs.managers import Manager
from tui.project_suffix import PROJECT_SUFFIXES

_KEYS = "enter Go   a Add   t Add this   J K Move   d Remove   X Clear"
_EMPTY = (
    "It is empty. Add projects, to go from one to the next on the bar.\n\n"
    "a Add a file   t Add this project   esc Close"
)


class SetListDialog(Manager):
    def __init__(self, folder: Path) -> None:
        super().__init__("Set list", _KEYS, "set_list")
        self._folder = folder
        self._start: int | None = None

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        state = await self.host.do("get", "setlist")
        faults, count = dict(state["faults"]), len(state["titles"])
        marks = {state["loaded"]: "ready", state["current"]: "open", state["queued"]: "on the bar"}
        marks |= dict.fromkeys(faults, "will not open")
        self._set_hint([*faults.values()], "" if count else _EMPTY)
        items = [
            Item(f"{place:>2}  {title}", place, marks.get(place, ""))
            for place, title in enumerate(state["titles"], 1)
        ]
        following = state["current"] or 0
        return items, min(following if self._start is None else self._start, count - 1)

    async def accept(self) -> str | None:
        if not self.chosen:
            return STAY
        await self.host.do("setlist", "go", self.chosen.value)
        return None

    async def pasted(self, text: str) -> str:
        await self._change(len(self.items) + 1, "add", *self._dropped(text))
        return STAY

    async def special(self, key: str) -> Dialog | str:
        place = self.chosen.value if self.chosen else None
        if key == "a":
            run = self._then_reopen("setlist", "add")
            return FileChooser("Add to the set list", self._folder, PROJECT_SUFFIXES, run)
        if key == "t":
            await self._change(len(self.items) + 1, "add")
        elif place and key == "X":
            return confirm("Empty the set list?", "Empty it", self._then_reopen("setlist", "clear"))
        elif place and key == "d":
            await self._change(place, "remove", place)
        elif place and key in ("J", "K"):
            to = min(max(place + (1 if key == "J" else -1), 1), len(self.items))
            await self._change(to, "move", place, to)
        return STAY

    async def _change(self, then_at: int, *words: object) -> None:
        await self.host.do("setlist", *words)
        self._start = then_at - 1
        self.relist()
