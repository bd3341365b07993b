"""Keyboards and drum pads: which sound a note plays, the sustain pedal and the wheels."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from engine.commands import live_notes, recording, words
from engine.commands.session import Session
from engine.midi.host import MidiHost
from engine.model import general_midi, midi
from engine.model.names import folded
from engine.model.sound import Sound
from engine.sequencer import cues
from engine.sequencer.events import PRESSURE

_SUSTAIN, _RESET = 64, 121
_ALL_OFF = (120, 123)
_BANK_SELECT = (0, 32)


class PlayedKey(NamedTuple):
    port: str
    channel: int  # from 1; 0 for the pads of a surface
    note: int


class Keyboards:
    """Each method returns a few words for the monitor."""

    def __init__(self, host: MidiHost) -> None:
        self._host = host
        # Whether each is still down, or only sustained. They end oldest first, or a single voice
        # would glide back through them.
        self._sounding: dict[PlayedKey, bool] = {}
        self._pedals: set[tuple[str, int]] = set()  # by port and channel, like the next
        self._bent: dict[tuple[str, int], str] = {}  # sound ids

    def held(self, port: str) -> bool:
        return any(down and key.port == port for key, down in self._sounding.items())

    def take(self, time: float, port: str, message: Any) -> str:
        channel = message.channel + 1
        match message.type:
            case "note_on" if message.velocity:
                key = PlayedKey(port, channel, message.note)
                sound, as_drum = self._routed(channel, message.note)
                pitch = None if as_drum else message.note
                return self.press(time, key, sound, pitch, message.velocity)
            case "note_on" | "note_off":
                self.lift(time, PlayedKey(port, channel, message.note))
            case "pitchwheel":
                position = message.pitch / (8191 if message.pitch > 0 else 8192)
                return self._bend(time, (port, channel), position)
            case "aftertouch":
                return self._control(time, channel, PRESSURE, message.value)
            case "control_change" if message.control == _SUSTAIN:
                self._pedal(time, (port, channel), down=message.value >= 64)
                return "sustain"
            case "control_change" if message.control in (*_ALL_OFF, _RESET):
                self.let_go(time, lambda source: source == (port, channel))
                return "all notes off"
            case "control_change" if message.control < 120 and message.control not in _BANK_SELECT:
                return self._control(time, channel, message.control, message.value)
            case "program_change" if self._host.session.config.midi.program_change:
                return self._program(channel, message.program)
        return ""

    def press(
        self, time: float, key: PlayedKey, sound: Sound | None, pitch: int | None, velocity: int
    ) -> str:
        if key in self._sounding:
            self._end(time, key)
        if sound is None:
            return "no sound for it"
        host, force = self._host, round(velocity / 127, 3)
        self._sounding[key] = True
        host.play(cues.Press(key, sound.id, pitch, force))
        if recording.is_writing(host.session):
            pitches, tick = () if pitch is None else (pitch,), host.tick_at(time)
            self._write(sound, lambda s, own: recording.note_on(s, key, own, pitches, force, tick))
        return sound.name

    def lift(self, time: float, key: PlayedKey) -> None:
        if self._sounding.get(key):
            self._sounding[key] = False
            if key[:2] not in self._pedals:
                self._end(time, key)

    def withdraw(self, time: float, key: PlayedKey) -> None:
        """Ends a note that has turned out to be the control key."""
        if key in self._sounding:
            self._end(time, key, meant=False)

    def let_go(self, time: float, whose: Callable[[tuple[str, int]], bool]) -> None:
        """Releases the keys, pedals and pitch wheels of some ports and channels."""
        self._pedals = {source for source in self._pedals if not whose(source)}
        for key in [key for key in self._sounding if whose(key[:2])]:
            self._end(time, key)
        for source in [source for source in self._bent if whose(source)]:
            self._host.play(cues.Bend(self._bent.pop(source), 0, 0))

    def _end(self, time: float, key: PlayedKey, *, meant: bool = True) -> None:
        del self._sounding[key]
        host = self._host
        host.play(cues.Lift(key, meant))
        if recording.is_writing(host.session):
            tick = host.tick_at(time)
            host.later(lambda s: recording.note_off(s.acting("played notes"), key, tick))

    def _pedal(self, time: float, source: tuple[str, int], *, down: bool) -> None:
        (self._pedals.add if down else self._pedals.discard)(source)
        for key, held in list(self._sounding.items()):
            if key[:2] == source and not (down or held):
                self._end(time, key)

    def _bend(self, time: float, source: tuple[str, int], position: float) -> str:
        sound, _ = self._routed(source[1])
        if (before := self._bent.pop(source, None)) and not (sound and sound.id == before):
            self._host.play(cues.Bend(before, 0, 0))
        if sound is None:
            return ""
        if position:
            self._bent[source] = sound.id
        semitones = position * self._host.session.config.midi.bend_range
        return self._gesture(time, sound, cues.Bend(sound.id, position, semitones), "bend")

    def _control(self, time: float, channel: int, number: int, value: int) -> str:
        sound, _ = self._routed(channel)
        if sound is None:
            return ""
        return self._gesture(time, sound, cues.Controller(sound.id, number, value), number)

    def _gesture(
        self, time: float, sound: Sound, cue: cues.Bend | cues.Controller, control: int | str
    ) -> str:
        self._host.play(cue)
        if recording.is_live(self._host.session):
            write = partial(live_notes.record_gesture, cue=cue, tick=self._host.tick_at(time))
            self._write(sound, write, (sound.id, control))
        return sound.name

    def _write(
        self, sound: Sound, write: Callable[[Session, Sound], None], key: Any = None
    ) -> None:
        def job(session: Session) -> None:
            for own in session.acting("played notes").project.sounds():  # it may have gone since
                if own.id == sound.id:
                    write(session, own)

        self._host.later(job, key)

    def _program(self, channel: int, program: int) -> str:
        """On a channel that is routed to a sound, only that sound's strip switches."""
        project, line = self._host.session.project, f"pattern column {program + 1}"
        sound = self._named(self._route(channel, None).sound)
        if project.mode == "song":
            if program >= len(project.song.slices):
                return "no such slice"
            line = words.join("slice", "go", project.song.slices[program].name)
        elif sound:
            strip = project.strip_of(sound)
            if program >= len(strip.patterns):
                return "no such pattern"
            line = words.join("pattern", "switch", strip.name, strip.patterns[program].name)
        self._host.later(lambda session: session.run(line), ("program", channel))
        return line

    def _route(self, channel: int, note: int | None) -> midi.KeyRoute:
        """The most specific route that matches."""
        routes = self._host.session.config.midi.routes
        fitting = [r for r in routes if r.channel in (None, channel) and r.note in (None, note)]
        usual = midi.DRUM_MAP if channel == general_midi.DRUM_CHANNEL else midi.SELECTED
        return min(
            fitting, key=lambda r: (r.note is None, r.channel is None), default=midi.KeyRoute(usual)
        )

    def _routed(self, channel: int, note: int | None = None) -> tuple[Sound | None, bool]:
        """The sound, and whether it plays at its own pitch."""
        session, route = self._host.session, self._route(channel, note)
        if route.sound == midi.DRUM_MAP:
            return general_midi.sound_for_drum(session.project, note or 0), True
        if route.sound == midi.SELECTED:
            return session.performance.cursor.sound_in(session.project), route.note is not None
        return self._named(route.sound), route.note is not None

    def _named(self, name: str) -> Sound | None:
        if name in (midi.SELECTED, midi.DRUM_MAP, midi.NOTHING):
            return None
        sounds = self._host.session.project.sounds()
        return next((sound for sound in sounds if folded(sound.name) == folded(name)), None)
