"""A rig's settings. They describe the machine and the performer, so they are not in the project."""

from typing import Annotated

from engine.model.fields import Value
from engine.model.kinds import FilePath, Number, Switch, Text
from engine.model.midi import MidiConfig, RecordConfig

NO_AUDIO = "none"
LOOPBACK = "127.0.0.1"
MAX_SET_LIST = 999


class AudioConfig(Value, frozen=True):
    device: Annotated[
        str,
        Text(f"{NO_AUDIO}, or part of an output's name", "auto", 200),
        "The output; auto is JACK if it runs, or else the system's choice",
    ] = ""
    rate: Annotated[
        int | None,
        Number(8000, 192000, "Hz", click=100, whole=True, none="auto"),
        "The sample rate; auto is 48000, or else the device's own",
    ] = None
    block: Annotated[
        int | None,
        Number(1, 65536, click=32, whole=True, none="auto"),
        "Frames in a block; auto gives about 20 ms of latency",
    ] = None


class InputConfig(Value, frozen=True):
    device: Annotated[
        str,
        Text("part of an input's name", "auto", 200),
        "What the looper records; auto is the input that goes with the output",
    ] = ""
    channel: Annotated[
        int, Number(1, 128, whole=True), "The input's left channel; the next one is the right"
    ] = 1
    trim: Annotated[
        float,
        Number(-250, 1000, "ms", click=0.5),
        "Latency beyond what the devices report; raise it if loops play late",
    ] = 0.0
    hold: Annotated[bool, Switch(), "Keeps the input open while any channel uses it"] = False
    grace: Annotated[
        float,
        Number(0, 250, "ms", click=10),
        "A press this soon after a bar line is heard still counts for that line",
    ] = 60.0


class RemoteConfig(Value, frozen=True):
    fifo: Annotated[
        str, FilePath("the path of a named pipe", "off"), "Each line written to it is a command"
    ] = ""
    osc: Annotated[
        int | None, Number(1, 65535, whole=True, none="off"), "The UDP port for OSC messages"
    ] = None
    osc_host: Annotated[
        str,
        Text("an address of this machine", "loopback", 200),
        "Where OSC is listened for; 0.0.0.0 lets in anyone on the network",
    ] = ""


class LinkConfig(Value, frozen=True):
    enabled: Annotated[bool, Switch(), "Shares tempo and phase with Link's peers"] = False
    start_stop: Annotated[bool, Switch(), "Shares play and stop as well"] = True
    offset: Annotated[float, Number(-250, 250, "ms"), "Plays this much behind the peers"] = 0.0


class CaptureConfig(Value, frozen=True):
    folder: Annotated[
        str,
        FilePath("the path of a folder", "auto"),
        "Where recordings of the master go; auto is captures in the data folder",
    ] = ""


class SetListConfig(Value, frozen=True):
    projects: tuple[str, ...] = ()  # paths, or demo:NAME


class RigConfig(Value, frozen=True):
    """Each field is a table of the config file."""

    audio: AudioConfig = AudioConfig()
    input: InputConfig = InputConfig()
    midi: MidiConfig = MidiConfig()
    record: RecordConfig = RecordConfig()
    remote: RemoteConfig = RemoteConfig()
    link: LinkConfig = LinkConfig()
    capture: CaptureConfig = CaptureConfig()
    setlist: SetListConfig = SetListConfig()
