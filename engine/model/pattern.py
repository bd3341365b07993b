"""Steps, tracks and patterns: which notes are played, and when."""

from collections.abc import Mapping
from typing import Annotated, Any

from engine.model.bars.metre import Metre
from engine.model.bars.pages import STEPS as STEPS
from engine.model.conditions import Condition
from engine.model.engines.interface import Engine
from engine.model.engines.interface import Params as Params
from engine.model.fields import Value
from engine.model.kinds import Amount, Choice, Number, Ratio, Switch
from engine.model.notes import Chord, Degree, Intervals
from engine.model.scales import Scale

# Steps played in one master step. 3/8, 3/4, 3/2 and 3 make triplets; 1/3, 2/3 and 4/3 dotted notes.
SPEED = Ratio(
    (1 / 8, 1 / 4, 1 / 3, 3 / 8, 1 / 2, 2 / 3, 3 / 4, 1.0, 4 / 3, 3 / 2, 2.0, 3.0),
    {"1/4t": 3 / 8, "1/8t": 3 / 4, "1/16t": 3 / 2, "1/32t": 3.0},
    rare=(1 / 3, 2 / 3, 4 / 3),
)
ACCENT = 1.0  # the velocity of an accented step
NOTE_VALUES = ("length", "velocity", "chance", "slide")  # what each note of a chord may have


class NoteValues(Value, frozen=True):
    """Where one note of a step differs from the step. None takes the step's value."""

    length: float | None = None
    velocity: float | None = None
    chance: float | None = None
    slide: bool | None = None

    def given(self) -> dict[str, Any]:
        return {name: value for name in NOTE_VALUES if (value := getattr(self, name)) is not None}


AS_STEP = NoteValues()


class Step(Value, frozen=True):
    active: Annotated[bool, Switch(), "Whether the step plays"] = False
    velocity: Annotated[float, Amount(), "How hard it is struck"] = 0.85
    chance: Annotated[float, Number(0, 100, "%", click=5), "How often it plays"] = 100.0
    note: Annotated[int | None, Degree(), "Degree of the project's scale, from 0"] = None
    degrees: Annotated[
        tuple[int, ...], Intervals(), "More notes, in degrees above note; 2,4 makes a triad"
    ] = ()
    pitches: Annotated[tuple[int, ...], Chord(), "MIDI notes; when set, they win over note"] = ()
    length: Annotated[
        float, Number(0.05, STEPS, click=0.25), "How long a melodic sound is held, in steps"
    ] = 1.0
    slide: Annotated[bool, Switch(), "Glide here from the note before"] = False
    nudge: Annotated[float, Amount(-0.5, 0.5), "Early or late, as a fraction of a step"] = 0.0
    ratchet: Annotated[int, Number(1, 8, whole=True), "Hits within the step"] = 1
    ramp: Annotated[
        float, Amount(-1, 1, click=0.25), "Ratchet hits fade out (below 0) or in (above 0)"
    ] = 0.0
    condition: Annotated[str, Condition(), "On which passes of the loop it plays"] = "always"
    mod: Annotated[float, Amount(-1, 1, click=0.1), "The value sent along the mod routes"] = 0.0
    locks: Params = {}  # engine parameters that differ on this step
    own: tuple[NoteValues, ...] = ()  # in the order of `notes`; the last is never `AS_STEP`

    def notes(self, scale: Scale) -> tuple[int, ...]:
        """The MIDI notes played; with none, the sound plays its own pitch."""
        if self.pitches or self.note is None:
            return self.pitches
        return tuple(scale.pitch(self.note + above) for above in (0, *self.degrees))

    @property
    def note_count(self) -> int:
        """The sound's own pitch counts as a note."""
        return len(self.pitches) or 1 + len(self.degrees) * (self.note is not None)

    @property
    def longest(self) -> float:
        """The length of its longest note, in steps."""
        if not self.own:
            return self.length
        return max(self.own_values(i).length or self.length for i in range(self.note_count))

    def own_values(self, index: int) -> NoteValues:
        return self.own[index] if index < len(self.own) else AS_STEP

    def for_note(self, index: int) -> "Step":
        """The step with the length, velocity, chance and slide of one of its `notes`."""
        values = self.own_values(index)
        return self if values is AS_STEP else self.but(**values.given())

    def with_own(self, changed: Mapping[int, NoteValues]) -> "Step":
        own = [changed.get(index, self.own_values(index)) for index in range(self.note_count)]
        while own and own[-1] == AS_STEP:
            own.pop()
        return self.but(own=tuple(own))

    def with_notes(self, **changes: Any) -> "Step":
        """The step with another `note`, `degrees` or `pitches`. Its notes keep their own values
        only if there are as many as before."""
        new = self.but(**changes)
        return new if new.note_count == self.note_count else new.but(own=())


