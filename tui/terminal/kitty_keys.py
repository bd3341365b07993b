"""Decodes keys in the kitty keyboard protocol, whose forms include xterm's for arrows and the like.

A key is `CSI code:shifted:base ; modifiers:phase ; text u`, where all but the code may be left out.
"""

import re
import sys
from typing import Literal

from textual import events
from textual._keyboard_protocol import FUNCTIONAL_KEYS, MODIFIER_FUNCTIONAL_KEYS
from textual.keys import _character_to_key

Phase = Literal["press", "repeat", "release"]

# Keys that other terminals keep to themselves.
SILENT_KEYS = frozenset(
    name
    for name in FUNCTIONAL_KEYS.values()
    if name in MODIFIER_FUNCTIONAL_KEYS or re.search("_lock|_volume|media_|print_screen", name)
)

_KEY = re.compile(
    r"\x1b\[(?P<code>\d{0,7})(?::(?P<shifted>\d{0,7})(?::(?P<base>\d{0,7}))?)?"
    r"(?:;(?P<modifiers>\d{0,3})(?::(?P<phase>[123]?))?(?:;(?P<text>[\d:]*))?)?"
    r"(?P<end>[u~A-FHP-S])",
    re.ASCII,
)
_PHASES: dict[str | None, Phase] = {"2": "repeat", "3": "release"}
_MODIFIERS = {"alt": 2, "ctrl": 4, "hyper": 16, "meta": 32, "shift": 1, "super": 8}
_CAPS_LOCK, _NUM_LOCK = 64, 128
_KEYPAD = range(57399, 57428)
_PRIVATE = range(57344, 63744)  # the codes of keys that are not characters
_SIGNS = {
    "decimal": ".",
    "divide": "/",
    "multiply": "*",
    "subtract": "-",
    "add": "+",
    "equal": "=",
    "separator": ",",
}


class KeyReport(events.Key):
    """A key from a terminal that also reports its repeats and its release."""

    def __init__(self, key: str, character: str | None, physical: str, phase: Phase) -> None:
        super().__init__(key, character)
        self.physical = physical  # the same from press to release, whatever the modifiers do
        self.phase = phase


def decode(sequence: str) -> list[KeyReport] | None:
    """None if it is not a key. An input method may send several characters as one key, and those,
    like any key with no code, have an empty `physical`."""
    if not (found := _KEY.fullmatch(sequence)):
        return None
    code, end = int(found["code"] or 1), found["end"]
    bits, phase = max(int(found["modifiers"] or 1) - 1, 0), _PHASES.get(found["phase"], "press")
    physical = f"{found['base'] or code}{end}" if code else ""
    held = [name for name, bit in _MODIFIERS.items() if bits & bit]
    if code in _KEYPAD and bits & _NUM_LOCK and "shift" in held:
        held.remove("shift")  # it only undoes Num Lock
    name = FUNCTIONAL_KEYS.get(f"{code}{end}", "")
    name = _SIGNS.get(name, name) or (_character(code) if end == "u" else "")

    text = "".join(_character(int(n)) for n in (found["text"] or "").split(":") if 0 < len(n) < 8)
    if set(held) <= {"shift"}:
        text = text or _typed(name, _character(int(found["shifted"] or 0)), bits)
    elif text.lower() == name:  # other text is from AltGr, which may come as Alt or Ctrl+Alt
        text = ""
    if text:
        physical *= len(text) == 1
        return [KeyReport(_character_to_key(each), each, physical, phase) for each in text]
    if len(name) == 1 and not name.isascii():  # Ctrl+S is in its usual place on any layout
        name = _character(int(found["base"] or 0)) or name
    if len(name) == 1 and name != "@":  # Textual calls it ctrl+@ from other terminals
        name = _character_to_key(name)
    return [KeyReport("+".join((*held, name)), None, physical, phase)] if name else []


def _character(code: int) -> str:
    usable = code <= sys.maxunicode and code not in _PRIVATE and chr(code).isprintable()
    return chr(code) if usable else ""


def _typed(name: str, shifted: str, bits: int) -> str:
    """What a key types, where the terminal does not say. Some say so only for ASCII."""
    shift, caps = bool(bits & _MODIFIERS["shift"]), bool(bits & _CAPS_LOCK)
    if len(name) == 1 and len(capital := name.upper()) == 1 and capital != name and caps:
        return name if shift else capital
    if len(name) > 1:
        return ""
    return (shifted or name.upper()[:1]) if shift else name
