"""A target is the address of a value that can move."""

from engine.model.fields import Value

SCOPES = (
    "project",
    "strip",
    "sound",
    "param",
    "turing",
    "arp",
    "distortion",
    "route",
)  # automatable

_EQ = ("low", "mid", "high")

# The settings that the audio callback can ramp, by scope, besides engine parameters.
# `realtime/slots.py` has a slot of the same name for each.
RAMPED = {
    "project": (
        *("volume", "glue", "reverb_decay", "reverb_size", "reverb_tone", "reverb_predelay"),
        *("delay_feedback", "delay_tone", "delay_width"),
    ),
    "strip": ("volume", "saturation", "compressor", "filter", *_EQ),
    "sound": ("volume", "pan", "reverb", "delay", *_EQ),
    "distortion": ("drive", "mix", "level"),
}


class Target(Value, frozen=True):
    """A setting, by ids rather than names."""

    scope: str  # one of SCOPES
    field: str
    owner: str = ""  # a strip's or a sound's id
    part: str = ""  # a distortion stage's number, or a route's parameter
