"""Display names and descriptions for values whose command word says little."""

from collections.abc import Mapping
from typing import Any

from engine.model.engines import ENGINES
from engine.model.project import FILTER_FLAT

# Both by scope and field.
_NAMES: dict[tuple[str, str], Mapping[Any, str]] = {
    ("strip", "filter"): {FILTER_FLAT: "flat"},
    ("strip", "saturation"): {0: "off"},
    ("strip", "compressor"): {0: "off"},
    ("sound", "choke"): {0: "none"},
    **{
        (scope, param): labels
        for engine in ENGINES.values()
        for param, labels in engine.labels.items()
        for scope in ("param", "lock")
    },
}
_MEANINGS: dict[tuple[str, str], Mapping[Any, str]] = {
    ("mapping", "mode"): {
        "pickup": "A knob: waits until it passes the value",
        "jump": "A knob: the value follows at once",
        "relative": "An encoder: 1 is up, 127 down",
        "relative-offset": "An encoder: 65 is up, 63 down",
        "relative-sign": "An encoder: 1 is up, 65 down",
        "toggle": "A button: flips it, or takes the next choice",
        "hold": "A button: the value is at its top while down",
        "press": "A button: runs the command as it goes down",
        "latch": "A switch that stays down: runs it at each change",
    },
}


def names(scope: str, field: str) -> Mapping[Any, str]:
    return _NAMES.get((scope, field), {})


def meanings(scope: str, field: str) -> Mapping[Any, str]:
    return _MEANINGS.get((scope, field), {})
