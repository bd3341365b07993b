"""The hi-hat's parameters and templates."""

from engine.model.engines.interface import Engine, Params, Template
from engine.model.engines.params import amount, by_name, hz, level, ms, pitch

_CLOSED, _OPEN = 42, 46  # General MIDI notes
_OPEN_MS = 300  # of hold and decay


class HiHat(Engine):
    def drum_note(self, params: Params, sound_name: str, suggested: int | None) -> int | None:
        """A long hat counts as open, unless its name says that it is closed."""
        note = super().drum_note(params, sound_name, suggested)
        is_long = self.value(params, "hold") + self.value(params, "decay") >= _OPEN_MS
        return _OPEN if note == _CLOSED and is_long and "closed" not in sound_name.lower() else note


_PARAMS = by_name(
    pitch(36, 84, 56),
    ms("decay", 10, 4000, 110, "Time to fall 60 dB, after the hold"),
    ms("hold", 0.5, 300, 2, "Time at full level"),
    ms("attack", 0.1, 60, 0.1, "Longer makes a shaker"),
    amount("metal", 0.7, "From all noise to all metal"),
    amount("spread", 0.5, "Moves the six oscillators against each other"),
    hz("tone", 1000, 14000, 7200, "Lower edge of the sound; follows notes a little"),
    amount("resonance", 0.3, "Rings at that edge"),
    level(),
)

# fmt: off
_TEMPLATES: dict[str, Template] = {
    "closed": {"pitch": (52, 66), "decay": (70, 160), "hold": (1, 6), "metal": (0.3, 1),
               "spread": (0, 1), "tone": (5500, 10000), "resonance": (0.1, 0.5)},
    "open": {"pitch": (52, 66), "decay": (300, 900), "hold": (15, 70), "metal": (0.5, 0.95),
             "spread": (0, 1), "tone": (5000, 8500), "resonance": (0.1, 0.4),
             "level": (-7, -7)},
    "shaker": {"decay": (70, 200), "hold": (5, 25), "attack": (8, 28), "metal": (0, 0.2),
               "tone": (3500, 8000), "resonance": (0, 0.5), "level": (-4.5, -4.5)},
}
# fmt: on

HIHAT = HiHat(
    "hihat",
    "Six clashing square waves and noise",
    _PARAMS,
    _TEMPLATES,
    gm_drum=_CLOSED,
)
