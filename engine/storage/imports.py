"""Imports a MIDI file or a drum kit."""

from pathlib import Path

from engine.model.errors import UserError, counted, quoted
from engine.model.general_midi import DRUM_CHANNEL
from engine.model.project import Project
from engine.storage import kits
from engine.storage.midi import importing


def imported(project: Project, path: Path, drums: str = "") -> tuple[Project, list[str]]:
    """The project with a file added, and a report. `drums` is none, or more channels for drums."""
    if kits.is_kit(path):
        if drums:
            raise UserError("drum channels are for MIDI files, and this is a kit")
        project, notes = kits.imported(project, path)
        strip = project.strips[-1]
        count = counted(len(strip.sounds), "sound")
        return project, [f"Imported {count} as the strip {strip.name}", *notes]
    return importing.imported(project, path, _channels(drums))


def _channels(word: str) -> set[int]:
    if word.lower() == "none":
        return set()
    numbers, legal = word.replace(",", " ").split(), [str(number) for number in range(1, 17)]
    if any(number not in legal for number in numbers):
        raise UserError(
            f"drums must be none, or channels from 1 to 16 joined by commas, not {quoted(word)}"
        )
    return {DRUM_CHANNEL, *map(int, numbers)}
