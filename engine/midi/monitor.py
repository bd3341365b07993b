"""The last few messages that came in."""

from collections import deque
from typing import Any

from engine.model.scales import CHROMATIC, Scale

LINES = 12


def described(message: Any, scale: Scale) -> str:
    note_name = scale.note_name
    channel = f"ch {message.channel + 1:<2} " if hasattr(message, "channel") else ""
    match message.type:
        case "note_on" if message.velocity:
            return f"{channel}{note_name(message.note)} ({message.note}) vel {message.velocity}"
        case "note_on" | "note_off":
            return f"{channel}{note_name(message.note)} ({message.note}) off"
        case "control_change":
            return f"{channel}cc {message.control} = {message.value}"
        case "program_change":
            return f"{channel}program {message.program + 1}"
        case "pitchwheel":
            return f"{channel}bend {message.pitch:+}"
        case "aftertouch" | "polytouch":
            return f"{channel}pressure {message.value}"
        case "songpos":
            return f"song position {message.pos}"
    return channel + str(message.type).replace("_", " ")


class MidiMonitor:
    def __init__(self) -> None:
        self._lines: deque[tuple[str, Any, str]] = deque(maxlen=LINES)

    def add(self, port: str, message: Any, outcome: str) -> None:
        """A control that is moving keeps to one line, so that it does not push the rest out."""
        control = _control(port, message)
        if control and self._lines and control == _control(*self._lines[-1][:2]):
            self._lines.pop()
        self._lines.append((port, message, outcome))

    def lines(self, scale: Scale = CHROMATIC) -> tuple[tuple[str, str, str], ...]:
        """Notes are spelt as `scale` has them."""
        return tuple((port, described(m, scale), did) for port, m, did in self._lines.copy())


def _control(port: str, message: Any) -> tuple[Any, ...] | None:
    if message.type not in ("control_change", "pitchwheel", "aftertouch", "polytouch"):
        return None
    return port, message.type, message.channel, getattr(message, "control", None)
