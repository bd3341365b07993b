"""Which part of the state plays which strip and sound, and the settings written there."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, Generic, TypeVar

import numpy as np

from engine.jit.layout import LANES, wires
from engine.model.engines import ENGINES
from engine.model.kinds import Choice
from engine.model.pattern import Params
from engine.model.project import DELAY_BEATS, FILTER_FLAT, Project, Strip
from engine.model.remixing import remixed
from engine.model.sound import CURVES, Sound
from engine.realtime import kernels, voices
from engine.realtime.state import DELAY, LEFT, REVERB, RIGHT
from engine.synths import interface

K = TypeVar("K", bound=Hashable)

_NOTHING = Project()
_DUCK_SOURCE = attrgetter("duck_source")


class Voicing:
    """An engine's synth, and how its parameters are laid out for it."""

    def __init__(self, synth: interface.Synth) -> None:
        self.synth, self.address = synth, synth.render.address
        engine = synth.engine
        self.cuts = voices.CUTS_ITS_PITCH if engine.polyphonic else voices.CUTS_ALL
        self.slots = {name: slot for slot, name in enumerate(interface.param_order(engine))}
        kinds = {name: param.kind for name, param in engine.params.items()}
        self._options = {n: kind.options for n, kind in kinds.items() if isinstance(kind, Choice)}
        blank = np.zeros(interface.MAX_PARAMS, np.float32)
        self.defaults = self.values(blank, {n: param.default for n, param in engine.params.items()})
        self.latched = self.mask([*self._options, "pitch"])  # a note keeps these to its end

    def values(self, base: np.ndarray[Any, Any], changed: Params) -> np.ndarray[Any, Any]:
        values = base.copy()
        for name, value in changed.items():
            options = self._options.get(name)
            values[self.slots[name]] = options.index(value) if options else value
        return values

    def mask(self, names: Iterable[str]) -> int:
        return sum(1 << self.slots[name] for name in names)


VOICINGS = {name: Voicing(interface.load(e)) for name, e in ENGINES.items() if e.audible}


class Slots(Generic[K]):
    """Hands out the lowest slot that is free and has rung out, which keeps lanes packed."""

    def __init__(self, awake: np.ndarray[Any, Any]) -> None:
        self.taken: dict[K, int] = {}
        self.used = 0
        self._awake = awake
        self._free: set[int] = set()

    def free(self, key: K) -> int:
        self._free.add(slot := self.taken.pop(key))
        return slot

    def slot(self, key: K) -> int:
        if key not in self.taken:
            rested = min(self._free, key=lambda slot: (self._awake[slot], slot), default=None)
            if rested is None or (self._awake[rested] and self.used < len(self._awake)):
                rested, self.used = self.used, self.used + 1
            self._free.discard(rested)
            self.taken[key] = rested
        return self.taken[key]


@dataclass(slots=True)
class Channel:
    slot: int
    sound: Sound
    voicing: Voicing
    params: np.ndarray[Any, Any]
    pitch: float  # the sound's own
    setting: tuple[Any, ...] = ()  # what its strip contributes: volume, audibility, exemption
    notes: int = 0  # how many it has played, for round robins


