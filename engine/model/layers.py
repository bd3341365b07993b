"""A sampler's layers: which of several files a note plays."""

from collections.abc import Sequence
from typing import Annotated

from engine.model.fields import Value
from engine.model.kinds import Amount, FilePath, Number

MAX_LAYERS = 128  # in a sound
SPREADS = ("velocity", "turns", "random", "stack")


class Layer(Value, frozen=True):
    sample: Annotated[str, FilePath(), "Its audio file; with none, the sound's"] = ""
    low: Annotated[float, Amount(), "It plays at velocities above this"] = 0.0
    high: Annotated[float, Amount(), "It plays at velocities up to this"] = 1.0
    turn: Annotated[
        int, Number(1, MAX_LAYERS, whole=True), "Its place in a round robin, from 1"
    ] = 1
    turns: Annotated[int, Number(1, MAX_LAYERS, whole=True), "Notes in that round robin"] = 1
    dice_low: Annotated[float, Amount(), "It plays when a note's random roll is at least this"] = (
        0.0
    )
    dice_high: Annotated[float, Amount(), "It plays when that roll is below this"] = 1.0
    gain: Annotated[float, Number(-60, 24, "dB", click=0.5), "Its level"] = 0.0
    pan: Annotated[float, Amount(-1, 1, click=0.1), "From left to right"] = 0.0
    tune: Annotated[float, Number(-60, 60, "st", click=0.1), "Added to its pitch"] = 0.0
    offset: Annotated[
        int, Number(0, 2**31 - 1, whole=True, click=16), "Frames skipped at the file's start"
    ] = 0


def chosen(layers: Sequence[Layer], velocity: float, count: int, roll: float) -> list[Layer]:
    """What a sound's `count`th note plays, together. A velocity in a gap takes the nearest."""

    def distance(layer: Layer) -> tuple[float, bool]:
        return max(layer.low - velocity, velocity - layer.high, 0), velocity == layer.low

    nearest = min(map(distance, layers), default=None)
    return [
        layer
        for layer in layers
        if distance(layer) == nearest
        and (count - layer.turn + 1) % layer.turns == 0
        and layer.dice_low <= roll < layer.dice_high
    ]


def spread(layers: Sequence[Layer], way: str) -> list[Layer]:
    """Shares the notes out evenly, in one of the `SPREADS`. Softest comes first."""
    total, result = len(layers), []
    for index, old in enumerate(layers):
        layer = Layer(old.sample, gain=old.gain, pan=old.pan, tune=old.tune, offset=old.offset)
        low, high = round(index / total, 6), round((index + 1) / total, 6)
        if way == "velocity":
            layer = layer.but(low=low, high=high)
        elif way == "turns":
            layer = layer.but(turn=index + 1, turns=total)
        elif way == "random":
            layer = layer.but(dice_low=low, dice_high=high)
        result.append(layer)
    return result


def spread_of(layers: Sequence[Layer]) -> str | None:
    """None if they are not shared out evenly."""
    return next((way for way in SPREADS if spread(layers, way) == list(layers)), None)
