"""Stems: each strip by itself, with its sends, and ducked and choked as it is in the mix."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from engine.model.names import folded
from engine.model.project import Project, Strip
from engine.sequencer.events import Click, Note, Ramp, SetMix, Timed
from engine.storage.folders import spellable
from engine.storage.mixdown import Write

_HEADROOM = 16  # a stem is rendered this much quieter, to stay clear of the limiter
MIX = "mix.wav"  # in a folder of stems
_MOST_LETTERS = 40  # of a strip's name, at up to four bytes each


def is_folder(out: Path) -> bool:
    return out.is_dir() or not out.suffix


def paths(mix: Path, names: Mapping[str, str], *, prefixed: bool) -> dict[str, Path]:
    """A file beside the mix for each strip, by id. No two differ only in letter case."""
    found, taken = {}, {folded(mix.stem)}
    for key, name in names.items():
        plain = re.sub(r'[<>:"/\\|?*]', "_", spellable(name))
        plain = plain[:_MOST_LETTERS].strip(" .") or "strip"
        stem = first = f"{mix.stem}-{plain}" if prefixed else plain
        number = 1
        while folded(stem) in taken:
            stem = f"{first} {(number := number + 1)}"
        taken.add(folded(stem))
        found[key] = mix.with_name(stem + mix.suffix)
    return found


class Gain:
    """Writes a stem at its true level, and notes its peak."""

    def __init__(self, write: Write) -> None:
        self.peak, self._write = 0.0, write

    def __call__(self, frames: Any) -> None:
        frames = frames * _HEADROOM
        self.peak = float(abs(frames).max(initial=self.peak))
        self._write(frames)


class Isolator:
    """Turns the other strips down in all that a mixer is told, and takes the master's glue off."""

    def __init__(self, strip_id: str) -> None:
        self._id = strip_id
        self._silenced: dict[str, tuple[Strip, Strip]] = {}  # each as it is, and turned down
        self._felt: set[str] = set()  # the sounds that play in the strip, duck it or choke it

    def __call__(self, events: list[Timed]) -> Iterator[Timed]:
        for frame, event in events:
            if isinstance(event, SetMix):
                yield frame, SetMix(self._isolated(event.project))
            elif isinstance(event, Note):
                if event.sound.id in self._felt:
                    yield frame, event
            elif isinstance(event, Ramp):
                yield frame, self._ramp(event)
            elif not isinstance(event, Click):
                yield frame, event

    def _isolated(self, project: Project) -> Project:
        own = [sound for strip in project.strips if strip.id == self._id for sound in strip.sounds]
        chokes = {sound.choke for sound in own} - {0}
        self._felt = {key for sound in own for key in (sound.id, sound.duck_source) if key}
        self._felt |= {sound.id for sound in project.sounds() if sound.choke in chokes}
        strips = tuple(s if s.id == self._id else self._silent(s) for s in project.strips)
        return project.but(strips=strips, glue=0.0, volume=project.volume / _HEADROOM)

    def _ramp(self, ramp: Ramp) -> Ramp:
        """Automation must not undo what `_isolated` does."""
        target, segment = ramp
        setting = target.scope, target.field
        if segment and setting == ("project", "volume"):
            start, end = segment.start / _HEADROOM, segment.end / _HEADROOM
            return Ramp(target, segment._replace(start=start, end=end))
        is_other = setting == ("strip", "volume") and target.owner != self._id
        return Ramp(target, None) if is_other or setting == ("project", "glue") else ramp

    def _silent(self, strip: Strip) -> Strip:
        """The same object while the strip is, since that is how the mixer tells what changed."""
        known = self._silenced.get(strip.id)
        if not known or known[0] is not strip:
            known = self._silenced[strip.id] = strip, strip.but(volume=0.0)
        return known[1]
