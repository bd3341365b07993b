"""Which of the Grid's steps and rows fit, and how large they are."""

from engine.model.bars.metre import Metre
from tui.painters.step_rows import MIXER_WIDTH, Columns
from tui.views.rack_layout import window

_NARROWEST, _ROOMY, _WIDEST = 3, 4, 6  # cells for a step, with the gap before it
_SHORTEST_NAME, _LONGEST_NAME = 6, 14
_BESIDE_NAME = 4  # cells, for the mute and the spaces
_LOWEST_LANE, _USUAL_LANE, _TALLEST_LANE = 1, 3, 12  # rows


def columns(width: int, name: int, bar: Metre, reach: int, first: int, page: int) -> Columns:
    """As many whole pages as fit, scrolled from page `first` as little as shows `page`. Steps are
    narrow only if that shows more of a loop that ends at step `reach`, or makes room for the
    mixer."""
    pages = bar.pages
    sizes = [len(pages.steps(number)) for number in range(1, pages.last + 1)]
    spare = width - 1 - _BESIDE_NAME - _NARROWEST * max(sizes)
    longest = _LONGEST_NAME if spare >= _LONGEST_NAME + MIXER_WIDTH else spare - MIXER_WIDTH
    name = max(min(name, longest), _SHORTEST_NAME)
    room = width - 1 - _BESIDE_NAME - name

    def useful(option: tuple[int, int]) -> int:
        cell, mixer = option
        fits = (room - mixer) // cell
        if fits < max(sizes):
            return 0
        return min(len(window(sizes, fits, 0, 0)), pages.page_of(reach))

    options = (_ROOMY, MIXER_WIDTH), (_NARROWEST, MIXER_WIDTH), (_ROOMY, 0), (_NARROWEST, 0)
    cell, mixer = max(options, key=useful)
    fits = (room - mixer) // cell
    shown = window(sizes, fits, first - 1, page - 1)
    steps = range(pages.steps(shown.start + 1).start, pages.steps(shown.stop).stop)
    # The cells keep their width from page to page, though some pages are shorter.
    most = max(sum(sizes[n] for n in window(sizes, fits, at, at)) for at in range(len(sizes)))
    cell = min((room - mixer) // most, _WIDEST)
    return Columns(name + _BESIDE_NAME, cell, steps, bar, bool(mixer))


def heights(room: int, headings: int, sounds: int) -> tuple[int, int]:
    """The rows of each sound, and of the lane. The lane shrinks if that shows every sound."""
    each = 2 if headings + 2 * sounds + _USUAL_LANE <= room else 1
    spare = room - headings - each * sounds
    return each, min(spare, _TALLEST_LANE) if spare >= _LOWEST_LANE else _USUAL_LANE
