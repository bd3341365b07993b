"""A tuning other than equal temperament. A project holds its numbers, and needs no file."""

from dataclasses import dataclass

from engine.model.errors import UserError
from engine.model.fields import Value
from engine.model.kinds import FilePath
from engine.model.names import MAX_NAME, printable

EQUAL = "equal"
MAX_TUNING_NOTES = 1200
MAX_CENTS = 120_000  # either way


class Tuning(Value, frozen=True):
    name: str  # of the file that it came from
    cents: tuple[float, ...]  # of each note above the first; the last is where it repeats

    def pitch(self, note: int, root: int) -> float:
        """What a MIDI note sounds as, in equal semitones. Each note is the next of the tuning's,
        and `root` keeps its pitch."""
        periods, index = divmod(note - root, len(self.cents))
        return root + (periods * self.cents[-1] + (self.cents[index - 1] if index else 0)) / 100

    def check(self) -> None:
        if not (0 < len(self.name) <= MAX_NAME and printable(self.name) == self.name):
            raise UserError(f"its name must be 1 to {MAX_NAME} plain characters")
        if not 0 < len(self.cents) <= MAX_TUNING_NOTES:
            raise UserError(f"it must have 1 to {MAX_TUNING_NOTES} notes, not {len(self.cents)}")
        if not all(abs(cents) <= MAX_CENTS for cents in self.cents):
            raise UserError(f"its notes must be within {MAX_CENTS} cents of the first")


@dataclass(frozen=True)
class TuningFile(FilePath):
    what: str = "the path of a Scala file"
    empty: str = EQUAL
