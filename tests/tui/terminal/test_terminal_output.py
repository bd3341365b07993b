"""What goes to the terminal, read back by a terminal emulator."""

import re
from pathlib import Path
from random import Random

import pyte
import pytest

import tui
from tui.painters import glyphs
from tui.painters.canvas import Canvas
from tui.terminal.cell_diff import CellDiff
from tui.terminal.compositor import Look
from tui.terminal.frame_sender import FrameSender
from tui.theme import load_themes

THEMES = load_themes()[0]
AMBER = THEMES["amber"]
INKS = ("text", "dim", "accent bold", "text on surface", "page bold reverse", "glow5 underline")
WIDTH, HEIGHT = 20, 4


def diff(depth="truecolor", *, ascii=False, encoding="utf-8"):
    return CellDiff(AMBER.style, depth, ascii=ascii, encoding=encoding)


def frame(text="", ink="text"):
    canvas = Canvas(WIDTH, HEIGHT)
    canvas.put(2, 1, text, ink)
    return canvas.cells


class Emulator:
    def __init__(self):
        self.screen = pyte.Screen(WIDTH, HEIGHT)
        self.feed = pyte.Stream(self.screen).feed
        self.feed("\x1b[?7l")  # as the driver does

    def seen(self):
        """A blank shows only its background; the half behind a wide letter shows nothing."""
        cells = [self.screen.buffer[y][x] for y in range(HEIGHT) for x in range(WIDTH)]
        return [
            c.bg if c.data == " " and not (c.reverse or c.underscore) else c.data and c
            for c in cells
        ]


@pytest.mark.parametrize("depth", ["truecolor", "256", "standard", "none"])
def test_a_run_of_differences_draws_what_a_whole_frame_would(depth):
    rng, canvas, running, terminal = Random(depth), Canvas(WIDTH, HEIGHT), diff(depth), Emulator()
    for _ in range(150):
        for _ in range(rng.randrange(1, 4)):
            text = "".join(rng.choices("ab  ▆鼓", k=rng.randrange(1, 5)))
            canvas.put(rng.randrange(WIDTH), rng.randrange(HEIGHT), text, rng.choice(INKS))
        rows, fresh = [row.copy() for row in canvas.cells], Emulator()
        terminal.feed(running.update(rows))
        fresh.feed(diff(depth).update(rows))
        assert terminal.seen() == fresh.seen()
        assert terminal.screen.display == ["".join(c for c, _ in row) for row in rows]


def test_only_what_changed_is_sent():
    line = diff()
    line.update(frame("124.0"))
    assert line.update(frame("124.0")) == ""
    assert line.update(frame("125.0")) == "\x1b[2;5H5"


@pytest.mark.parametrize(
    ("depth", "allowed"),
    [("256", r"0|[147]|[34]8;5;\d+"), ("standard", r"0|[147]|(3|4|9|10)\d"), ("none", "[0147]")],
)
def test_a_terminal_is_sent_only_the_colours_that_it_has(depth, allowed):
    line = diff(depth)
    sent = "".join(line.update(frame("x", ink)) for ink in INKS)
    codes = re.findall(r"\x1b\[([\d;]*)m", sent)
    assert len(codes) > 3
    assert [c for c in codes if not re.fullmatch(f"({allowed})(;({allowed}))*", c)] == []


@pytest.mark.parametrize("depth", ["256", "standard"])
@pytest.mark.parametrize("name", THEMES)
def test_with_few_colours_no_ink_vanishes_into_its_ground(name, depth):
    roles = ("text", "dim", "line", "accent", "pad", "cursor", "playhead", "glow3", "error")
    for ink in (*roles, "text on surface", "dim on surface", "line on surface"):
        terminal, theme = Emulator(), THEMES[name]
        line = CellDiff(theme.style, depth, ascii=False, encoding="utf-8")
        terminal.feed(line.update(frame("x", ink)))
        cell = terminal.screen.buffer[1][2]
        assert cell.fg != cell.bg or cell.fg == "default", ink


def test_letters_that_the_terminal_cannot_take_keep_their_width():
    terminal = Emulator()
    terminal.feed(diff(ascii=True, encoding="ascii").update(frame("▸鼓é|")))
    assert terminal.screen.display[1].strip() == ">??e|"


def test_every_glyph_in_the_source_has_a_stand_in():
    used = {c for path in Path(tui.__file__).parent.rglob("*.py") for c in path.read_text("utf-8")}
    assert [c for c in used if not (c.translate(glyphs.ASCII).isascii() or c.isalpha())] == []


class Driver:
    backed_up = False

    def __init__(self):
        self.sent = ""

    def write(self, text):
        self.sent += text

    def flush(self):
        pass


@pytest.mark.parametrize(("low_bandwidth", "limit"), [(False, 24_000), (True, 6_000)])
def test_however_busy_the_screen_the_budget_holds(monkeypatch, low_bandwidth, limit):
    now, rng, seconds = [100.0], Random(0), 4
    monkeypatch.setattr("tui.terminal.frame_sender.monotonic", lambda: now[0])
    sender, driver, look = FrameSender(), Driver(), Look(AMBER, False, "truecolor", low_bandwidth)
    sender.send(driver, frame(), look, asked=True, can_hold=False)
    driver.sent = ""
    for _ in range(seconds * 100):
        now[0] += 0.01
        if sender.wait <= 0:
            rows = [[("▆", rng.choice(INKS)) for _ in range(WIDTH)] for _ in range(HEIGHT)]
            sender.send(driver, rows, look, asked=False, can_hold=False)
    assert 0.7 * limit < len(driver.sent.encode()) / seconds <= limit


def test_a_terminal_that_has_stopped_reading_misses_frames_and_then_gets_the_last():
    sender, driver, look, terminal = FrameSender(), Driver(), Look(AMBER, False, "256"), Emulator()
    for text, driver.backed_up in (("first", False), ("missed", True), ("last", False)):
        assert (
            sender.send(driver, frame(text), look, asked=True, can_hold=False) != driver.backed_up
        )
    terminal.feed(driver.sent)
    assert terminal.screen.display[1].strip() == "last"
    assert "mi" not in driver.sent
