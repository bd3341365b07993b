"""The whole window: a view, with the transport above it and the context line and footer below."""

import textwrap
from dataclasses import dataclass

from rich.cells import cell_len
from textual.geometry import Region, Size

from tui.painters import bars, gauges
from tui.painters.canvas import Picture, fitted
from tui.views.badges import badges
from tui.views.state import ViewState
from tui.views.view import View
from tui.wording import ASIDE, COMPILING, counted

SMALLEST = Size(64, 16)
_LONGEST_MESSAGE = 6  # lines
_SPARE_LINKS = 2  # the first so many give way, one by one, to a long line
_WIDE = 100  # columns, from which things are spelled out


@dataclass(frozen=True)
class WindowStatus:
    """The app's own messages and hints, as opposed to the project's state."""

    message: str
    is_error: bool
    mode: str
    hints: tuple[bars.Hint, ...]
    views: tuple[bars.Hint, ...]
    menu: tuple[str, tuple[bars.Hint, ...]]  # what may follow a prefix key, under a title
    rendering: tuple[str, float] | None
    caution: str


def window(state: ViewState, view: View, status: WindowStatus, size: Size) -> list[Picture]:
    width, height = size
    if width < SMALLEST.width or height < SMALLEST.height:
        text = (
            f"This window is {width}x{height}. Stepdeck needs {SMALLEST.width}x{SMALLEST.height}."
        )
        return [Picture(0, 0, width, height, bars.lines, (_wrapped(text, width), "warning"))]
    banner = _banner(state, status, width)
    top = 1 + sum(picture.height for picture in banner)
    ink = "error bold" if status.is_error else "queued" if status.message else "text"
    context = _wrapped(status.message, width)[:_LONGEST_MESSAGE] if status.message else ()
    wanted = bars.hint_width(status.hints[0]) + bars.hint_width(status.hints[-1])
    states = badges(state, status.mode, width - wanted)
    pictures = [
        *_transport(state, width),
        *banner,
        *view.pictures(state, Region(0, top, width, height - top - 2)),
        *_context_line(view.context(state), status.views, Region(0, height - 2, width, 1)),
        Picture(0, height - 1, width, 1, bars.footer, (states, status.hints)),
    ]
    if following := status.menu[1]:
        rows = min(bars.menu_rows(width, following) + 2, height - 1)
        box = 0, height - rows, width, rows  # over the footer, whose keys mean other things now
        pictures.append(Picture(*box, bars.key_menu, status.menu, layer=2))
    elif context:
        y = height - 1 - len(context)
        pictures.append(Picture(0, y, width, len(context), bars.lines, (context, ink), layer=2))
    return pictures


def _context_line(text: str, views: tuple[bars.Hint, ...], line: Region) -> list[Picture]:
    """Describes what is under the cursor, with links to the other views if there is room."""
    *_, more = text.partition(ASIDE)
    if cell_len(text) >= line.width and more:  # the view shows the setting, but not its help
        text = more
    text = f" {text}"
    links = bars.view_links(views, brief=line.width < _WIDE)
    widths, room = (
        [cell_len(key + after) for key, after, _ in links],
        line.width - cell_len(text) - 2,
    )
    left_out = next((n for n in range(_SPARE_LINKS) if sum(widths[n:]) <= room), _SPARE_LINKS)
    links, wide = links[left_out:], sum(widths[left_out:])
    if not links or wide > room:
        return [Picture(*line, bars.label, (text, "text"))]
    left, right = line.split_vertical(-wide)
    return [Picture(*left, bars.label, (text, "text")), Picture(*right, bars.view_bar, (links,))]


def _wrapped(text: str, width: int) -> tuple[str, ...]:
    return tuple(
        line for part in text.split("\n") for line in textwrap.wrap(part, max(width - 2, 1))
    )


def _transport(state: ViewState, width: int) -> list[Picture]:
    """The transport bar, in pieces, so that a moving meter does not repaint the whole line."""
    info, play, settings = state.info, state.play, state.project.settings
    settings = (
        settings.but(bpm=play.bpm) if play.bpm and (info.playing or info.midi.clock) else settings
    )
    tick, lines = max(play.tick, 0), state.bars.renumbered(play.bar_shift)
    settings = (
        settings.but(metre=str(lines.metre_at(tick)))
        if state.project.mode == "timeline"
        else settings
    )
    left = 3 + sum(cell_len("".join(item[1:])) for item in bars.transport_items(settings))
    bar = f"Bar {lines.show(tick, exact=False)}".ljust(9) + " "
    segments = 4 if width < _WIDE else 10
    meters = width - 2 * (segments + 2) - 1
    load = f"{counted(play.xruns, 'xrun')} " * bool(play.xruns and width >= _WIDE)
    light = 3 * bool(info.midi.system)
    room = meters - left - len(bar) - light
    named_load = width >= _WIDE or room > cell_len(info.title) + len("* DSP 99%")
    load += f"{'DSP ' * named_load}{play.load:2}%".rjust(4)
    title_width, title = room - len(load), "*" * info.unsaved + info.title
    ink = "text on surface"
    pictures = [
        Picture(0, 0, width, 1, bars.label, ("", ink), layer=0),
        Picture(0, 0, left, 1, bars.transport, (settings, info.playing)),
    ]
    if left + len(bar) <= meters:
        pictures.append(Picture(left, 0, len(bar), 1, bars.label, (bar, ink)))
    if title_width > 0:
        named = title, "accent on surface", "save_as"
        pictures.append(Picture(left + len(bar), 0, title_width, 1, bars.label, named))
        pictures.append(
            Picture(meters - len(load), 0, len(load), 1, bars.label, (load, "dim on surface"))
        )
    if light and title_width > 0:
        flow = "▼" if play.midi.incoming else "▲" if play.midi.outgoing else "○"
        glow = f" {flow} ", f"{'dim' if flow == '○' else 'good'} on surface", "devices"
        pictures.append(Picture(meters - len(load) - light, 0, light, 1, bars.label, glow))
    for side, peak in enumerate(play.peak):
        lit = gauges.lit_segments(peak, segments), " " + "LR"[side], "surface"
        pictures.append(
            Picture(meters + side * (segments + 2), 0, segments + 2, 1, gauges.meter, lit)
        )
    return pictures


def _banner(state: ViewState, status: WindowStatus, width: int) -> list[Picture]:
    """Work at risk stays in view above whatever else there is to say."""
    if not (problem := state.info.autosave_problem):
        return _news(state, status, width, 1)
    cause = problem.rpartition(": ")[2]  # the path would push it out of sight
    text = _wrapped(f"Autosave is failing, so save to another disk: {cause}.", width)[:2]
    warning = Picture(0, 1, width, len(text), bars.lines, (text, "error bold"))
    return [warning, *_news(state, status, width, 1 + len(text))]


def _news(state: ViewState, status: WindowStatus, width: int, y: int) -> list[Picture]:
    info = state.info
    if info.compiled is not None:
        return [Picture(0, y, width, 1, bars.progress, (COMPILING, info.compiled))]
    if status.rendering:
        name, done = status.rendering
        return [Picture(0, y, width, 1, bars.progress, (f"Rendering {fitted(name, 24)}", done))]
    if info.audio_problem:
        text = _wrapped(f"No sound: {info.audio_problem}.", width)[:2]
        return [Picture(0, y, width, len(text), bars.lines, (text, "warning bold"))]
    if status.caution:
        return [Picture(0, y, width, 1, bars.label, (f" {status.caution}", "warning"))]
    return []
