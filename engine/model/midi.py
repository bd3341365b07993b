"""How a rig is set up for MIDI: ports, routes and mappings. None of it belongs to a project."""

from typing import Annotated

from engine.model.fields import Value
from engine.model.kinds import Choice, Number, Pitch, Switch, Text

MIDI_APIS = ("auto", "alsa", "jack", "none")
MAX_MAPPINGS = 1024

CHANNEL = Number(1, 16, whole=True, none="any")
SELECTED, DRUM_MAP, NOTHING = "*", "gm", "-"  # what a route can play, besides a sound

ABSOLUTE = ("pickup", "jump")
RELATIVE = ("relative", "relative-offset", "relative-sign")
FOR_SETTINGS = (*ABSOLUTE, *RELATIVE, "toggle", "hold")
FOR_COMMANDS = ("press", "latch")
MODES = FOR_SETTINGS + FOR_COMMANDS


class InputPortConfig(Value, frozen=True):
    port: str  # part of a name
    enabled: Annotated[bool, Switch(), "Whether it is listened to"] = True
    profile: Annotated[
        str, Text("a controller profile's name", "auto", 200), "Its pad layout; off for plain notes"
    ] = ""


class OutputPortConfig(Value, frozen=True):
    port: str
    offset: Annotated[
        float, Number(-100, 500, "ms"), "Sends later, or earlier as far as the audio latency allows"
    ] = 0.0
    clock: Annotated[bool, Switch(), "Whether it gets clock while clock_out is on"] = True


class KeyRoute(Value, frozen=True):
    """Which sound the notes of a channel play, or one note does."""

    sound: str  # a name, SELECTED, DRUM_MAP or NOTHING
    channel: Annotated[int | None, CHANNEL, "The channel"] = None
    note: Annotated[int | None, Pitch(whole=True, none="any"), "The one note"] = None


class Mapping(Value, frozen=True):
    """A control, and the setting that it moves or the command that it runs."""

    kind: Annotated[str, Choice(("cc", "note")), "The kind of message"]
    number: Annotated[int, Number(0, 127, whole=True), "The controller or the note"]
    target: str  # such as `strip Drums volume`, or `undo`
    channel: Annotated[int | None, CHANNEL, "The channel"] = None
    port: Annotated[str, Text("part of a port's name", "any", 200), "The input"] = ""
    mode: Annotated[str, Choice(MODES), "How the control is read"] = "pickup"

    @property
    def control(self) -> str:
        return f"{self.kind} {self.number}" + (f" ch {self.channel}" if self.channel else "")


class MidiConfig(Value, frozen=True):
    api: Annotated[str, Choice(MIDI_APIS), "The MIDI system; auto tries JACK, then ALSA"] = "auto"
    auto_connect: Annotated[bool, Switch(), "Listens to every input that is plugged in"] = True
    clock_out: Annotated[bool, Switch(), "Sends clock, start, stop and song position"] = False
    clock_in: Annotated[bool, Switch(), "Follows the clock that an input sends"] = False
    clock_offset: Annotated[
        float, Number(-250, 250, "ms"), "Plays this much behind the clock that it follows"
    ] = 0.0
    bend_range: Annotated[
        float, Number(0, 24, "semitones"), "How far the pitch wheel bends our own synths"
    ] = 2.0
    program_change: Annotated[
        bool, Switch(), "A program change queues that pattern, or in a song that slice"
    ] = True
    control_key: Annotated[
        int | None,
        Pitch(whole=True, none="off"),
        "While this key is held, notes 67 to 70 change the looper's scenes",
    ] = 64
    inputs: tuple[InputPortConfig, ...] = ()
    outputs: tuple[OutputPortConfig, ...] = ()
    routes: tuple[KeyRoute, ...] = ()
    mappings: tuple[Mapping, ...] = ()


class RecordConfig(Value, frozen=True):
    mode: Annotated[
        str, Choice(("overdub", "replace")), "A take adds to a sound's steps, or takes their place"
    ] = "overdub"
    count_in: Annotated[
        int, Number(0, 4, whole=True), "Bars of clicks when play starts while recording"
    ] = 0
    keep_timing: Annotated[
        bool, Switch(), "A note goes on the nearest step, nudged to where it was played"
    ] = False
    length: Annotated[
        float, Number(0.25, 128, click=0.25), "In step entry, the length of a note in steps"
    ] = 1.0
    advance: Annotated[
        bool, Switch(), "In step entry, the cursor moves on by that length after each note"
    ] = True
