"""Turns the sequencer's events for midi sounds into messages for ports."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from engine.model.engines.midi import MIDI_SLOTS
from engine.model.kinds import clamp
from engine.model.pattern import Params
from engine.model.project import Project
from engine.model.sound import Sound
from engine.sequencer.event_output import audible_in
from engine.sequencer.events import PRESSURE, Control, Event, Note, Release, SetMix, Silence, Wheel

Sent = tuple[str, bytes]  # a port and a message

BANK, PROGRAM, BEND = 129, 130, 131  # they follow the controllers' numbers, and PRESSURE
CENTRE = 8192
_PEDALS = (64, 66)
_PANIC = (64, 120, 123)  # pedal up, sound off, notes off


class _Voice(NamedTuple):
    port: str
    channel: int  # from 0
    note: int


class MidiVoices:
    def __init__(self, ports_for: Callable[[str], Sequence[str]]) -> None:
        """`ports_for` gives the open ports for a sound's `port`."""
        self._ports_for = ports_for
        self._sounds: dict[str, Sound] = {}
        self._audible: set[str] = set()  # ids of the midi sounds that are not muted
        self._sounding: dict[_Voice, Note] = {}
        self._levels: dict[tuple[str, int], dict[int, int]] = {}  # as sent, by port and channel
        self._wheels: dict[str, float] = {}  # by sound id, like the next
        self._by_hand: dict[str, dict[int, int]] = {}

    def take(self, event: Event) -> Iterator[Sent]:
        match event:
            case Note():
                if group := event.sound.choke:
                    own = event.sound.id
                    yield from self._end(lambda n: n.sound.choke == group and n.sound.id != own)
                if event.sound.spec.sends_midi:
                    yield from self._start(event)
            case Release():
                yield from self._end(lambda note: note.serial == event.serial)
            case Wheel() if event.sound.spec.sends_midi:
                self._wheels[event.sound.id] = event.position
                yield from self._set(event.sound, {}, only={BEND})
            case Control() if event.sound.spec.sends_midi:
                self._by_hand.setdefault(event.sound.id, {})[event.number] = event.value
                yield from self._set(event.sound, {}, only={event.number})
            case SetMix():
                yield from self._remix(event.project)
            case Silence():
                yield from self._panic()

    def opened(self, port: str) -> Iterator[Sent]:
        """Sends all levels again, since the gear may have been switched off."""
        self._levels = {key: sent for key, sent in self._levels.items() if key[0] != port}
        for sound in self._sounds.values():
            yield from self._set(sound, {}, port=port)

    def lift_pedals(self, sounds: Iterable[Sound] | None = None) -> Iterator[Sent]:
        """A pedal that is left down would hold notes after their ends."""
        for sound in self._sounds.values() if sounds is None else sounds:
            channel = int(sound.param("channel")) - 1
            for number in _PEDALS:
                self._by_hand.get(sound.id, {}).pop(number, None)
                for port in self._ports_for(sound.port):
                    if (sent := self._levels.get((port, channel), {})).get(number):
                        sent[number] = 0
                        yield port, bytes([0xB0 | channel, number, 0])

    def _start(self, note: Note) -> Iterator[Sent]:
        sound = note.sound
        param = _params(sound, note.params)
        force = force_of(note)
        pitch = round(float(param["pitch"])) if note.pitch is None else note.pitch
        yield from self._set(sound, note.params)
        for port in self._ports_for(sound.port) if force else ():
            voice = _Voice(port, int(param["channel"]) - 1, pitch)
            if voice in self._sounding:  # a second start on one key would need a second end
                yield _ending(voice)
            self._sounding[voice] = note
            yield port, bytes([0x90 | voice.channel, pitch, round(clamp(force * 127, 1, 127))])

    def _end(self, whose: Callable[[Note], bool]) -> Iterator[Sent]:
        for voice in [voice for voice, note in self._sounding.items() if whose(note)]:
            del self._sounding[voice]
            yield _ending(voice)

    def _remix(self, project: Project) -> Iterator[Sent]:
        old = self._sounds
        sounds = {sound.id: sound for sound in project.sounds() if sound.spec.sends_midi}
        audible = sounds.keys() & audible_in(project)
        yield from self._end(lambda note: note.sound.id not in audible)
        silenced = (key for key in old if key in self._audible and key not in audible)
        yield from self.lift_pedals(old[key] for key in silenced)
        self._audible, self._sounds = audible, sounds
        for key, sound in self._sounds.items():
            if key not in old or _address(old[key]) != _address(sound):
                yield from self._set(sound, {})
            elif old[key].params != sound.params:
                before = levels_of(old[key], {})
                moved = {n for n, level in levels_of(sound, {}).items() if before.get(n) != level}
                for number in moved:
                    self._by_hand.get(key, {}).pop(number, None)
                yield from self._set(sound, {}, only=moved)

    def _panic(self) -> Iterator[Sent]:
        yield from self._end(lambda note: True)
        yield from self.lift_pedals()  # so that the next press is not taken for a repeat
        self._wheels.clear()
        for port in self._ports_for(""):
            for channel in range(16):
                yield from ((port, bytes([0xB0 | channel, number, 0])) for number in _PANIC)
        for (port, channel), sent in self._levels.items():
            if port not in self._ports_for(""):
                yield from ((port, bytes([0xB0 | channel, number, 0])) for number in _PANIC)
            if sent[BEND] != CENTRE:
                sent[BEND] = CENTRE
                yield from ((port, message) for message in _messages(channel, BEND, CENTRE))

    def _set(
        self, sound: Sound, locks: Params, only: set[int] | None = None, port: str | None = None
    ) -> Iterator[Sent]:
        """Sends the levels that differ from what the channel last got."""
        plain, levels = levels_of(sound, {}), levels_of(sound, locks)
        by_hand = self._by_hand.get(sound.id, {})
        levels |= {n: level for n, level in by_hand.items() if levels.get(n) == plain.get(n)}
        bent = levels[BEND] + round(self._wheels.get(sound.id, 0) * CENTRE)
        levels[BEND] = int(clamp(bent, 0, 2 * CENTRE - 1))
        channel = int(locks.get("channel", sound.param("channel"))) - 1
        for name in (name for name in self._ports_for(sound.port) if port in (None, name)):
            sent = self._levels.setdefault((name, channel), {BEND: CENTRE})
            if BANK in levels and levels[BANK] != sent.get(BANK):
                sent.pop(PROGRAM, None)  # a bank is taken only with a program change
            for number, level in levels.items():
                wanted = only is None or number in only or (number == PROGRAM and BANK in only)
                if wanted and sent.get(number) != level:
                    sent[number] = level
                    yield from ((name, message) for message in _messages(channel, number, level))


