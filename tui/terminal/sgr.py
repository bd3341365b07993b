"""Turns styles into SGR (colour and attribute) escapes, for the colours that a terminal has."""

from functools import cache
from typing import Literal, NamedTuple

from rich.color import Color, ColorType
from rich.style import Style

Depth = Literal["truecolor", "256", "standard", "none"]  # Rich's names for the first three
Rgb = tuple[int, int, int]

_ATTRIBUTES = {"1": "bold", "2": "dim", "4": "underline", "7": "reverse", "9": "strike"}
_MARKS_A_BLANK = {"4", "7", "9"}
_LEVELS = (0, 95, 135, 175, 215, 255)  # of each primary, in the cube of 216 colours
_RED_TO_GREEN = 3  # the weight of an error along that axis, which turns amber into olive
_GREY = 48  # primaries that differ by less than this make a grey, among 16 colours
_BLACK, _DARK_GREY = 0, 8
_GREYS = ((48, _BLACK), (128, _DARK_GREY), (208, 7), (256, 15))  # for levels below each


class Sgr(NamedTuple):
    """A cell's colours and attributes as SGR codes. An empty part is the terminal's default."""

    fore: str = ""
    back: str = ""
    attributes: tuple[str, ...] = ()

    @property
    def marks_a_blank(self) -> bool:
        return not _MARKS_A_BLANK.isdisjoint(self.attributes)


def depth_of(system: str | None) -> Depth:
    """The colour depth for Rich's name of a terminal's colour system."""
    known: dict[str | None, Depth] = {"truecolor": "truecolor", "256": "256", None: "none"}
    return known.get(system, "standard")


def sgr_for(style: Style, depth: Depth) -> Sgr:
    attributes = tuple(code for code, name in _ATTRIBUTES.items() if getattr(style, name))
    fore, back = _reduced(style.color, depth), _reduced(style.bgcolor, depth)
    if depth == "standard" and fore and fore == back and style.color != style.bgcolor:
        fore = Color.from_ansi(_BLACK if fore.number == _DARK_GREY else _DARK_GREY)
    return Sgr(
        ";".join(fore.get_ansi_codes()) if fore else "",
        ";".join(back.get_ansi_codes(foreground=False)) if back else "",
        attributes,
    )


@cache
def change(old: Sgr | None, new: Sgr) -> str:
    """The escape that sets only what differs. `old` is None if the terminal's state is not
    known."""
    codes = []
    if old is None or not set(old.attributes) <= set(new.attributes):
        old, codes = Sgr(), ["0"]
    codes += [code for code in new.attributes if code not in old.attributes]
    codes += [new.fore or "39"] * (new.fore != old.fore)
    codes += [new.back or "49"] * (new.back != old.back)
    return f"\x1b[{';'.join(codes)}m" if codes else ""


def _reduced(colour: Color | None, depth: Depth) -> Color | None:
    """The nearest colour at a depth. Rich's own reduction turns dark browns into reds, and dark
    greys into the background."""
    if colour is None or colour.is_default or depth == "none":
        return None
    if depth == "truecolor" or colour.type == ColorType.STANDARD:
        return colour
    nearest = _among_256 if depth == "256" else _among_16
    return Color.from_ansi(nearest(colour.get_truecolor()))


@cache
def _among_256(rgb: Rgb) -> int:
    """The nearest in the cube or on the ramp of greys. A wrong hue shows more than a dull one."""

    def error(other: Rgb) -> float:
        red, green, blue = (a - b for a, b in zip(rgb, other, strict=True))
        return red**2 + green**2 + blue**2 + _RED_TO_GREEN * (red - green) ** 2

    steps = range(6)
    choices = {
        16 + 36 * r + 6 * g + b: (_LEVELS[r], _LEVELS[g], _LEVELS[b])
        for r in steps
        for g in steps
        for b in steps
    }
    choices |= {232 + n: (8 + 10 * n, 8 + 10 * n, 8 + 10 * n) for n in range(24)}
    return min(choices, key=lambda number: error(choices[number]))


def _among_16(rgb: Rgb) -> int:
    """The nearest of 16 colours, by hue and then by brightness, since terminals differ in their
    palettes."""
    low, high = min(rgb), max(rgb)
    if high - low < _GREY:
        return next(number for limit, number in _GREYS if high < limit)
    hue = sum(1 << place for place, level in enumerate(rgb) if level > (low + high) / 2)
    return hue + 8 * (high > 200)
