"""What clients are told of MIDI."""

from engine.model.fields import Value


class Port(Value, frozen=True):
    name: str
    state: str  # "on", "off", or "absent" while one that is wanted is not there
    note: str = ""  # such as the profile that it has


class MidiInfo(Value, frozen=True):
    system: str | None = None
    problem: str | None = None  # why there is none
    inputs: tuple[Port, ...] = ()
    outputs: tuple[Port, ...] = ()
    learning: str | None = None  # the target
    clock: str = ""  # of clock_in: "waiting", "following" or "lost"
    entry: bool = False  # notes write steps
    sound: str = ""  # the id of the selected sound
    step: int = 1
    beat: float = 0  # of the cursor, while it is in a sequence
    moves: int = 0  # how often the selection has been changed


class MidiActivity(Value, frozen=True):
    incoming: bool = False
    outgoing: bool = False
    monitor: tuple[tuple[str, str, str], ...] = ()  # port, message, and what came of it
