"""Mapped controls: knobs, faders, encoders, buttons and foot switches."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from engine.commands import mapping_targets, recording, words
from engine.commands.session import Session
from engine.midi.host import MidiHost
from engine.model.kinds import Choice
from engine.model.midi import ABSOLUTE, FOR_COMMANDS, RELATIVE, Mapping

_NEAR = 0.03  # of a knob's travel: close enough to pick a value up
_UNKNOWN = object()


@dataclass
class _State:
    """The first four are written as messages come, and the rest as their jobs run."""

    level: int | None = None
    lowest: int = 127  # of the levels since the last job; a quick turn must still pick up
    highest: int = 0
    turned: int = 0  # clicks, ever
    applied: int = 0  # of those
    left_at: Any = _UNKNOWN  # the setting and its value, as this control left them
    locked: Any = _UNKNOWN  # the value that it last recorded
    before: Any = _UNKNOWN  # the value before a button was held


def clicks(mode: str, level: int) -> int:
    """Encoders encode a turn in one of three ways."""
    if mode == "relative-offset":
        return level - 64
    if level < 64:
        return level
    return level - 128 if mode == "relative" else 64 - level


class MappedControls:
    def __init__(self, host: MidiHost) -> None:
        self._host = host
        self._states: dict[Mapping, _State] = {}

    def move(self, time: float, mapping: Mapping, level: int, *, picked_up: bool = False) -> None:
        """`level` is a controller's value, or a note's velocity: 0 as it is let go."""
        state, host = self._states.setdefault(mapping, _State()), self._host
        before, state.level = state.level, level
        threshold = 64 if mapping.kind == "cc" else 1
        down = level >= threshold
        changed = before is None or down != (before >= threshold)
        if mapping.mode in ABSOLUTE + RELATIVE:
            if level or mapping.kind == "cc":
                state.turned += clicks(mapping.mode, level)
                reach = (0, 127) if picked_up else (level, level if before is None else before)
                state.lowest, state.highest = min(state.lowest, *reach), max(state.highest, *reach)
                turn = partial(_turn, mapping, state, level, host.tick_at(time))
                host.later(turn, mapping)
        elif mapping.mode == "hold":
            if changed:
                host.later(partial(_hold, mapping, state, down))
        # Some switches send only their press, and a fader sends many values above the middle.
        elif (down and (changed or before == level)) or (changed and mapping.mode == "latch"):
            host.later(partial(_press, mapping))

    def let_go(self, time: float, port: str) -> None:
        """Releases the buttons that were down when their device went."""
        for mapping, state in self._states.items():
            if mapping.mode == "hold" and state.level and mapping.port.lower() in port.lower():
                self.move(time, mapping, 0)


def _press(mapping: Mapping, session: Session) -> None:
    if mapping.mode in FOR_COMMANDS:
        session.run(words.join(*mapping_targets.addressed(session, mapping.target)))
        return
    said, field, value = mapping_targets.setting(session, mapping.target)
    if isinstance(field.kind, Choice):
        session.run(words.join("toggle", *said))
    else:
        session.run(words.join("turn", *said, int(field.kind.position(value) < 0.5)))


def _hold(mapping: Mapping, state: _State, down: bool, session: Session) -> None:
    """Sets the maximum while the button is down, and then restores the value."""
    if down:
        said, field, value = mapping_targets.setting(session, mapping.target)
        state.before = words.join("set", *said, field.kind.plain(value))
        if isinstance(field.kind, Choice):
            state.before = words.join("set", *said, field.kind.show(value))
        session.run(words.join("turn", *said, 1))
    elif state.before is not _UNKNOWN:
        line, state.before = state.before, _UNKNOWN
        session.run(line)


def _turn(mapping: Mapping, state: _State, level: int, tick: int, session: Session) -> None:
    said, field, value = mapping_targets.setting(session.acting(mapping.target), mapping.target)
    records = said[0] == "param" and recording.is_writing(session)
    ours = state.left_at == (said, value)
    turned, state.applied = state.turned - state.applied, state.turned
    low, high, state.lowest, state.highest = state.lowest, state.highest, level, level
    if mapping.mode in RELATIVE:
        start = state.locked if records and ours and state.locked is not _UNKNOWN else value
        new, line = field.kind.nudged(start, turned), words.join("nudge", *said, turned)
    else:
        passed = low / 127 - _NEAR <= field.kind.position(value) <= high / 127 + _NEAR
        if mapping.mode == "pickup" and not (ours or passed):
            return
        position = 0.5 if level == 64 else level / 127  # a centre detent must mean the centre
        new, line = field.kind.at(position), words.join("turn", *said, position)
    if records:
        recording.lock(session, session.project.sound_named(said[1]), field.name, new, tick)
    else:
        session.run(line)
    state.locked = new if records else _UNKNOWN
    state.left_at = said, mapping_targets.setting(session, mapping.target).value
