"""Finds a clip by name, searching first where it was last seen."""

from engine.model.arrangement.timeline import MAX_CLIPS, Timeline
from engine.model.errors import unknown
from engine.model.names import folded

# Where each name was last seen, in any project: the indexes of its sequence and of the clip. It is
# only a hint, but an edit seldom moves a clip far in its list.
_SEEN: dict[str, tuple[int, int]] = {}


def remember(name: str, outer: int, index: int) -> None:
    if len(_SEEN) > 2 * MAX_CLIPS:
        _SEEN.clear()
    _SEEN[folded(name)] = outer, index


def find(timeline: Timeline, name: str) -> tuple[int, int]:
    """The index of the clip's sequence, and the clip's index within it."""
    wanted = folded(name)
    if position := _near_where_seen(timeline, wanted):
        remember(name, *position)
        return position
    positions = {
        folded(clip.name): (outer, index)
        for outer, sequence in enumerate(timeline.sequences)
        for index, clip in enumerate(sequence.clips)
    }
    _SEEN.clear()
    _SEEN.update(positions)
    if wanted not in positions:
        raise unknown("clip", name, (clip.name for clip in timeline.clips()))
    return positions[wanted]


def _near_where_seen(timeline: Timeline, wanted: str) -> tuple[int, int] | None:
    outer, seen = _SEEN.get(wanted, (len(timeline.sequences), 0))
    clips = timeline.sequences[outer].clips if outer < len(timeline.sequences) else ()
    for away in range(len(clips)):
        for index in (seen - away, seen + away):
            if 0 <= index < len(clips) and folded(clips[index].name) == wanted:
                return outer, index
    return None