def force_of(note: Note) -> float:
    """Its velocity as it is sent, from 0 to 1 or more."""
    level = float(_params(note.sound, note.params)["level"])
    return float(note.velocity * note.sound.volume * 10 ** (level / 20))


def _address(sound: Sound) -> tuple[str, int]:
    return sound.port, sound.param("channel")


def _params(sound: Sound, locks: Params) -> Params:
    defaults = {name: field.default for name, field in sound.spec.params.items()}
    return {**defaults, **sound.params, **locks}


def levels_of(sound: Sound, locks: Params) -> dict[int, int]:
    """In the order in which they are sent. Those that are off are left out."""
    param = _params(sound, locks)
    levels = {
        BANK: int(param["bank"]),
        PROGRAM: int(param["program"]) - 1,
        PRESSURE: int(param["pressure"]),
        BEND: CENTRE + round(float(param["bend"]) * CENTRE),
    }
    slots = ((int(param[f"cc{slot}"]), int(param[f"value{slot}"])) for slot in MIDI_SLOTS)
    return {number: level for number, level in (*levels.items(), *slots) if level >= 0}


def _messages(channel: int, number: int, level: int) -> list[bytes]:
    if number == BANK:
        return [bytes([0xB0 | channel, 0, level >> 7]), bytes([0xB0 | channel, 32, level & 127])]
    if number == BEND:
        return [bytes([0xE0 | channel, level & 127, level >> 7])]
    if number in (PROGRAM, PRESSURE):
        return [bytes([(0xC0 if number == PROGRAM else 0xD0) | channel, level])]
    return [bytes([0xB0 | channel, number, level])]


def _ending(voice: _Voice) -> Sent:
    return voice.port, bytes([0x80 | voice.channel, voice.note, 0])
