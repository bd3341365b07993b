"""A MIDI file's events as notes, sorted into parts that each become a sound."""

import heapq
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from operator import attrgetter

import msgspec

from engine.model.bars.metre import Metre
from engine.model.errors import UserError
from engine.model.names import printable
from engine.storage.midi.chunks import META, SYSEX, Event, MidiFile
from engine.storage.midi.metres import metre_for

MAX_NOTES = 200_000
DEFAULT_TEMPO = 500_000  # microseconds a beat

_OFF, _ON, _CONTROL, _PROGRAM = 0x80, 0x90, 0xB0, 0xC0
_BANK, _VOLUME, _PAN, _BANK_FINE, _PEDAL, _SOUND_OFF, _NOTES_OFF = 0, 7, 10, 32, 64, 120, 123
_NAME, _PORT, _TEMPO, _METRE = 0x03, 0x21, 0x51, 0x58
_UNPLAYED = {0xA0: "aftertouch messages", 0xD0: "aftertouch messages", 0xE0: "pitch bends"}
_UNSHOWN = {0x01: "texts", 0x05: "lyrics", 0x06: "markers", 0x07: "markers", 0x59: "key signatures"}
_GS_DRUM_PART, _XG_ON = b"\x42\x12\x40", b"\x4c\x00\x00\x7e"


class ImportedNote(msgspec.Struct, gc=False):
    start: float  # in ticks; `tempo_changes` turns them into beats
    end: float  # below 0 while it sounds
    pitch: int
    velocity: int


@dataclass
class ImportedChannel:
    is_drums: bool
    program: int = 1
    volume: int = 0  # the highest that it is given
    pan: int | None = None  # the first
    pedalled: list[ImportedNote] | None = None  # None while the pedal is up
    down: defaultdict[tuple[int, int], deque[ImportedNote]] = field(  # by track and pitch
        default_factory=lambda: defaultdict(deque)
    )


@dataclass
class Part:
    track: int
    channel: int  # from 1
    drum: int | None  # the one note that it plays
    program: int
    settings: ImportedChannel
    notes: list[ImportedNote] = field(default_factory=list)  # in time order


