"""How each automated setting moves. One of neither kind here is stepped in the project."""

from engine.model.fields import Field
from engine.model.kinds import Number
from engine.model.project import Project
from engine.model.targets import RAMPED, Target

_READ_AT_START = ("glide", "duck_amount", "duck_attack", "duck_release")  # of a sound


def is_ramped(project: Project, target: Target, field: Field) -> bool:
    """Whether the callback moves it, from one point to the next."""
    if target.scope in ("project", "strip"):
        return target.field in RAMPED[target.scope]
    spec, kind = project.sound_with_id(target.owner).spec, field.kind
    if not spec.audible:
        return False
    if target.scope != "param":
        return target.field in RAMPED.get(target.scope, ())
    is_smooth = isinstance(kind, Number) and not (kind.whole or kind.none)
    return is_smooth and target.field not in spec.read_at_start


def is_read_by_notes(project: Project, target: Target, field: Field) -> bool:
    """Whether Python reads it only to make a note, so that it needs a value only then."""
    if target.scope not in ("sound", "param", "route") or not isinstance(field.kind, Number):
        return False
    sound = project.sound_with_id(target.owner)
    if not sound.spec.audible:  # other gear is sent each move
        return False
    if target.scope == "param":
        is_routed = any(route.param == target.field for route in sound.routes)
        is_ramped_too = is_routed and is_ramped(project, target, field)
        return is_ramped_too or target.field in sound.spec.read_at_start
    return target.scope == "route" or target.field in _READ_AT_START
