"""What to render: how many bars, and a list of choices that the arrows change."""

from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from engine.model.errors import UserError
from tui.dialogs.dialog import STAY, Dialog, Item

WHOLE = "all"

# Each choice's options, the usual one first, with their arguments for `stepdeck render`.
_CHOICES = {
    "Format": {
        "WAV, 24-bit": "",
        "WAV, 16-bit dithered": "--depth=16",
        "WAV, float": "--depth=float",
        "FLAC, 24-bit": "",
        "FLAC, 16-bit dithered": "--depth=16",
        "OGG": "",
    },
    "Ending": {
        "ring out for 2 s": "--tail=2",
        "ring out for 10 s": "--tail=10",
        "cut off": "",
        "seamless loop": "--loop",
    },
    "Files": {"the mix": "", "the mix, and a stem for each strip": "--stems"},
    "Rate": {"48 kHz": "", "96 kHz": "--rate=96000", "44.1 kHz": "--rate=44100"},
}
_TURNS = {"left": -1, "right": 1, "tab": 1, "space": 1}


def length_arguments(bars: str) -> list[str]:
    bars = bars.strip().lower()
    if bars != WHOLE and not (bars.isdecimal() and len(bars) < 5 and int(bars)):
        raise UserError(f"bars must be {WHOLE}, or a whole number from 1 to 9999")
    return [] if bars == WHOLE else [f"--bars={int(bars)}"]


class RenderOptions(Dialog):
    """`then` gets the arguments, and the suffix of the format."""

    CLICK = "right"

    def __init__(self, bars: str, then: Callable[[list[str], str], Awaitable[Any]]) -> None:
        hint = "↑↓ Choose   ←→ Change   enter OK   esc Cancel"
        super().__init__("Render how many bars?", hint, bars)
        self._then, self._row = then, 0
        self._picked = {name: next(iter(options)) for name, options in _CHOICES.items()}

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        return [Item(name, name, option) for name, option in self._picked.items()], self._row

    async def looked_at(self, item: Item) -> None:
        self._row = self.items.index(item)

    async def press(self, key: str) -> None:
        await (self._guarded(self._turn(_TURNS[key])) if key in _TURNS else super().press(key))

    async def _turn(self, by: int) -> str:
        if self.chosen:
            await self.looked_at(self.chosen)
            options = list(_CHOICES[name := self.chosen.value])
            self._picked[name] = options[(options.index(self._picked[name]) + by) % len(options)]
            self.relist()
        return STAY

    async def accept(self) -> Any:
        arguments = [_CHOICES[name][option] for name, option in self._picked.items()]
        suffix = "." + self._picked["Format"].partition(",")[0].lower()
        return await self._then(
            [*length_arguments(self.line.value), *filter(None, arguments)], suffix
        )
