"""Shorthand for declaring an engine's parameters."""

from collections.abc import Mapping
from typing import Any

from engine.model.fields import Field
from engine.model.kinds import Amount, Choice, Number, Pitch


def by_name(*params: Field) -> Mapping[str, Field]:
    return {param.name: param for param in params}


def level(help_text: str = "Trim, ahead of any distortion") -> Field:
    return Field("level", Number(-24, 12, "dB", click=0.5), 0.0, help_text)


def pitch(low: int, high: int, default: int) -> Field:
    return Field("pitch", Pitch(low, high), default, "The note played by steps that name none")


def ms(name: str, low: float, high: float, default: float, help_text: str) -> Field:
    return Field(name, Number(low, high, "ms", log=True), default, help_text)


def hz(name: str, low: float, high: float, default: float, help_text: str) -> Field:
    return Field(name, Number(low, high, "Hz", log=True), default, help_text)


def amount(name: str, default: float, help_text: str) -> Field:
    return Field(name, Amount(), default, help_text)


def choice(name: str, options: str, default: Any, help_text: str) -> Field:
    return Field(name, Choice(tuple(options.split())), default, help_text)
