"""Names, ids and choke groups for an import that do not clash with the project's own."""

from collections.abc import Iterable, Mapping

from engine.model.names import Namer, folded, new_id
from engine.model.pattern import Pattern, Track
from engine.model.project import Project, Strip
from engine.model.sound import Sound

CHOKES = range(1, 17)


class NameAllocator:
    """Hands out ids and names that are free."""

    def __init__(self, present: Iterable[Strip | Sound]) -> None:
        present = list(present)
        self._namer, self._ids = Namer(present), {each.id for each in present}

    def take(self, wanted: str) -> tuple[str, str]:
        name = self._namer.take(wanted)
        self._ids.add(key := new_id(name, self._ids))
        return key, name


def can_name_a_sound(name: str) -> bool:
    """As a duck source, `none` and `off` mean no sound."""
    return folded(name) not in ("", "none", "off")


def free_chokes(project: Project) -> list[int]:
    return sorted(set(CHOKES) - {sound.choke for sound in project.sounds()})


def numbered_pattern(number: int, tracks: Mapping[str, Track] | None = None) -> Pattern:
    name = f"Pattern {number}"
    return Pattern(new_id(name), name, dict(tracks or {}))
