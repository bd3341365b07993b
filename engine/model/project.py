"""The project: strips, and the settings that they share."""

from collections.abc import Iterator
from itertools import chain
from operator import attrgetter
from typing import Annotated, TypeVar

from engine.model import dice
from engine.model.arrangement.song import Song
from engine.model.arrangement.timeline import LAST_BEAT, TIME, Sequence, Timeline
from engine.model.bars.metre import COMMON_TIME, Metre, TimeSignature, metre_of
from engine.model.engines import ENGINES
from engine.model.fields import Value
from engine.model.harmony.progression import Progression
from engine.model.harmony.tuning import Tuning
from engine.model.kinds import Amount, Choice, Number, Switch
from engine.model.looper import Channel
from engine.model.names import find
from engine.model.notes import ScaleName, Semitones
from engine.model.pattern import Pattern, Register, Track
from engine.model.scales import FLATS, KEYS, Scale
from engine.model.sound import EQ_GAIN, Sound

MAX_STRIPS = 64
MAX_SOUNDS = 256
MAX_PATTERNS = 256  # in a strip
FILTER_FLAT = 0.5

_NO_SONG, _NO_TIMELINE = Song(), Timeline()

DELAY_BEATS = {
    "1/32": 1 / 8,
    "1/16": 1 / 4,
    "1/8t": 1 / 3,
    "1/8": 1 / 2,
    "1/4t": 2 / 3,
    "3/16": 3 / 4,
    "1/4": 1.0,
    "3/8": 3 / 2,
    "1/2": 2.0,
}


class Strip(Value, frozen=True):
    id: str
    name: str
    pattern: str  # id of the requested pattern; while playing, it may still be queued
    mute: Annotated[bool, Switch(), "Silences the strip"] = False
    solo: Annotated[bool, Switch(), "Only soloed strips play, muted or not"] = False
    volume: Annotated[float, Amount(), "Level going into the effects"] = 0.75
    saturation: Annotated[float, Amount(), "Tape-like drive"] = 0.0
    compressor: Annotated[float, Amount(), "Glue: threshold, ratio and make-up gain in one"] = 0.0
    filter: Annotated[
        float, Amount(click=0.025), "Low-pass below the middle, high-pass above; springs back"
    ] = FILTER_FLAT
    latch: Annotated[bool, Switch(), "Keeps the filter where it is put"] = False
    low: Annotated[float, EQ_GAIN, "Shelf below 250 Hz"] = 0.0
    mid: Annotated[float, EQ_GAIN, "Bell at 1 kHz"] = 0.0
    high: Annotated[float, EQ_GAIN, "Shelf above 8 kHz"] = 0.0
    sounds: tuple[Sound, ...] = ()
    patterns: tuple[Pattern, ...] = ()

    @property
    def current(self) -> Pattern:
        """The pattern that edits go to."""
        return self.pattern_with_id(self.pattern)

    def pattern_with_id(self, key: str) -> Pattern:
        for pattern in self.patterns:
            if pattern.id == key:
                return pattern
        raise KeyError(key)

    def pattern_named(self, name: str) -> Pattern:
        return find("pattern", name, self.patterns)

    def with_pattern(self, pattern: Pattern) -> "Strip":
        return self.but(patterns=_swapped(self.patterns, pattern))


