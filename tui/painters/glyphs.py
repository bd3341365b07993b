"""The ASCII stand-ins for the glyphs that pictures are drawn with."""

_STAND_INS = {
    "╭╮╰╯┏┓┗┛├┤": "+",
    "─–": "-",
    "━▒▄▃": "=",
    "≡": "%",
    "│┃▏": "|",
    "█▓▇▆▅▀▮▪■●": "#",
    "▂▁": "_",
    "░": ":",
    "·▯…": ".",
    "▸▶›→": ">",
    "‹←": "<",
    "▲↑": "^",
    "▼↓": "v",
    "◆•": "*",
    "♪": "J",
    "○": "o",
    "±≈": "~",
    "×✕": "x",
    "↗": "/",
    "≠": "!",
}
_BRAILLE = range(0x2801, 0x2900)


def _stroke(code: int) -> str:
    """A braille cell as a mark at about the height of its dots."""
    high, low = code & 0x1B, code & 0xE4
    return ":" if high and low else "'" if high else "."


ASCII = {ord(glyph): plain for glyphs, plain in _STAND_INS.items() for glyph in glyphs}
ASCII |= {code: _stroke(code) for code in _BRAILLE}
