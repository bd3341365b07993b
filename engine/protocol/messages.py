"""What a rig and its clients say to each other: MessagePack, each message after its length."""

import hashlib
import os
import socket
import stat
import struct
import tempfile
from pathlib import Path
from typing import Any, BinaryIO

import msgspec

from engine.model.bars.lines import Section
from engine.model.config import RigConfig
from engine.model.errors import UserError
from engine.model.pattern import Register
from engine.protocol.midi_state import MidiActivity, MidiInfo
from engine.protocol.rig_state import CaptureInfo, OutputInfo, SetListInfo
from engine.sequencer.clock import common_time
from engine.sequencer.looping import LooperInfo, LooperState
from engine.storage import files, folders

VERSION = 1  # raised whenever a message or the model changes shape
HAS_SOCKETS = hasattr(socket, "AF_UNIX")
MASTER = "master"  # the socket that gives the master as WAV

_LENGTH = struct.Struct(">I")
_LONGEST_SOCKET_PATH = 100  # bytes; the systems' limits are 104 and 108


class Message(msgspec.Struct, frozen=True, tag=True, gc=False):
    pass


class Hello(Message, frozen=True):
    """The first message each way. A client that watches is kept up to date."""

    version: int = VERSION
    watch: bool = False


class Request(Message, frozen=True):
    line: bytes  # as the file system encodes it, since a path in it need not be valid text
    folder: bytes  # for relative paths


class Reply(Message, frozen=True):
    """One for each request, in order, and after whatever the request changed."""

    result: Any = None
    error: str | None = None


class Change(Message, frozen=True):
    """One piece of an update to the project."""

    path: tuple[str | int, ...]  # of fields, keys and indexes
    value: bytes | None  # packed; None removes a key
    span: tuple[int, int] | None = None  # if given, the value is items to put in place of these


class Changed(Message, frozen=True):
    """The update is whole."""


class Info(Message, frozen=True):
    """State that seldom changes."""

    title: str = ""
    path: str | None = None
    opened: int = 0  # counts the projects that have replaced the rig's first
    unsaved: bool = False
    autosave_problem: str | None = None  # while it lasts, only a save keeps the work
    playing: bool = False
    recording: bool = False
    metronome: bool = False
    ready: bool = False
    compiled: float | None = None  # 0 to 1 while the DSP is being compiled
    audio: str | None = None
    audio_problem: str | None = None
    rate: int = 0
    block: int | None = None  # None if the device chooses
    latency: float = 0.0  # ms from a note to its sound
    outputs: tuple[OutputInfo, ...] = ()
    capture: CaptureInfo | None = None
    setlist: SetListInfo = SetListInfo()
    link_peers: int | None = None  # None while Link is off
    config: RigConfig = RigConfig()
    midi: MidiInfo = MidiInfo()
    looper: LooperInfo = LooperInfo()


class StripState(msgspec.Struct, frozen=True, array_like=True, gc=False):
    pattern: str  # the one that is playing
    origin: int
    switch_at: int | None


class SongState(msgspec.Struct, frozen=True, array_like=True, gc=False):
    slice: str | None
    start: int
    next: str | None  # None if the song ends


SILENT = -60  # dB: the foot of every meter


class PlayState(Message, frozen=True, tag="Pulse"):
    """State that changes as the music plays. A slow client just misses some."""

    tick: int = 0
    shift: int = 0  # added to the tick, it gives the place in a song
    bars: tuple[Section, ...] = common_time().sections  # those near the tick
    bar_shift: int = 0  # added to the number of one of those bars, it gives that in a song
    bpm: float | None = None  # while the timeline is moving it
    song: SongState | None = None
    peak: tuple[int, int] = (SILENT, SILENT)
    load: int = 0  # per cent
    xruns: int = 0
    fill: str = "off"  # or "on", "once" or "queued"
    chord: str = ""  # as it sounds
    transpose: int = 0
    strips: dict[str, StripState] = {}
    peaks: dict[str, int] = {}  # dB, by strip id
    registers: dict[str, Register] = {}
    held_mutes: list[tuple[str, str, bool]] = []  # scope, id, and how it still sounds
    midi: MidiActivity = MidiActivity()
    looper: LooperState = LooperState()


class Notice(Message, frozen=True):
    text: str


class Goodbye(Message, frozen=True):
    """The rig is ending because it was asked to."""

    text: str = ""  # what became of unsaved work, if the last autosave failed
    lost: bool = False


FromRig = Hello | Reply | Change | Changed | Info | PlayState | Notice | Goodbye


def packed(message: Message) -> bytes:
    body = msgspec.msgpack.encode(message)
    return _LENGTH.pack(len(body)) + body


def receive(stream: BinaryIO, kind: Any, limit: int = 1 << 31) -> Any:
    """The next message. Raises ConnectionError at the end, or if it makes no sense."""
    head = stream.read(_LENGTH.size)
    if len(head) < _LENGTH.size or (size := _LENGTH.unpack(head)[0]) > limit:
        raise ConnectionError
    try:
        return msgspec.msgpack.decode(stream.read(size), type=kind)
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        raise ConnectionError from error


def socket_path(rig: str, name: str = "socket") -> Path:
    """Beside the rig's other files, unless that path is too long for a socket."""
    path = folders.rig(rig) / name
    if len(os.fsencode(path)) <= _LONGEST_SOCKET_PATH:
        return path
    base = tempfile.gettempdir()
    folder = Path(base if len(base) < _LONGEST_SOCKET_PATH // 2 else "/tmp")
    folder /= f"stepdeck-{os.getuid()}"
    with files.about(folder, "use"):
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if found.st_uid != os.getuid() or stat.S_IMODE(found.st_mode) != 0o700:
            raise UserError("it is open to other users")
    return folder / hashlib.sha256(os.fsencode(path)).hexdigest()[:24]
