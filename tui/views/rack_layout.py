"""How big the pads are, and which strips and cards fit."""

from collections.abc import Sequence

from tui.painters.gauges import FADER_WIDTH, FADERS
from tui.painters.sound_card import card_size

_PAD_SIZES = ((7, 3), (6, 3), (5, 2), (4, 2), (4, 1), (3, 1))
FEWEST_FADERS = 4
_STRIPS_WANTED = 3  # a bigger pad is not worth folding one of so many strips
_FOLDED_KEPT = 3  # folded strips that stay in sight beside one with many lines of cards


def cards_across(width: int, pads: tuple[int, int]) -> int:
    """How many cards fit on a line, beside the faders."""
    return max((width - 3 - FEWEST_FADERS * FADER_WIDTH) // card_size(pads)[0], 1)


def pad_size(width: int, height: int, folded: int, sounds: Sequence[int]) -> tuple[int, int]:
    """The largest pad with which all cards of the largest strips fit. `sounds` are counted for each
    strip that may unfold."""

    def down(size: tuple[int, int], counts: Sequence[int]) -> int:
        lines = (-(-max(count, 1) // cards_across(width, size)) for count in counts)
        rest = min(folded + len(sounds) - len(counts), 8)
        return sum(strip_height(size, count) for count in lines) + rest

    largest, smallest = sorted(sounds)[-_STRIPS_WANTED:], _PAD_SIZES[-1]
    for size in _PAD_SIZES:
        if size[1] > 1:
            fits = down(size, largest) <= height
        else:  # it is no taller than the smallest, so it must only not hide what that shows
            fits = down(size, sounds) <= max(height, down(smallest, sounds))
        if fits and cards_across(width, size) > 1:
            return size
    return smallest


def strip_height(pads: tuple[int, int], lines: int) -> int:
    return lines * card_size(pads)[1] + 2


def wrapped(widths: Sequence[int], room: int) -> list[range]:
    """The cards of each line."""
    lines: list[range] = []
    for index in range(len(widths)):
        if lines and sum(widths[lines[-1].start : index + 1]) <= room:
            lines[-1] = range(lines[-1].start, index + 1)
        else:
            lines.append(range(index, index + 1))
    return lines


def unfolded_lines(
    wanted: Sequence[int], strips: int, pads: tuple[int, int], height: int, first: int, cursor: int
) -> dict[int, int]:
    """How many lines of cards to show, by place in `wanted`, which has those of each strip that may
    unfold. Strips round the cursor's unfold whole, and one more takes what is left. Each of the
    others takes a row."""
    card = card_size(pads)[1]
    most = max((height - 2 - min(strips - 1, _FOLDED_KEPT)) // card, 1)
    lines = [min(count, most) for count in wanted]
    costs = [strip_height(pads, count) - 1 for count in lines]
    # One folded strip may scroll out of sight, if that makes room to unfold another.
    for spare in (height - strips + 1, height - strips):
        shown = window(costs, spare, first, cursor)
        given = {place: lines[place] for place in shown}
        left = (spare - sum(costs[place] for place in shown) - 1) // card
        beside = [place for place in (shown.stop, shown.start - 1) if 0 <= place < len(lines)]
        if left > 0 and beside:
            given[beside[0]] = min(left, lines[beside[0]])
        if len(given) < strips:
            break
    return given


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
