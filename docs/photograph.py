"""Draws what a terminal shows as a picture."""

import pyte
from PIL import Image, ImageDraw, ImageFont

WIDTH, HEIGHT = 10, 20  # pixels in a cell

_FONTS = [ImageFont.truetype(f"DejaVuSansMono{face}.ttf", 16) for face in ("", "-Bold")]
_NAMED = {
    "black": "000000",
    "red": "cd3131",
    "green": "0dbc79",
    "brown": "c8b400",
    "blue": "2472c8",
    "magenta": "bc3fbc",
    "cyan": "11a8cd",
    "white": "c0c0c0",
    "brightblack": "666666",
    "brightred": "f14c4c",
    "brightgreen": "23d18b",
    "brightbrown": "f5f543",
    "brightyellow": "f5f543",
    "brightblue": "3b8eea",
    "brightmagenta": "d670d6",
    "brightcyan": "29b8db",
    "brightwhite": "ffffff",
}
_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))  # braille, bit by bit


def photograph(capture: str, size: tuple[int, int]) -> Image.Image:
    """`capture` is the screen's text with its colour escapes."""
    screen = pyte.Screen(*size)
    pyte.Stream(screen).feed(capture.removesuffix("\n").replace("\n", "\r\n"))
    image = Image.new("RGB", (size[0] * WIDTH, size[1] * HEIGHT))
    for y in range(size[1]):
        for x in range(size[0]):
            image.paste(_cell(screen.buffer[y][x]), (x * WIDTH, y * HEIGHT))
    return image


def _cell(char: pyte.screens.Char) -> Image.Image:
    ink = "#" + ("dddddd" if char.fg == "default" else _NAMED.get(char.fg, char.fg))
    paper = "#" + ("101010" if char.bg == "default" else _NAMED.get(char.bg, char.bg))
    if char.reverse:
        ink, paper = paper, ink
    cell = Image.new("RGB", (WIDTH, HEIGHT), paper)
    draw, code = ImageDraw.Draw(cell), ord(char.data[:1] or " ")
    # Terminals draw blocks and braille themselves, to fill the cell.
    if 0x2581 <= code <= 0x2588:
        draw.rectangle((0, HEIGHT - (code - 0x2580) * HEIGHT // 8, WIDTH, HEIGHT), ink)
    elif code == 0x2580:
        draw.rectangle((0, 0, WIDTH, HEIGHT // 2 - 1), ink)
    elif 0x2800 <= code <= 0x28FF:
        for bit, (column, row) in enumerate(_DOTS):
            if code >> bit & 1:
                draw.rectangle((1 + 5 * column, 1 + 5 * row, 3 + 5 * column, 3 + 5 * row), ink)
    else:
        draw.text((0, 0), char.data, ink, _FONTS[char.bold and not 0x2500 <= code < 0x2580])
    if char.underscore:
        draw.line((0, HEIGHT - 2, WIDTH, HEIGHT - 2), ink)
    return cell
