"""MIDI learn. A controller's first few values tell what kind of control it is."""

from itertools import pairwise

from engine.commands import mapping_targets
from engine.commands.midi import add_mapping, button_mode
from engine.commands.session import Session
from engine.midi.host import MidiHost
from engine.midi.knobs import MappedControls
from engine.model.kinds import Switch
from engine.model.midi import ABSOLUTE, Mapping

_ENOUGH = 4  # values
_PATIENCE = 0.4  # seconds after the first


def mode_for(levels: list[int], setting: mapping_targets.MappedSetting | None) -> str:
    if setting is None or isinstance(setting.field.kind, Switch) or set(levels) == {0, 127}:
        return button_mode(setting)
    if any(one == other != 0 for one, other in pairwise(levels)):  # no knob repeats itself
        if all(min(level, 128 - level) < 16 for level in levels):
            return "relative"
        if all(abs(level - 64) < 16 for level in levels):
            return "relative-offset"
        return "relative-sign"
    return "pickup"


class MidiLearn:
    def __init__(self, host: MidiHost, knobs: MappedControls) -> None:
        self._host, self._knobs = host, knobs
        self._mapping: Mapping | None = None  # it has no mode yet
        self._levels: list[int] = []
        self._began = 0.0
        self._decided = False

    def take(self, time: float, control: Mapping, level: int) -> bool:
        """Whether the message was taken for learning. `control` has no target."""
        target = self._host.session.performance.learning
        if target is None or (control.kind == "note" and not level):
            return False
        if not (self._mapping and self._mapping.target == target):
            self._mapping, self._levels = control.but(target=target), []
            self._began, self._decided = time, False
        if self._mapping != control.but(target=target):
            return False
        self._levels.append(level)
        if control.kind == "note" or len(self._levels) >= _ENOUGH:
            self._decide()
        return True

    def tend(self, now: float) -> None:
        if now - self._began > _PATIENCE:
            self._decide()

    def _decide(self) -> None:
        if self._mapping and not self._decided:
            self._decided = True
            self._host.later(self._map)

    def _map(self, session: Session) -> None:
        mapping = self._mapping
        try:
            if not (mapping and mapping.target == session.performance.learning):
                return
            try:
                setting = mapping_targets.checked(session, mapping.target)
                pad = mapping.kind == "note"
                mode = button_mode(setting) if pad else mode_for(self._levels, setting)
                add_mapping(session, mapping := mapping.but(mode=mode))
            finally:
                session.performance.learning = None
        finally:
            self._mapping = None
        self._host.notify(f"Learned {mapping.control} ({mode}): {mapping.target}")
        if mode in ABSOLUTE:
            self._knobs.move(self._host.now(), mapping, self._levels[-1], picked_up=True)
