"""How big the pads are, and which strips and cards fit."""

from collections.abc import Sequence

from tui.painters.gauges import FADER_WIDTH, FADERS
from tui.painters.sound_card import card_size

_PAD_SIZES = ((7, 3), (6, 3), (5, 2), (4, 2), (4, 1), (3, 1))
FEWEST_FADERS = 4
_CARDS_WANTED = 5  # a bigger pad is not worth hiding one of the first so many cards


def pad_size(
    width: int, height: int, strips: int, open_strips: int, sounds: int
) -> tuple[int, int]:
    """The largest pad with which all open strips fit, or at least three, and their cards."""
    wanted = min(open_strips, 3)
    for size in _PAD_SIZES:
        card_width, card_height = card_size(size)
        across = min(max(sounds, 2), _CARDS_WANTED) * card_width + FEWEST_FADERS * FADER_WIDTH + 3
        down = wanted * (card_height + 2) + min(strips - wanted, 8)
        if across <= width and (down <= height or size[1] == 1):
            return size
    return _PAD_SIZES[-1]


def strip_height(pads: tuple[int, int]) -> int:
    return card_size(pads)[1] + 2


def unfolded_count(strips: int, unfoldable: int, pads: tuple[int, int], height: int) -> int:
    """How many strips there is room to unfold. Each of the others takes a row."""
    spare, each = height - strips, strip_height(pads) - 1
    # One folded strip may scroll out of sight, if that makes room to unfold another.
    count = min((spare + 1) // each, unfoldable)
    return max(count - (count == strips and count * each > spare), 1)


def fader_count(width: int, cards_width: int) -> int:
    """The EQ's faders show when they hide no card."""
    fits = cards_width + len(FADERS) * FADER_WIDTH + 3 <= width
    return len(FADERS) if fits else FEWEST_FADERS


def window(sizes: Sequence[int], room: int, first: int, cursor: int) -> range:
    """The items that fit in a row, scrolled from `first` as little as shows the cursor's."""
    first = min(first, cursor)
    while first < cursor and sum(sizes[first : cursor + 1]) > room:
        first += 1
    while first > 0 and sum(sizes[first - 1 :]) <= room:
        first -= 1
    last = cursor
    while last + 1 < len(sizes) and sum(sizes[first : last + 2]) <= room:
        last += 1
    return range(first, last + 1)