class ImportedMusic:
    """`drums` are the channels, from 1, that play drums until the file says otherwise."""

    def __init__(self, file: MidiFile, drums: Collection[int]) -> None:
        self.parts: dict[tuple[int, int, int | None], Part] = {}
        self.names: dict[int, str] = {}  # by track
        self.tempos = {0: DEFAULT_TEMPO}  # by tick, in order
        self.metres: dict[int, Metre] = {}  # by tick, in order
        self.left_out: Counter[str] = Counter()
        self.end = 0
        self._drums, self._is_xg = drums, False
        self._ports: dict[int, bytes] = {}  # by track
        self._channels: dict[tuple[bytes, int], ImportedChannel] = {}
        events = (event for track in file.tracks for event in track.events)
        if sum(1 for e in events if e.value and e.status & 0xF0 == _ON) > MAX_NOTES:
            raise UserError(f"it has more than the limit of {MAX_NOTES:,} notes")
        for event in self._in_order(file):
            if event.status < SYSEX:
                self._message(event)
            elif event.status == META:
                self._meta(event)
            else:
                self._exclusive(event)
        self._end_all()

    def _in_order(self, file: MidiFile) -> Iterator[Event]:
        """The tracks of type 2 are pieces of their own, and follow each other."""
        if file.type != 2:
            self.end = max((track.end for track in file.tracks), default=0)
            yield from heapq.merge(*(t.events for t in file.tracks), key=attrgetter("tick"))
            return
        for track in file.tracks:
            self._end_all()
            start, self.end = self.end, self.end + track.end
            self.tempos[start] = DEFAULT_TEMPO
            yield from (msgspec.structs.replace(e, tick=start + e.tick) for e in track.events)

    def _channel(self, track: int, number: int) -> ImportedChannel:
        key = self._ports.get(track, b"\0"), number
        if key not in self._channels:
            self._channels[key] = ImportedChannel(number in self._drums)
        return self._channels[key]

    def _message(self, event: Event) -> None:
        kind, number = event.status & 0xF0, (event.status & 0x0F) + 1
        channel = self._channel(event.track, number)
        if kind == _ON and event.value:
            self._strike(event, channel, number)
        elif kind in (_ON, _OFF):
            if waiting := channel.down.get((event.track, event.number)):
                _lift(channel, waiting.popleft(), event.tick)
        elif kind == _PROGRAM:
            channel.program = event.number + 1
            part = self.parts.get((event.track, number, None))
            self.left_out["later program changes"] += bool(part and part.program != channel.program)
        elif kind == _CONTROL:
            self._control(event, channel, number)
        else:
            self.left_out[_UNPLAYED[kind]] += 1

    def _strike(self, event: Event, channel: ImportedChannel, number: int) -> None:
        key = event.track, number, event.number if channel.is_drums else None
        if key not in self.parts:
            self.parts[key] = Part(*key, channel.program, channel)
        note = ImportedNote(event.tick, -1, event.number, event.value)
        self.parts[key].notes.append(note)
        channel.down[event.track, event.number].append(note)

    def _control(self, event: Event, channel: ImportedChannel, number: int) -> None:
        control, value = event.number, event.value
        if control == _PEDAL and value >= 64:
            channel.pedalled = channel.pedalled or []
        elif control == _PEDAL:
            _lift_pedal(channel, event.tick)
        elif control == _SOUND_OFF or control >= _NOTES_OFF:
            _lift_all(channel, event.tick)
        elif control == _BANK and self._drums:
            # General MIDI 2 and XG turn any channel into drums by its bank.
            is_kit = value == 120 or (self._is_xg and value >= 126)
            channel.is_drums = is_kit or (number in self._drums and value != 121)
        elif control == _VOLUME:
            self.left_out["controller moves"] += channel.volume not in (0, value)
            channel.volume = max(channel.volume, value)
        elif control == _PAN and channel.pan in (None, value):
            channel.pan = value
        elif control not in (_BANK, _BANK_FINE):
            self.left_out["controller moves"] += 1

    def _meta(self, event: Event) -> None:
        kind, data = event.number, event.data
        if kind == _TEMPO and len(data) >= 3 and any(data[:3]):
            self.tempos[event.tick] = int.from_bytes(data[:3])
        elif kind == _TEMPO:
            self.left_out["damaged tempos"] += 1
        elif kind == _METRE and len(data) >= 2:
            if metre := metre_for(data[0], data[1]):
                self.metres[event.tick] = metre
            self.left_out["time signatures"] += not metre
        elif kind == _NAME and (name := _text(data)):
            self.names.setdefault(event.track, name)
        elif kind == _PORT:
            self._ports[event.track] = data
        elif kind in _UNSHOWN:
            self.left_out[_UNSHOWN[kind]] += 1

    def _exclusive(self, event: Event) -> None:
        data = event.data
        self._is_xg |= data[:1] == b"\x43" and data[2:6] == _XG_ON
        is_gs = data[:1] == b"\x41" and data[2:5] == _GS_DRUM_PART and len(data) > 7
        if is_gs and data[5] >> 4 == 1 and data[6] == 0x15 and self._drums:
            block = data[5] & 0x0F  # Roland counts channel 10 first
            self._channel(event.track, block + (block > 9) or 10).is_drums = bool(data[7])
        else:
            self.left_out["SysEx messages"] += 1

    def _end_all(self) -> None:
        for channel in self._channels.values():
            _lift_all(channel, self.end)
            _lift_pedal(channel, self.end)


def _lift(channel: ImportedChannel, note: ImportedNote, tick: int) -> None:
    note.end = tick
    if channel.pedalled is not None:
        channel.pedalled.append(note)


def _lift_all(channel: ImportedChannel, tick: int) -> None:
    while channel.down:
        for note in channel.down.popitem()[1]:
            _lift(channel, note, tick)


def _lift_pedal(channel: ImportedChannel, tick: int) -> None:
    for note in channel.pedalled or ():
        note.end = tick
    channel.pedalled = None


def _text(data: bytes) -> str:
    """Decodes text. The format names no encoding, and what is not UTF-8 is most often from
    Windows."""
    data = data.partition(b"\0")[0][:1000]
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return printable(" ".join(text.split()))
