"""Which part of the desk plays which strip and sound, and the settings written there."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from engine.dsp.layout import LANES, Record
from engine.mixer import kernels
from engine.model.engines import ENGINES
from engine.model.kinds import Choice
from engine.model.pattern import Params
from engine.model.project import DELAY_BEATS, FILTER_FLAT, Project, Strip
from engine.model.sound import CURVES, Sound
from engine.synths import interface

K = TypeVar("K", bound=Hashable)

_NOTHING = Project()


class Voicing:
    """An engine's synth, and how its parameters are laid out for it."""

    def __init__(self, synth: interface.Synth) -> None:
        self.synth = synth
        engine = synth.engine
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

    def keep(self, keys: set[K]) -> list[int]:
        """Frees the slots of all other keys, and returns them."""
        freed = [self.taken.pop(key) for key in self.taken.keys() - keys]
        self._free.update(freed)
        return freed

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
    setting: tuple[Any, ...] = ()  # what its strip contributes: volume, audibility, exemption
    notes: int = 0  # how many it has played, for round robins


class Patchbay:
    def __init__(self, desks: np.ndarray[Any, Any], rate: int) -> None:
        self.channels: dict[str, Channel] = {}  # by sound id
        self.ducks: dict[str, list[tuple[int, Sound]]] = {}  # by source: strip slot and settings
        self._desks, self._desk, self._rate = desks, desks[0], rate
        self._project = _NOTHING
        self._patched: dict[str, tuple[Strip, bool]] = {}
        self.strips: Slots[str] = Slots(self._desk["strips"]["awake"])
        self._sounds: Slots[tuple[str, str, str, int]] = Slots(self._desk["channels"]["awake"])

    def adopt(self, project: Project) -> None:
        """Writes what differs from the project before. Unchanged parts are the same objects."""
        if self._project is _NOTHING or project.settings != self._project.settings:
            self._set_master(project)
        if not self._retouch(project):
            self._repatch(project)
        self._project = project

    def _retouch(self, project: Project) -> bool:
        """For most edits, which leave every sound on its channel and every duck as it was."""
        edited, audible = project.edited_since(self._project), project.audible()
        if edited is None or audible != self._project.audible():
            return False
        for strip in edited:
            for old, new in zip(self._patched[strip.id][0].sounds, strip.sounds, strict=True):
                if old is not new and (
                    old.engine != new.engine or old.duck_source or new.duck_source
                ):
                    return False
        for strip in edited:
            before, is_open = self._patched[strip.id]
            self._patched[strip.id] = strip, is_open
            if strip.but(pattern=before.pattern, patterns=before.patterns) == before:
                continue  # only what it plays has changed
            self._set_strip(self.strips.taken[strip.id], strip, is_open)
            for sound in strip.sounds:
                if sound.spec.audible:
                    self.channels[sound.id] = self._channel(strip, sound, is_open)
        return True

    def _repatch(self, project: Project) -> None:
        # A sound that changes engine or strip gets a new channel, while the old one fades.
        keys = {
            (strip.id, sound.id, sound.engine, side)
            for strip in project.strips
            for sound in strip.sounds
            for side in range(2)
        }
        for slot in self._sounds.keep(keys):
            self._close(slot)
        for slot in self.strips.keep({strip.id for strip in project.strips}):
            self._desk["strips"][slot]["open"] = 0
        audible, channels, patched = project.audible(), {}, {}
        self.ducks = {}
        for strip in project.strips:
            slot, is_open = self.strips.slot(strip.id), strip.id in audible
            before, was_open = self._patched.get(strip.id, (None, False))
            changed = before is not strip or was_open != is_open
            if changed:
                self._set_strip(slot, strip, is_open)
            patched[strip.id] = strip, is_open
            for sound in strip.sounds:
                if sound.duck_source:
                    self.ducks.setdefault(sound.duck_source, []).append((slot, sound))
                if sound.spec.audible:
                    channel = self._channel(strip, sound, is_open) if changed else None
                    channels[sound.id] = channel or self.channels[sound.id]
        self.channels, self._patched = channels, patched
        self._desk["strips_used"], self._desk["channels_used"] = self.strips.used, self._sounds.used

    def _set_master(self, project: Project) -> None:
        master = self._desk["master"]
        master["volume"], master["glue"] = project.volume, project.glue
        reverb, echo = master["reverb"], master["echo"]
        reverb["decay"], reverb["size"] = project.reverb_decay, project.reverb_size
        reverb["tone"], reverb["predelay"] = project.reverb_tone, project.reverb_predelay / 1000
        echo["frames"] = round(DELAY_BEATS[project.delay_time] * 60 / project.bpm * self._rate)
        echo["feedback"], echo["tone"] = project.delay_feedback, project.delay_tone
        echo["width"] = project.delay_width

    def _set_strip(self, slot: int, strip: Strip, is_open: bool) -> None:
        own, group = self._desk["strips"][slot], self._desk["strip_groups"][slot // LANES]
        own["open"], own["volume"], own["saturation"] = is_open, strip.volume, strip.saturation
        lane = slot % LANES
        group["compressor"][lane] = strip.compressor
        group["filter"]["wanted"][lane] = 2 * (strip.filter - FILTER_FLAT)
        group["eq"]["wanted"][:, lane] = strip.low, strip.mid, strip.high

    def _channel(self, strip: Strip, sound: Sound, strip_open: bool) -> Channel:
        """A stereo sound has a channel for each side, with the same settings."""
        key = (strip.id, sound.id, sound.engine)
        known = self.channels[sound.id] if (*key, 0) in self._sounds.taken else None
        exempt = any(other.duck_source == sound.id for other in strip.sounds)
        setting = (strip.volume, strip_open, exempt)
        if known and known.sound is sound and known.setting == setting:
            return known
        voicing = VOICINGS[sound.engine]
        slots = [self._sounds.slot((*key, side)) for side in range(voicing.synth.sides)]
        params = voicing.values(voicing.defaults, sound.params)
        # Constant power, scaled so that the centre is unity.
        angle, gain = (sound.pan + 1) * math.pi / 4, sound.volume * math.sqrt(2)
        left, right = gain * math.cos(angle), gain * math.sin(angle)
        sends = sound.reverb * strip.volume, sound.delay * strip.volume
        sides = [(left, right)] if len(slots) == 1 else [(left, 0), (0, right)]
        for slot, gains in zip(slots, sides, strict=True):
            own: Record = self._desk["channels"][slot]
            if not known:
                effect = voicing.synth.effect
                own["effect_address"], own["wheel"] = effect.address if effect else 0, 0
                own["effect"]["state"], own["effect"]["dt"] = 0, 1 / self._rate
            own["strip"], own["exempt"] = self.strips.taken[strip.id], exempt
            own["choke"], own["open"], own["twin"] = sound.choke, 1, slots[-1]
            own["wanted"] = *gains, *sends
            if sound.mute or not strip_open:
                self._close(slot)
            self._set_tone(slot, sound)
        if not known or known.sound.params != sound.params:
            kernels.retarget(self._desks, slots[0], params)
        return Channel(slots[0], sound, voicing, params, setting, known.notes if known else 0)

    def _set_tone(self, slot: int, sound: Sound) -> None:
        eq = self._desk["channel_groups"][slot // LANES]["eq"]
        eq["wanted"][:, slot % LANES] = sound.low, sound.mid, sound.high
        chain = self._desk["channels"][slot]["distortion"]
        chain["wanted_count"] = len(sound.distortion)
        for stage, wanted in zip(chain["stages"], sound.distortion, strict=False):
            stage["wanted_curve"] = CURVES.index(wanted.curve)
            stage["wanted"] = wanted.drive, wanted.mix, wanted.level

    def _close(self, slot: int) -> None:
        self._desk["channels"][slot]["open"] = 0
        kernels.fade_out(self._desks, slot)
