"""Writing a chord progression: by name, by degree, or from a list of the key's chords."""

from collections.abc import Sequence
from typing import Any

from engine.model.harmony.chords import chords_of
from engine.model.scales import Scale
from tui.dialogs.dialog import STAY, Accept, Dialog, Item

_HINT = (
    "A bar each, as in Cm Ab [Eb Bb7]; brackets share a bar\n"
    "1-7 or ↑↓ enter Add a chord   enter OK   esc Cancel"
)
_USUAL = {  # by whether the scale is minor; degrees from 1
    False: ("1564", "1645", "6415", "2511", "1454"),
    True: ("1637", "1767", "1451", "1465", "2511"),
}


class ChordChooser(Dialog):
    """`then` gets the progression as it was typed, or `empty` if nothing was."""

    MOST_ROWS = 15

    def __init__(self, title: str, text: str, scale: Scale, then: Accept, empty: str = "") -> None:
        super().__init__(title, _HINT, text, empty or "none")
        self._scale, self._then, self._triads = scale, then, chords_of(scale)

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        scale, triads = self._scale.diatonic, self._triads
        items = [Item(f"Chords of {scale.tonic} {scale.name}", heading=True)]
        items += [
            Item(f"{n}  {name}", name, numeral) for n, (numeral, name) in enumerate(triads, 1)
        ]
        items.append(Item("Sevenths", heading=True))
        items += [Item(f"   {name}", name, f"{numeral}7") for numeral, name in chords_of(scale, 4)]
        items.append(Item("Progressions", heading=True))
        for degrees in _USUAL[scale.is_minor]:
            numerals, names = zip(*(triads[int(degree) - 1] for degree in degrees), strict=True)
            items.append(Item("   " + " ".join(names), " ".join(names), " ".join(numerals)))
        return items, None

    async def press(self, key: str) -> None:
        """No name starts with a digit, so there a digit is a degree."""
        if len(key) == 1 and key in "1234567" and self._before_cursor()[-1:] in ("", " ", "["):
            await self._guarded(self._add(self._triads[int(key) - 1][1]))
        else:
            await super().press(key)

    async def accept(self) -> Any:
        if self.chosen:
            return await self._add(self.chosen.value)
        return await self._then(self.line.value.strip() or self.line.placeholder)

    def _before_cursor(self) -> str:
        return self.line.value[: min(self.line.selection)]

    async def _add(self, names: str) -> str:
        gap = "" if self._before_cursor()[-1:] in ("", " ", "[") else " "
        self.line.replace(f"{gap}{names} ", *self.line.selection)
        self.relist()
        return STAY
