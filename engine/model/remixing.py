"""Finds the strips whose mix an edit has changed, so that only those are updated."""

from typing import NamedTuple

from engine.model import splices
from engine.model.project import Project, Strip


class Remixed(NamedTuple):
    gone: list[Strip]  # those that changed or were removed, as they were
    come: list[tuple[Strip, bool]]  # those that changed or were added, and whether each is audible


def remixed(old: Project, new: Project) -> Remixed:
    """The strips whose mix differs. A change of pattern or steps does not count."""
    before, after = splices.exchanged(old.strips, new.strips)
    if _soloed(before) != _soloed(after):
        gone, come = list(old.strips), list(new.strips)
    else:
        known = {strip.id: strip for strip in before}
        come = [strip for strip in after if not _alike(known.get(strip.id), strip)]
        same = {strip.id for strip in after}.difference(strip.id for strip in come)
        gone = [strip for strip in before if strip.id not in same]
    audible = new.audible() if come else set()
    return Remixed(gone, [(strip, strip.id in audible) for strip in come])


def _soloed(strips: tuple[Strip, ...]) -> list[str]:
    return [strip.id for strip in strips if strip.solo]


def _alike(old: Strip | None, new: Strip) -> bool:
    if old is None or old is new:
        return old is new
    return new.but(pattern=old.pattern, patterns=old.patterns) == old
