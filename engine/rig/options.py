"""What a rig or a render is told when it starts."""

from dataclasses import dataclass

from engine.model.fields import Field
from engine.model.kinds import Choice, Number
from engine.model.midi import MIDI_APIS

DEFAULT_RIG = "default"
NO_AUDIO = "none"

_LIMITS = {
    "rate": Number(8000, 192000, "Hz", whole=True),
    "block": Number(1, 65536, whole=True),
    "bars": Number(1 / 64, 100_000),
    "tail": Number(0, 600, "seconds"),
}


def check(**given: float | None) -> None:
    for name, value in given.items():
        if value is not None:
            Field(f"--{name}", _LIMITS[name], None, "").check(value)


@dataclass(frozen=True)
class RigOptions:
    name: str = DEFAULT_RIG
    audio: str | None = None  # a device, NO_AUDIO, or None for the system's choice
    rate: int | None = None
    block: int | None = None
    midi_api: str | None = None  # None leaves it to the config file

    def __post_init__(self) -> None:
        check(rate=self.rate, block=self.block)
        if self.midi_api is not None:
            Field("--midi-api", Choice(MIDI_APIS), None, "").check(self.midi_api.lower())
