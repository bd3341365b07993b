"""Which of the callback's strips and channels play the project's, and what their slots hold.

Places are chosen from this map's own books, never from what the callback has reached. So the
choice is the same live and offline.
"""

import math
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from engine.model.project import DELAY_BEATS, Project, Strip
from engine.model.remixing import remixed
from engine.model.sound import CURVES, Sound
from engine.model.targets import RAMPED, Target
from engine.realtime import slots
from engine.realtime.records import RecordKind
from engine.realtime.slots import (
    FIRST_CHANNEL,
    FIRST_PARAM,
    FIRST_STRIP,
    MASTER_OWNER,
    DistortionSlot,
    MasterSlot,
    SoundSlot,
    StripSlot,
)
from engine.realtime.state import TAIL
from engine.scheduler.record_queue import RecordQueue
from engine.scheduler.voicing import VOICINGS, Voicing

K = TypeVar("K", bound=Hashable)

_NOTHING = Project()
_REST = 2 * TAIL + 0.3  # seconds after which what was closed has surely rung out
_NAMED = {
    "project": MasterSlot,
    "strip": StripSlot,
    "sound": SoundSlot,
    "distortion": DistortionSlot,
}
_SLOTS = {
    scope: {n: int(_NAMED[scope][n.upper()]) for n in names} for scope, names in RAMPED.items()
}


class _Places(Generic[K]):
    """Hands out the lowest place that is free and has rung out, which keeps lanes packed."""

    def __init__(self, count: int) -> None:
        self.taken: dict[K, int] = {}
        self._count, self._used = count, 0
        self._free: dict[int, int] = {}  # the frame on which each has rung out

    def free(self, key: K, rested: int) -> int:
        place = self.taken.pop(key)
        self._free[place] = rested
        return place

    def take(self, key: K, frame: int) -> int:
        free = self._free
        place = min(free, key=lambda each: (max(free[each], frame), each), default=None)
        if place is None or (free[place] > frame and self._used < self._count):
            if self._used == self._count:  # the callback checks no index
                raise RuntimeError("every strip or channel is taken")
            place, self._used = self._used, self._used + 1
        free.pop(place, None)
        self.taken[key] = place
        return place


@dataclass(slots=True)
class SoundChannel:
    owner: int
    sound: Sound
    voicing: Voicing
    notes: int = 0  # how many it has played, for round robins
    faulted: bool = False
    setting: tuple[bool, bool] | None = None  # from its strip: is it open, is it exempt from ducks


