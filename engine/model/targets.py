"""Which targets the audio callback moves by itself. The sequencer steps all others."""

from engine.model.arrangement.timeline import Target
from engine.model.kinds import Number
from engine.model.project import Project

_EQ = ("low", "mid", "high")

# By scope. `realtime/slots.py` has a slot of the same name for each.
RAMPED = {
    "project": (
        *("volume", "glue", "reverb_decay", "reverb_size", "reverb_tone", "reverb_predelay"),
        *("delay_feedback", "delay_tone", "delay_width"),
    ),
    "strip": ("volume", "saturation", "compressor", "filter", *_EQ),
    "sound": ("volume", "pan", "reverb", "delay", *_EQ),
    "distortion": ("drive", "mix", "level"),
}


def is_ramped(project: Project, target: Target) -> bool:
    """For a target that the project has. It is not ramped if Python reads it to make a note."""
    if target.scope in ("project", "strip"):
        return target.field in RAMPED[target.scope]
    sound = project.sound_with_id(target.owner)
    if not sound.spec.audible:
        return False
    if target.scope != "param":
        return target.field in RAMPED.get(target.scope, ())
    kind = sound.spec.params[target.field].kind
    is_read = target.field in (*sound.spec.read_at_start, *(route.param for route in sound.routes))
    return isinstance(kind, Number) and not (kind.whole or kind.none or is_read)