class Stage(Value, frozen=True):
    """One place in a Turing machine's register."""

    gate: bool = False
    offset: int = 0  # semitones from the machine's root


Register = tuple[Stage, ...]

BLANK_STEP = Step()


class Track(Value, frozen=True):
    """What one sound plays in one pattern."""

    length: Annotated[
        int | None,
        Number(1, STEPS, whole=True, none="auto"),
        "Steps in the loop; auto ends with the bar in which the last note does",
    ] = None
    top: Annotated[int, Number(0, STEPS - 1, whole=True), "Steps skipped before the loop"] = 0
    speed: Annotated[
        float, SPEED, "Steps played in one master step; 3/8, 3/4, 3/2 and 3 are triplets"
    ] = 1.0
    direction: Annotated[
        str,
        Choice(("forward", "reverse", "ping-pong", "random"), {"pingpong": "ping-pong"}),
        "The order of the steps",
    ] = "forward"
    register: Register = ()  # where the Turing machine starts; empty until someone changes it
    steps: Mapping[int, Step] = {}  # by number, from 1; blank steps are left out

    def step(self, number: int) -> Step:
        return self.steps.get(number, BLANK_STEP)

    def with_steps(self, changed: Mapping[int, Step]) -> "Track":
        merged = sorted({**self.steps, **changed}.items())
        return self.but(steps={number: step for number, step in merged if step != BLANK_STEP})

    def with_loop(self, bar: Metre, changed: Mapping[int, Step], length: int = 0) -> "Track":
        """The track with new steps and a loop of some length, by default its present one."""
        length = length or self.loop_length(bar)
        track = self.with_steps(changed)
        return track if track.loop_length(bar) == length else track.but(length=min(length, STEPS))

    def fitted(self, engine: Engine) -> "Track":
        """The track without the locks that an engine cannot take."""

        def legal(name: str, value: float | str) -> bool:
            return name in engine.params and engine.params[name].kind.accepts(value)

        changed = {
            number: step.but(locks={n: v for n, v in step.locks.items() if legal(n, v)})
            for number, step in self.steps.items()
            if step.locks
        }
        return self.with_steps(changed) if changed else self

    def triggers(self) -> list[int]:
        return [number for number, step in self.steps.items() if step.active]

    def reach(self) -> int:
        """The last step that a note fills. Less than a step of overlap, as for a tie, is not
        counted."""
        ends = (n + max(int(step.longest) - 1, 0) for n, step in self.steps.items() if step.active)
        return min(max(ends, default=1), STEPS)

    def loop_length(self, bar: Metre) -> int:
        """Where whole bars go beyond the last step, an automatic loop ends with a rest."""
        return self.length or bar.whole_bars(self.reach())

    def loop(self, bar: Metre) -> list[int]:
        """The numbers of the steps in the loop, from its top."""
        count = min(self.loop_length(bar), STEPS)
        return [(self.top + index) % STEPS + 1 for index in range(count)]


BLANK_TRACK = Track()


class Pattern(Value, frozen=True):
    id: str
    name: str
    tracks: Mapping[str, Track] = {}  # by sound id; blank tracks are left out

    def track(self, sound_id: str) -> Track:
        return self.tracks.get(sound_id, BLANK_TRACK)

    def with_track(self, sound_id: str, track: Track) -> "Pattern":
        tracks = {**self.tracks, sound_id: track}
        if track == BLANK_TRACK:
            del tracks[sound_id]
        return self.but(tracks=tracks)
