"""Dialogs that ask for one thing: some text, or a choice."""

from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import Any

from textual.fuzzy import Matcher

from tui.dialogs.dialog import STAY, Accept, Dialog, Item


class Prompt(Dialog):
    def __init__(self, title: str, text: str, then: Accept, hint: str = "") -> None:
        super().__init__(title, hint or "enter OK   esc Cancel", text)
        self._then = then

    async def accept(self) -> Any:
        return await self._then(self.line.value)


class Picker(Dialog):
    """A list that typing filters. `preview` is called on each move, and with None on closing."""

    STEADY = True

    def __init__(
        self,
        title: str,
        items: Sequence[Item],
        then: Accept,
        *,
        current: Any = None,
        preview: Callable[[Any], Awaitable[None]] | None = None,
        searchable: bool = True,
        hint: str = "enter Choose   esc Cancel",
    ) -> None:
        super().__init__(title, hint, "" if searchable else None, "Type to search")
        self._all, self._then, self._current, self._preview = items, then, current, preview

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        if not text.strip():
            choices = [n for n, item in enumerate(self._all) if not item.heading]
            at = next((n for n in choices if self._all[n].value == self._current), None)
            return self._all, choices[0] if at is None and choices else at
        wanted, matcher = text.strip().lower(), Matcher(text.strip())

        def score(item: Item) -> tuple[int, float]:
            label = item.label.lower()
            found = wanted in item.detail.lower(), wanted in label, label.startswith(wanted)
            best = max((rank for rank, hit in enumerate(found, 1) if hit), default=0)
            return best + (label == wanted), matcher.match(item.label)

        once = {(i.label, i.detail): i for i in self._all if not i.heading}
        scored = [(score(item), item) for item in once.values()]
        ranked = sorted(scored, key=lambda pair: pair[0], reverse=True)
        return [item for points, item in ranked if any(points)], 0

    async def accept(self) -> Any:
        return await self._then(self.chosen.value) if self.chosen else STAY

    async def looked_at(self, item: Item) -> None:
        if self._preview:
            await self._preview(item.value)

    async def closed(self) -> None:
        if self._preview:
            await self._preview(None)


def confirm(question: str, yes: str, then: Callable[[], Awaitable[Any]]) -> Picker:
    async def answered(agreed: bool) -> Any:
        return await then() if agreed else None

    return Picker(question, [Item("Cancel", False), Item(yes, True)], answered, searchable=False)


def confirm_deleting(name: str, then: Callable[[], Awaitable[Any]]) -> Picker:
    return confirm(f"Delete {name}?", "Delete", then)


def confirm_replacing(name: str, then: Callable[[], Awaitable[Any]]) -> Picker:
    return confirm(f"{name} exists already", "Replace it", then)


def renaming(noun: str, run: Callable[..., Awaitable[Any]], *address: str) -> Prompt:
    """The address ends with the name. `run` takes the words of the noun's `rename` command."""
    return Prompt(f"Rename the {noun}", address[-1], partial(run, noun, "rename", *address))