class ChannelMap:
    def __init__(self, states: np.ndarray[Any, Any], rate: int) -> None:
        self.channels: dict[str, Channel] = {}  # by sound id
        self.ducks: dict[str, list[tuple[int, Sound]]] = {}  # by source: strip slot and settings
        self._states, self._state, self._rate = states, states[0], rate
        self._strips, self._strip_groups, self._channels, self._channel_groups = (
            wires(self._state[part])
            for part in ("strips", "strip_groups", "channels", "channel_groups")
        )
        self._master = wires(states["master"])
        self._counts = wires(states[["strips_used", "channels_used"]])
        self._project = _NOTHING
        self.strips: Slots[str] = Slots(self._state["strips"]["awake"])
        self._sounds: Slots[tuple[str, str, str, int]] = Slots(self._state["channels"]["awake"])

    def adopt(self, project: Project) -> None:
        """Writes what differs from the project before. Unchanged parts are the same objects."""
        if self._project is _NOTHING or project.settings != self._project.settings:
            self._set_master(project)
        gone, come = remixed(self._project, project)
        self._project = project
        self._unpatch(gone, [strip for strip, _ in come])
        for strip, is_open in come:
            self._set_strip(self.strips.slot(strip.id), strip, is_open)
            for sound in strip.sounds:
                if sound.spec.audible:
                    self.channels[sound.id] = self._channel(strip, sound, is_open)
        if _ducked(gone) or _ducked(strip for strip, _ in come):
            self.ducks = {}
            for strip, sound in _ducked(project.strips):
                ducks = self.ducks.setdefault(sound.duck_source or "", [])
                ducks.append((self.strips.taken[strip.id], sound))
        self._counts.strips_used[0] = self.strips.used
        self._counts.channels_used[0] = self._sounds.used

    def _unpatch(self, gone: list[Strip], come: list[Strip]) -> None:
        """A sound that changes engine or strip gets a new channel, while the old one fades."""
        staying = {strip.id: strip.sounds for strip in come}
        for strip in gone:
            if strip.id not in staying:
                self._strips.open[self.strips.free(strip.id)] = 0
            elif staying[strip.id] is strip.sounds:
                continue
            engines = {sound.id: sound.engine for sound in staying.get(strip.id, ())}
            for sound in strip.sounds:
                if engines.get(sound.id) != sound.engine and sound.spec.audible:
                    for side in range(self.channels.pop(sound.id).voicing.synth.sides):
                        self._close(self._sounds.free((strip.id, sound.id, sound.engine, side)))

    def _set_master(self, project: Project) -> None:
        master, reverb, echo = self._master, self._master.reverb, self._master.echo
        master.volume[0], master.glue[0] = project.volume, project.glue
        reverb.decay[0], reverb.size[0] = project.reverb_decay, project.reverb_size
        reverb.tone[0], reverb.predelay[0] = project.reverb_tone, project.reverb_predelay / 1000
        echo.frames[0] = round(DELAY_BEATS[project.delay_time] * 60 / project.bpm * self._rate)
        echo.feedback[0], echo.tone[0] = project.delay_feedback, project.delay_tone
        echo.width[0] = project.delay_width

    def _set_strip(self, slot: int, strip: Strip, is_open: bool) -> None:
        strips, groups, place = self._strips, self._strip_groups, divmod(slot, LANES)
        strips.open[slot], strips.volume[slot] = is_open, strip.volume
        strips.saturation[slot] = strip.saturation
        groups.compressor[place] = strip.compressor
        groups.filter.wanted[place] = 2 * (strip.filter - FILTER_FLAT)
        _set_eq(groups.eq, slot, strip)

    def _channel(self, strip: Strip, sound: Sound, strip_open: bool) -> Channel:
        """A stereo sound has a channel for each side, with the same settings."""
        key = (strip.id, sound.id, sound.engine)
        known = self.channels[sound.id] if (*key, 0) in self._sounds.taken else None
        setting = (strip.volume, strip_open, sound.id in map(_DUCK_SOURCE, strip.sounds))
        if known and known.sound is sound and known.setting == setting:
            return known
        voicing = VOICINGS[sound.engine]
        slots = [self._sounds.slot((*key, side)) for side in range(voicing.synth.sides)]
        channels = self._channels
        for slot in slots:
            if not known:
                self._clear(slot, voicing.synth)
            channels.strip[slot], channels.exempt[slot] = self.strips.taken[strip.id], setting[2]
            channels.choke[slot], channels.twin[slot] = sound.choke, slots[-1]
            channels.open[slot] = 1
            if sound.mute or not strip_open:
                self._close(slot)
            if not known or known.sound is not sound:
                self._set_tone(slot, sound)
        self._set_levels(slots, sound, strip.volume)
        if known and known.sound.params == sound.params:
            params, pitch = known.params, known.pitch
        else:
            params, pitch = voicing.values(voicing.defaults, sound.params), sound.param("pitch")
            kernels.retarget(self._states, slots[0], params)
        notes = known.notes if known else 0
        return Channel(slots[0], sound, voicing, params, pitch, setting, notes)

    def _clear(self, slot: int, synth: interface.Synth) -> None:
        channels = self._channels
        channels.effect_address[slot] = synth.effect.address if synth.effect else 0
        channels.wheel[slot], channels.effect.dt[slot] = 0, 1 / self._rate
        channels.effect.state.obj[slot] = 0

    def _set_levels(self, slots: list[int], sound: Sound, strip_volume: float) -> None:
        # Constant power, scaled so that the centre is unity.
        angle, gain = (sound.pan + 1) * math.pi / 4, sound.volume * math.sqrt(2)
        wanted = self._channels.wanted
        for slot in slots:
            wanted[slot, LEFT] = gain * math.cos(angle) if slot == slots[0] else 0
            wanted[slot, RIGHT] = gain * math.sin(angle) if slot == slots[-1] else 0
            wanted[slot, REVERB] = sound.reverb * strip_volume
            wanted[slot, DELAY] = sound.delay * strip_volume

    def _set_tone(self, slot: int, sound: Sound) -> None:
        _set_eq(self._channel_groups.eq, slot, sound)
        chain = self._channels.distortion
        chain.wanted_count[slot] = len(sound.distortion)
        for index, stage in enumerate(sound.distortion):
            chain.stages.wanted_curve[slot, index] = CURVES.index(stage.curve)
            for place, value in enumerate((stage.drive, stage.mix, stage.level)):
                chain.stages.wanted[slot, index, place] = value

    def _close(self, slot: int) -> None:
        self._channels.open[slot] = 0
        kernels.fade_out(self._states, slot)


def _ducked(strips: Iterable[Strip]) -> list[tuple[Strip, Sound]]:
    return [(strip, sound) for strip in strips for sound in strip.sounds if sound.duck_source]


def _set_eq(eq: Any, slot: int, part: Strip | Sound) -> None:
    group, lane = divmod(slot, LANES)
    for band, gain in enumerate((part.low, part.mid, part.high)):
        eq.wanted[group, band, lane] = gain
