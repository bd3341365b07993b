"""The ranges of the numbers that a rig or a render is started with."""

from engine.model.fields import Field
from engine.model.kinds import Number

_LIMITS = {
    "rate": Number(8000, 192000, "Hz", whole=True),
    "block": Number(1, 65536, whole=True),
    "bars": Number(1 / 64, 100_000),
    "tail": Number(0, 600, "seconds"),
}


def check_options(**given: float | None) -> None:
    for name, value in given.items():
        if value is not None:
            Field(f"--{name}", _LIMITS[name], None, "").check(value)
