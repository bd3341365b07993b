"""The timeline: sequences of clips, which nest, and of notes. All times are in beats."""

from collections.abc import Iterable, Iterator, Mapping
from operator import attrgetter
from typing import Annotated

from engine.model.fields import Value
from engine.model.kinds import Amount, Number, Pitch, Switch
from engine.model.names import find
from engine.model.targets import Target

MAX_CLIPS = 10_000
MAX_SEQUENCES = 1000
MAX_NOTES = 10_000  # in a sequence
MAX_POINTS = 1000  # in a clip
MAX_METRES = 1000  # changes of metre
MAX_DEPTH = 16  # of sequences within sequences
ROWS = 512
LAST_BEAT = 262_144  # a little more than the longest song
MAIN = "main"  # the id of the sequence that is played


TIME = Number(0, LAST_BEAT)
DURATION = Number(0.01, LAST_BEAT)


class Point(Value, frozen=True, array_like=True):
    beat: float
    value: int | float | str | bool | None


class MetrePoint(Value, frozen=True):
    """The metre from a beat on, where a bar starts. The beat lies on a step."""

    beat: float
    metre: str


class Content(Value, frozen=True, tag_field="kind"):
    """What a clip plays."""

    @property
    def kind(self) -> str:
        return str(self.__struct_config__.tag)


class PatternContent(Content, frozen=True, tag="pattern"):
    strip: str
    pattern: str


class SequenceContent(Content, frozen=True, tag="sequence"):
    sequence: str


class AudioContent(Content, frozen=True, tag="audio"):
    strip: str
    path: str


class AutomationContent(Content, frozen=True, tag="automation"):
    target: Target
    points: tuple[Point, ...]  # in time order, and never none


class SnapshotContent(Content, frozen=True, tag="snapshot"):
    """Gives a sound a snapshot's settings, though not its steps."""

    sound: str
    snapshot: str


AnyContent = PatternContent | SequenceContent | AudioContent | AutomationContent | SnapshotContent


class Clip(Value, frozen=True):
    id: int
    name: str
    content: AnyContent
    start: Annotated[float, TIME, "Where it starts"] = 0.0
    length: Annotated[float, DURATION, "Beats that it lasts"] = 4.0
    row: Annotated[int, Number(0, ROWS - 1, whole=True), "Where it is drawn"] = 0
    offset: Annotated[float, TIME, "Beats skipped at the start of what it plays"] = 0.0
    gain: Annotated[float, Amount(), "Scales its audio, or the velocity of its notes"] = 1.0
    mute: Annotated[bool, Switch(), "Leaves it out"] = False

    @property
    def end(self) -> float:
        return self.start + self.length


class TimedNote(Value, frozen=True):
    id: int
    start: Annotated[float, Number(0, LAST_BEAT, click=0.25), "The beat on which it starts"] = 0.0
    length: Annotated[float, Number(0.01, LAST_BEAT, click=0.25), "Beats that it is held"] = 0.25
    pitch: Annotated[int, Pitch(whole=True), "Its note"] = 60
    velocity: Annotated[float, Amount(), "How hard it is struck"] = 0.85
    chance: Annotated[float, Number(0, 100, "%", click=5), "How often it plays"] = 100.0
    slide: Annotated[bool, Switch(), "Glide here from the note before"] = False

    @property
    def end(self) -> float:
        return self.start + self.length


class Sequence(Value, frozen=True):
    """Notes for one sound, or else clips."""

    id: str
    name: str
    sound: str | None = None
    loop: Annotated[
        float | None,
        Number(0.25, LAST_BEAT, none="off"),
        "Beats after which it repeats within a longer clip",
    ] = None
    swing: Annotated[bool, Switch(), "Its notes follow the project's swing"] = True
    notes: tuple[TimedNote, ...] = ()
    clips: tuple[Clip, ...] = ()
    rows: Mapping[int, str] = {}  # the names of those that have one

    @property
    def end(self) -> float:
        return max((element.end for element in self.notes or self.clips), default=0)

    def with_notes(self, notes: Iterable[TimedNote]) -> "Sequence":
        """They are kept in time order, so that an edit of a phrase changes one short run of them,
        which is all that is sent to apps and indexed again."""
        return self.but(notes=tuple(sorted(notes, key=attrgetter("start"))))

    def audio_paths(self) -> set[str]:
        return {c.content.path for c in self.clips if isinstance(c.content, AudioContent)}

    def placed(self) -> set[str]:
        """The ids of the sequences that it holds directly."""
        return {c.content.sequence for c in self.clips if isinstance(c.content, SequenceContent)}


class Timeline(Value, frozen=True):
    sequences: tuple[Sequence, ...] = (Sequence(MAIN, "Main"),)
    metres: tuple[MetrePoint, ...] = ()  # on rising beats; before the first, the project's holds

    @property
    def main(self) -> Sequence:
        return self.sequences[0]

    def sequence(self, key: str) -> Sequence:
        return next(sequence for sequence in self.sequences if sequence.id == key)

    def sequence_named(self, name: str) -> Sequence:
        return find("sequence", name, self.sequences)

    def clips(self) -> Iterator[Clip]:
        return (clip for sequence in self.sequences for clip in sequence.clips)

    def with_sequence(self, new: Sequence) -> "Timeline":
        return self.but(sequences=tuple(new if s.id == new.id else s for s in self.sequences))

    def nesting_fault(self) -> str | None:
        """A message if a sequence holds itself, however indirectly, or if they nest too deeply."""
        holds = {sequence.id: sequence.placed() for sequence in self.sequences}
        for _ in range(MAX_DEPTH):  # each round removes those that hold no remaining sequence
            left = {key: inner for key, inner in holds.items() if not inner.isdisjoint(holds)}
            if not left:
                return None
            if len(left) == len(holds):
                return f"the sequence {self.sequence(_on_cycle(left)).name} would hold itself"
            holds = left
        return f"sequences nest at most {MAX_DEPTH} deep"


def _on_cycle(holds: dict[str, set[str]]) -> str:
    key = next(iter(holds))
    for _ in holds:  # this many hops must end on a cycle
        key = min(holds[key] & holds.keys())
    return key
