"""A melodic sound's loop as a small piano roll, for the room beside its strip's cards."""

from math import ceil
from typing import NamedTuple

from engine.model.bars.metre import Metre
from engine.model.bars.pages import Pages
from engine.model.pattern import Track
from engine.model.scales import Scale
from tui.painters.canvas import Canvas, Hotspot, at, fitted
from tui.painters.memo import memo

_GUTTER = 4  # columns, for the names of the highest and the lowest note
_WIDEST_STEP = 4  # columns
_HALVES = " ▀▄█"  # by which halves of a cell are lit


class MelodyNote(NamedTuple):
    place: int  # within the loop, from 0
    length: float  # steps
    pitch: int


class Melody(NamedTuple):
    loop: tuple[int, ...]  # step numbers
    notes: tuple[MelodyNote, ...]
    scale: Scale
    pages: Pages


@memo(lambda sound_id, *_: sound_id)
def melody_of(
    sound_id: str, track: Track, bar: Metre, scale: Scale, own_pitch: int, page: int, width: int
) -> Melody:
    """The loop, or as many of its pages as fit in some columns, with the given one among them."""
    loop, room = tuple(track.loop(bar)), max(width - _GUTTER, 0)
    if len(loop) > room:
        unit = bar.steps if bar.steps <= room else len(bar.pages.steps(1))
        most = room // unit * unit
        here = next((n for n, number in enumerate(loop) if number in bar.pages.steps(page)), 0)
        loop = loop[here // most * most :][:most] if most else ()
    steps = ((place, track.step(number)) for place, number in enumerate(loop))
    notes = (
        MelodyNote(place, step.length, pitch)
        for place, step in steps
        if step.active
        for pitch in step.notes(scale) or (own_pitch,)
    )
    return Melody(loop, tuple(notes), scale, bar.pages)


def roll(canvas: Canvas, name: str, melody: Melody, page: int, silent: bool) -> None:
    """The page that the card shows is lit, and a click shows another."""
    each = min((canvas.width - _GUTTER) // len(melody.loop), _WIDEST_STEP)
    rows = canvas.height - 2
    pitches = sorted({note.pitch for note in melody.notes})
    heights = _heights(pitches, 2 * rows)
    cells = [[0] * (each * len(melody.loop)) for _ in range(rows)]
    for note in melody.notes:
        y, half = divmod(heights[note.pitch], 2)
        start, wide = note.place * each, max(ceil(note.length * each) - (each > 1), 1)
        for x in range(start, min(start + wide, len(cells[y]))):
            cells[y][x] |= 1 << half
    canvas.put(_GUTTER, 0, fitted(name, canvas.width - _GUTTER), "dim")
    for pitch in (pitches[0], pitches[-1]):
        canvas.put(
            0, 1 + heights[pitch] // 2, melody.scale.note_name(pitch).rjust(_GUTTER - 1), "dim"
        )
    for place, number in enumerate(melody.loop):
        x, (own, within) = place * each, melody.pages.place(number)
        ink = "dim" if silent else "accent" if own == page else "glow4"
        for y, line in enumerate(cells, 1):
            text = "".join(_HALVES[lit] for lit in line[x : x + each])
            canvas.put(_GUTTER + x, y, text, ink)
            if within == 0 and not line[x]:
                canvas.put(_GUTTER + x, y, "▏", "line")
        mark = str(own) if within == 0 else "" if within % 4 else "·"
        canvas.put(_GUTTER + x, rows + 1, mark, "page" if own == page else "dim")
        canvas.spot(_GUTTER + x, 0, each, canvas.height, Hotspot(at(pad=within, page=own)))


def _heights(pitches: list[int], levels: int) -> dict[int, int]:
    """Each pitch's level from the top: a semitone apart, or as much closer as fits them all."""
    span = pitches[-1] - pitches[0]
    used = min(span, levels - 1)
    margin = (levels - 1 - used) // 2
    return {p: margin + round((pitches[-1] - p) * used / max(span, 1)) for p in pitches}