class ChannelMap:
    def __init__(self, queue: RecordQueue, rate: int, claim: Callable[[int], None]) -> None:
        """`claim` is given each owner before the callback first uses its memory."""
        self.channels: dict[str, SoundChannel] = {}  # by sound id
        self.ducks: dict[str, list[tuple[int, Sound]]] = {}  # by source: strip's owner, settings
        self._queue, self._rate, self._claim = queue, rate, claim
        self._project = _NOTHING
        self._strips: _Places[str] = _Places(slots.STRIPS)
        self._channels: _Places[tuple[str, int]] = _Places(slots.CHANNELS)  # by sound id and side
        self._stored: dict[int, dict[int, float]] = {MASTER_OWNER: {}}  # by owner and slot
        self.strips = self._strips.taken  # places, by id

    def slot_of(self, target: Target) -> tuple[int, int] | None:
        """Its owner and slot, if it has one at present."""
        slot = _SLOTS.get(target.scope, {}).get(target.field)
        owner: int | None = MASTER_OWNER
        if target.scope == "strip":
            owner = FIRST_STRIP + self.strips[target.owner] if target.owner in self.strips else None
        elif target.scope != "project":
            if not (channel := self.channels.get(target.owner)):
                return None
            owner = channel.owner
            if target.scope == "param" and target.field in channel.voicing.places:
                slot = FIRST_PARAM + channel.voicing.places[target.field]
            elif target.scope == "distortion" and slot is not None:
                slot += _first_slot_of_distortion(int(target.part) - 1)
        return None if owner is None or slot is None else (owner, slot)

    def store(self, owner: int, values: Iterable[tuple[int, float]]) -> None:
        """Sends the values that differ from those that were sent last."""
        stored = self._stored[owner]
        for slot, value in values:
            if stored.get(slot, 0 if slot < FIRST_PARAM else None) != value:
                stored[slot] = value
                self._queue.put(RecordKind.SET, owner, slot, value)

    def follow(self, project: Project) -> set[str]:
        """Sends what differs from the project before, whose unchanged parts are the same objects.
        Returns the ids of the strips and sounds that have been given new places."""
        if self._project is _NOTHING or project.settings != self._project.settings:
            delay = round(DELAY_BEATS[project.delay_time] * 60 / project.bpm * self._rate)
            self.store(
                MASTER_OWNER, (*_values("project", project), (MasterSlot.DELAY_FRAMES, delay))
            )
        gone, come = remixed(self._project, project)
        self._project, opened = project, set()
        self._close(gone, [strip for strip, _ in come])
        for strip, is_open in come:
            if strip.id not in self.strips:
                self._open(
                    RecordKind.OPEN_STRIP, FIRST_STRIP + self._strips.take(strip.id, self._now)
                )
                opened.add(strip.id)
            owner = FIRST_STRIP + self.strips[strip.id]
            self.store(owner, (*_values("strip", strip), (StripSlot.OPEN, is_open)))
            sources = {sound.duck_source for sound in strip.sounds}
            for sound in (each for each in strip.sounds if each.spec.audible):
                if sound.id not in self.channels:
                    self._open_channel(strip, sound)
                    opened.add(sound.id)
                self._set_channel(sound, (is_open, sound.id in sources))
        if _ducked(gone) or _ducked(strip for strip, _ in come):
            self.ducks = {}
            for strip, sound in _ducked(project.strips):
                ducks = self.ducks.setdefault(sound.duck_source or "", [])
                ducks.append((FIRST_STRIP + self.strips[strip.id], sound))
        return opened

    @property
    def _now(self) -> int:
        return self._queue.frame

    def _close(self, gone: list[Strip], come: list[Strip]) -> None:
        """A sound that changes engine or strip gets a new channel, while the old one fades."""
        staying = {strip.id: strip.sounds for strip in come}
        rested = self._now + math.ceil(_REST * self._rate)
        for strip in gone:
            if strip.id not in staying:
                self._queue.put(RecordKind.CLOSE, FIRST_STRIP + self._strips.free(strip.id, rested))
            elif staying[strip.id] is strip.sounds:
                continue
            engines = {sound.id: sound.engine for sound in staying.get(strip.id, ())}
            for sound in strip.sounds:
                if engines.get(sound.id) != sound.engine and sound.spec.audible:
                    channel = self.channels.pop(sound.id)
                    self._queue.put(RecordKind.CLOSE, channel.owner)
                    self._queue.fence()
                    for side in range(channel.voicing.synth.sides):
                        self._channels.free((sound.id, side), rested if channel.notes else 0)

    def _open(self, kind: RecordKind, owner: int, *fields: int) -> None:
        self._claim(owner)
        self._stored[owner] = {}
        self._queue.put(kind, owner, *fields)
        self._queue.fence()

    def _open_channel(self, strip: Strip, sound: Sound) -> None:
        """A stereo sound has a channel for each side. The first owns the slots."""
        voicing = VOICINGS[sound.engine]
        sides = [self._channels.take((sound.id, n), self._now) for n in range(voicing.synth.sides)]
        owner = FIRST_CHANNEL + sides[0]
        self._claim(FIRST_CHANNEL + sides[-1])
        self._open(RecordKind.OPEN_CHANNEL, owner, voicing.number, self.strips[strip.id], sides[-1])
        self.channels[sound.id] = SoundChannel(owner, sound.but(params={}), voicing)

    def _set_channel(self, sound: Sound, setting: tuple[bool, bool]) -> None:
        channel = self.channels[sound.id]
        old, edited = channel.sound, channel.sound is not sound
        if not edited and channel.setting == setting:
            return
        channel.sound, channel.setting = sound, setting
        values: list[tuple[int, float]] = [
            (SoundSlot.OPEN, setting[0] and not sound.mute),
            (SoundSlot.EXEMPT, setting[1]),
            (SoundSlot.CHOKE, sound.choke),
            (SoundSlot.DISTORTIONS, len(sound.distortion)),
            *_values("sound", sound),
        ]
        for index, stage in enumerate(sound.distortion):
            own = *_values("distortion", stage), (DistortionSlot.CURVE, CURVES.index(stage.curve))
            values += ((_first_slot_of_distortion(index) + slot, value) for slot, value in own)
        if old.params != sound.params:
            params = {name: sound.param(name) for name in {**old.params, **sound.params}}
            values += ((FIRST_PARAM + n, value) for n, value in channel.voicing.numbers(params))
        self.store(channel.owner, values)
        if edited and channel.faulted:
            channel.faulted = False
            self._queue.put(RecordKind.CLEAR_FAULT, channel.owner)


def _values(scope: str, part: object) -> list[tuple[int, float]]:
    return [(slot, getattr(part, name)) for name, slot in _SLOTS[scope].items()]


def _first_slot_of_distortion(index: int) -> int:
    return slots.FIRST_DISTORTION + index * slots.DISTORTION_SLOTS


def _ducked(strips: Iterable[Strip]) -> list[tuple[Strip, Sound]]:
    return [(strip, sound) for strip in strips for sound in strip.sounds if sound.duck_source]