class Project(Value, frozen=True):
    bpm: Annotated[float, Number(40, 300, "BPM"), "Tempo"] = 120.0
    swing: Annotated[
        float, Number(50, 80, "%"), "Where every second step falls within its pair"
    ] = 50.0
    metre: Annotated[
        str, TimeSignature(), "The time signature; while playing, it changes on the next bar line"
    ] = COMMON_TIME
    key: Annotated[str, Choice(KEYS, FLATS), "Root of the scale; the whole piece moves with it"] = (
        "C"
    )
    scale: Annotated[str, ScaleName(), "The scale that notes follow"] = "minor"
    octave: Annotated[int, Number(1, 9, whole=True), "Octave of the scale's first degree"] = 3
    chords: Annotated[str, Progression(), "A chord for each bar, which sounds can follow"] = ""
    transpose: Annotated[int, Semitones(), "Moves all notes but the drums'"] = 0
    scala: Tuning | None = None  # None is equal temperament
    speed: Annotated[
        float, Number(0.25, 2, "x", click=0.05), "Plays steps and note lengths faster or slower"
    ] = 1.0
    sync: Annotated[
        int, Number(0, 1024, whole=True), "Steps after which all loops restart; 0 lets them run"
    ] = 0
    quantize: Annotated[
        str,
        Choice(("step", "beat", "bar", "pattern", "aligned")),
        "When a pattern switch lands while playing",
    ] = "pattern"
    seed: Annotated[
        int, Number(0, 2**32 - 1, whole=True), "The same seed gives the same random rolls"
    ] = 0
    volume: Annotated[float, Amount(), "Master volume"] = 1.0
    glue: Annotated[float, Amount(), "Master compressor"] = 0.0
    reverb_decay: Annotated[float, Number(0.2, 20, "s", log=True), "Time to fall 60 dB"] = 2.2
    reverb_size: Annotated[float, Amount(), "From a booth to a hall"] = 0.6
    reverb_tone: Annotated[
        float, Number(500, 16000, "Hz", log=True), "Above this, the tail dies sooner"
    ] = 6000.0
    reverb_predelay: Annotated[float, Number(0, 200, "ms", click=5), "Wait before the tail"] = 15.0
    delay_time: Annotated[str, Choice(tuple(DELAY_BEATS)), "Note value between echoes"] = "3/16"
    delay_feedback: Annotated[float, Amount(0, 0.95), "Level of each echo against the last"] = 0.4
    delay_tone: Annotated[
        float, Number(500, 16000, "Hz", log=True), "Above this, each echo is duller"
    ] = 4500.0
    delay_width: Annotated[float, Amount(), "How far echoes bounce between left and right"] = 0.7
    mode: Annotated[
        str, Choice(("pattern", "song", "timeline")), "What decides which patterns play"
    ] = "pattern"
    fill: Annotated[bool, Switch(), "Fill conditions hold; it is there to be automated"] = False
    song_loop: Annotated[bool, Switch(), "The song starts over after its last slice"] = False
    loop_start: Annotated[float, TIME, "The beat that the timeline loops back to"] = 0.0
    loop_end: Annotated[
        float | None,
        Number(0.25, LAST_BEAT, none="off"),
        "The beat on which it loops back; without one, it stops after its last clip",
    ] = None
    strips: tuple[Strip, ...] = ()
    song: Song = Song()
    timeline: Timeline = Timeline()
    channels: tuple[Channel, ...] = ()

    @property
    def settings(self) -> "Project":
        """The project's own values, without all that it holds."""
        return self.but(strips=(), song=_NO_SONG, timeline=_NO_TIMELINE, channels=())

    @property
    def bar(self) -> Metre:
        """A bar in the project's metre: its steps, its beats and its pages."""
        return metre_of(self.metre)

    @property
    def tuning(self) -> Scale:
        return Scale(self.key, self.scale, self.octave)

    def sounds(self) -> Iterator[Sound]:
        return chain.from_iterable(map(attrgetter("sounds"), self.strips))

    def strip_with_id(self, key: str) -> Strip:
        return next(strip for strip in self.strips if strip.id == key)

    def sound_with_id(self, key: str) -> Sound:
        return next(sound for sound in self.sounds() if sound.id == key)

    def strip_named(self, name: str) -> Strip:
        return find("strip", name, self.strips)

    def sound_named(self, name: str) -> Sound:
        return find("sound", name, tuple(self.sounds()))

    def channel_named(self, name: str) -> Channel:
        return find("channel", name, self.channels)

    def strip_of(self, sound: Sound) -> Strip:
        return next(strip for strip in self.strips for own in strip.sounds if own.id == sound.id)

    def track_of(self, sound: Sound) -> Track:
        return self.strip_of(sound).current.track(sound.id)

    def register_of(self, sound: Sound, track: Track) -> Register:
        """Where a sound's Turing machine starts on a track."""
        return track.register or sound.turing.random_register(dice.sound_seed(self.seed, sound.id))

    def edited_since(self, other: "Project") -> list[Strip] | None:
        """The strips that differ; None if strips or sounds have come, gone or moved."""
        if len(self.strips) != len(other.strips):
            return None
        pairs = [(a, b) for a, b in zip(self.strips, other.strips, strict=True) if a is not b]
        for one, two in pairs:
            if one.id != two.id or (one.sounds is not two.sounds and _ids(one) != _ids(two)):
                return None
        return [strip for strip, _ in pairs]

    def audible(self) -> set[str]:
        """The ids of the strips that mute and solo let through."""
        soloed = {strip.id for strip in self.strips if strip.solo}
        return soloed or {strip.id for strip in self.strips if not strip.mute}

    def with_strip(self, strip: Strip) -> "Project":
        return self.but(strips=_swapped(self.strips, strip))

    def with_channel(self, channel: Channel) -> "Project":
        return self.but(channels=_swapped(self.channels, channel))

    def with_sound(self, sound: Sound) -> "Project":
        strip = self.strip_of(sound)
        return self.with_strip(strip.but(sounds=_swapped(strip.sounds, sound)))

    def with_engine(self, sound: Sound, engine: str) -> "Project":
        """The project with a sound on another engine. The sound keeps its steps, and whatever else
        still applies."""
        if engine == sound.engine:
            return self
        spec, strip = ENGINES[engine], self.strip_of(sound)
        patterns = tuple(
            p.with_track(sound.id, p.track(sound.id).fitted(spec)) for p in strip.patterns
        )
        routes = tuple(route for route in sound.routes if route.param in spec.params)
        changed = sound.but(
            engine=engine, params={}, pinned=(), preset=None, template=None, routes=routes
        )
        return self.with_strip(strip.but(patterns=patterns)).with_sound(changed)

    def with_sequence(self, sequence: Sequence) -> "Project":
        return self.but(timeline=self.timeline.with_sequence(sequence))

    def with_track(self, sound: Sound, track: Track) -> "Project":
        strip = self.strip_of(sound)
        return self.with_strip(strip.with_pattern(strip.current.with_track(sound.id, track)))


Part = TypeVar("Part", Strip, Sound, Pattern, Channel)


def _ids(strip: Strip) -> list[str]:
    return [sound.id for sound in strip.sounds]


def _swapped(parts: tuple[Part, ...], new: Part) -> tuple[Part, ...]:
    return tuple(new if part.id == new.id else part for part in parts)
