"""The Rack, laid out as pictures."""

from collections.abc import Iterator, Mapping

from textual.geometry import Region

from engine.model.harmony.pitched import own_note
from engine.model.project import MAX_SOUNDS, Strip
from tui.painters import bars, melody, sound_card, strip_card
from tui.painters.canvas import Picture, at
from tui.painters.gauges import FADER_WIDTH
from tui.painters.pads import Pair
from tui.views import rack_layout, rack_parts
from tui.views.state import ViewState

_TALLEST_FADERS = 2  # lines of cards


class RackPictures:
    """Remembers how far things are scrolled, so that they move only when they must."""

    def __init__(self) -> None:
        self.across = MAX_SOUNDS  # the cards on a line, as last drawn
        self._first_line = self._first_open = 0
        self._lines: dict[str, range] = {}  # those of cards that are shown, by strip id
        self._cards: dict[str, range] = {}  # and the cards on them

    def first_hidden(self, state: ViewState, strip_id: str, side: int) -> str:
        sounds = state.project.strip_with_id(strip_id).sounds
        shown = self._cards[strip_id]
        return sounds[min(max(shown.stop if side > 0 else shown.start - 1, 0), len(sounds) - 1)].id

    def of(self, state: ViewState, area: Region, marked: Mapping[str, range]) -> list[Picture]:
        """`marked` are the numbers of the selected steps, by sound id."""
        strips, folded = state.project.strips, state.selection.folded
        if not strips:
            text = "An empty project. Press Enter to add a strip, for sounds."
            return [bars.invitation(area, text, "add_strip")]
        pictures, y, height = rack_parts.tab_bar(state, area), area.y + 1, area.height - 1
        unfoldable = [index for index, strip in enumerate(strips) if strip.id not in folded]
        counts = [len(strips[index].sounds) for index in unfoldable]
        pads = rack_layout.pad_size(area.width, height, len(strips) - len(counts), counts)
        self.across = rack_layout.cards_across(area.width, pads)
        cursor = strips.index(state.strip)
        lines = self._unfolded(state, unfoldable, cursor, pads, height)
        heights = [
            rack_layout.strip_height(pads, lines[index]) if index in lines else 1
            for index in range(len(strips))
        ]
        shown = rack_layout.window(heights, height, self._first_line, cursor)
        self._first_line = shown.start
        for index in shown:
            box = Region(area.x, y, area.width, heights[index])
            parts = (
                self._open(state, index, box, pads, marked)
                if index in lines
                else rack_parts.folded(state, index, box)
            )
            place = at(strip=strips[index].id)
            pictures += [part._replace(select=(*place, *part.select)) for part in parts]
            y += heights[index]
        return pictures

    def _unfolded(
        self, state: ViewState, indexes: list[int], cursor: int, pads: Pair, height: int
    ) -> dict[int, int]:
        """Chooses among the strips that may unfold, and gives each its lines of cards."""
        if not indexes:
            return {}
        strips = state.project.strips
        nearest = min(range(len(indexes)), key=lambda place: abs(indexes[place] - cursor))
        wanted = [-(-len(strips[index].sounds) // self.across) or 1 for index in indexes]
        if indexes[nearest] == cursor:  # a panel may take it onto another line
            wanted[nearest] = len(self._wrapped(state, state.strip)[1]) or 1
        given = rack_layout.unfolded_lines(
            wanted, len(strips), pads, height, self._first_open, nearest
        )
        self._first_open = next(iter(given))
        return {indexes[place]: count for place, count in given.items()}

    def _wrapped(self, state: ViewState, strip: Strip) -> tuple[list[int], list[range]]:
        """The width of each card, of which a panel's is double, and the cards of each line."""
        selection = state.selection
        widths = [
            2 if sound.id == selection.sound_id and selection.tab(sound).rows else 1
            for sound in strip.sounds
        ]
        return widths, rack_layout.wrapped(widths, self.across)

    def _open(
        self, state: ViewState, index: int, box: Region, pads: Pair, marked: Mapping[str, range]
    ) -> Iterator[Picture]:
        strip = state.project.strips[index]
        selected = strip.id == state.selection.strip_id
        if not strip.sounds:
            hint = "No sounds yet. Press Enter, or click here, to add one."
            yield Picture(*box, strip_card.frame, (selected, 0, 0, hint), layer=0)
            yield from rack_parts.heading(state, index, box)
            return
        (width, height), (widths, lines) = sound_card.card_size(pads), self._wrapped(state, strip)
        first = min(self._lines.get(strip.id, range(0)).start, len(lines) - 1)
        own = strip.sounds.index(state.sound) if selected else lines[first].start
        cursor = next(number for number, line in enumerate(lines) if own in line)
        shown = rack_layout.window([height] * len(lines), box.height - 2, first, cursor)
        cards = range(lines[shown[0]].start, lines[shown[-1]].stop)
        self._lines[strip.id], self._cards[strip.id] = shown, cards
        hidden = cards.start, len(widths) - cards.stop
        yield Picture(*box, strip_card.frame, (selected, *hidden, ""), layer=0)
        yield from rack_parts.heading(state, index, box)
        x = y = 0
        for row, number in enumerate(shown):
            x, y = box.x + 1, box.y + 1 + row * height
            for place in lines[number]:
                sound, card = strip.sounds[place], Region(x, y, widths[place] * width, height)
                yield rack_parts.card(state, strip, sound, card, marked.get(sound.id, range(0)))
                x += card.width
        used = max(
            min(_most_sounds(state), self.across), *(sum(widths[n] for n in each) for each in lines)
        )
        wide = rack_layout.fader_count(box.width, width * used) * FADER_WIDTH
        left, tall = box.right - 2 - wide, min(len(shown), _TALLEST_FADERS) * height
        yield from _melody(state, strip, Region(x + 1, y, left - x - 2, height))
        yield rack_parts.faders(state, strip, Region(left, box.y + 1, wide, tall))


def _melody(state: ViewState, strip: Strip, box: Region) -> Iterator[Picture]:
    """A piano roll of the selected sound, or of the strip's first that plays, if there is room."""
    bar = state.project.bar
    sound = state.sound if strip.id == state.selection.strip_id else rack_parts.leader(strip, bar)
    if not (sound and sound.spec.melodic and not sound.step_source.generates):
        return
    track, own = strip.current.track(sound.id), own_note(sound, state.project.key)
    page = state.selection.page(sound)
    notes = melody.melody_of(sound.id, track, bar, state.project.tuning, own, page, box.width)
    if notes.notes:
        silent = sound.mute or strip.id not in state.project.audible()
        arguments = sound.name, notes, page, silent
        yield Picture(*box, melody.roll, arguments, at(sound=sound.id))


def _most_sounds(state: ViewState) -> int:
    return max(len(strip.sounds) for strip in state.project.strips)
