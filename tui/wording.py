"""Turns the engine's field names and messages into text for the screen."""

import re
from functools import cache

from engine.model.engines.midi import MIDI_SLOTS

COMPILING = "Compiling the sound engine, once"
ASIDE = "  ·  "  # between a setting and its help

_INITIALS = ("bpm", "lfo", "pwm", "midi", "osc", "fifo")
_LABELS = {
    "bpm": "Tempo",
    **{f"cc{slot}": f"Slot {slot} CC" for slot in MIDI_SLOTS},
    **{f"value{slot}": f"Slot {slot} value" for slot in MIDI_SLOTS},
}


def spoken(field: str) -> str:
    """A field's name, for the middle of a sentence."""
    label = label_of(field)
    return label if label[:2].isupper() else label[0].lower() + label[1:]


@cache
def label_of(field: str) -> str:
    return _LABELS.get(field) or _capitalised(field.split("_"))


def sentence(message: str) -> str:
    """Capitalises a message, unless it starts with a path. The engine's messages start in lower
    case, to follow `stepdeck:`."""
    first = re.match(r"[a-z]+(?=[,:;]? )", message)
    return _capitalised([first[0]]) + message[first.end() :] if first else message


def counted(number: float, noun: str) -> str:
    return f"{round(number, 2):g} {noun}{'s' * (number != 1)}"


def _capitalised(words: list[str]) -> str:
    text = " ".join(word.upper() if word in _INITIALS else word for word in words)
    return text[:1].upper() + text[1:]
