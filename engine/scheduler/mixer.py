"""The mixer: turns the sequencer's events into audio."""

import math
import mmap
import struct
from collections import deque
from collections.abc import Iterable
from typing import Any

import numpy as np

from engine.dsp import decimator, oversampler
from engine.dsp.delay_line import mask_for
from engine.effects import dynamics, echo, reverb
from engine.jit.layout import QUANTUM, allocate, wires
from engine.model.engines import SAMPLER
from engine.realtime import kernels, state, voices
from engine.realtime.inserts import Inserts
from engine.realtime.master import render as render_master
from engine.scheduler.channel_map import Channel, ChannelMap
from engine.scheduler.clips import TapeDeck
from engine.scheduler.sample_regions import Reels
from engine.sequencer.events import (
    Click,
    Event,
    Note,
    Release,
    SetMix,
    Silence,
    StartClip,
    Timed,
    Wheel,
)

_CLICK_HZ, _ACCENT_HZ = 1047, 1568
# Frames from a note until it gets there.
_TO_STRIP = decimator.LATENCY + oversampler.LATENCY
_TO_MASTER = _TO_STRIP + oversampler.LATENCY
# Far quicker than numpy at filling a record. Both align each field to its size.
_NOTE = struct.Struct("".join(voices.NOTE[name].char for name in voices.NOTE.names or ()))


class Mixer:
    def __init__(self, rate: int) -> None:
        self.rate = rate
        self.frame = 0
        self.faults: deque[str] = deque(maxlen=64)
        self._states = allocate(state.STATE)
        self._state = own = self._states[0]
        self._awake = wires(self._states["master"]["awake"])
        self._notes = allocate(voices.NOTE)
        self._note_bytes = self._notes.view(np.uint8).data
        self._channel_map = ChannelMap(self._states, rate)
        self.tapes, self.reels = TapeDeck(own), Reels(own, rate)
        self.inserts = Inserts(own, self._channel_map.strips, _TO_STRIP, _TO_MASTER)
        self._silenced: dict[str, object] = {}  # sounds that faulted, until they are edited

        quantum, master = QUANTUM / rate, own["master"]
        own["dt"], own["master_address"] = 1 / rate, render_master.address
        own["smoothing"] = 1 - math.exp(-quantum / state.SMOOTHING)
        own["slew"] = min(quantum / state.FADE, 0.5)
        own["droop"] = math.exp(-quantum / state.METER_FALL)
        own["tail"], own["quiet"] = state.TAIL / quantum, (state.TAIL - state.QUIET) / quantum
        master["limiter"]["lookahead"] = lookahead = round(dynamics.LOOKAHEAD * rate)
        master["reverb"]["mask"] = mask_for(reverb.LONGEST * rate)
        master["echo"]["mask"] = mask_for(echo.LONGEST * rate)
        self.latency = _TO_MASTER + lookahead  # frames from a note to its sound

    def claim_memory(self) -> None:
        """Touches the state's pages. Live, a first touch could miss a block."""
        self._states.view(np.uint8)[:: mmap.PAGESIZE] |= 0

    def start_at(self, frame: int) -> None:
        """Moves on to a later quantum without rendering. Nothing may be sounding."""
        self.frame = self._state["frame"] = frame

    def render(self, events: Iterable[Timed], out: np.ndarray[Any, Any]) -> None:
        """Fills `out`."""
        done = 0
        self.tapes.tend(self.frame)
        for frame, event in events:
            due = (frame - self.frame) // QUANTUM * QUANTUM
            if due > done:
                kernels.render(self._states, out, done, due)
                done = due
            try:
                self._apply(max(frame, self.frame + done), event)
            except Exception as error:  # one sound's fault must not stop the others
                what = event.sound.name if isinstance(event, Note) else "The mixer"
                self.faults.append(f"{what} missed an event: {error!r}")
        faulted = kernels.render(self._states, out, done, len(out))
        self.frame += len(out)
        self.reels.sweep()
        if faulted:
            self._silence_faulty()

    @property
    def voice_count(self) -> int:
        return int(self._state["voice_count"])

    @property
    def ringing(self) -> bool:
        """Whether anything is still sounding or dying away."""
        return bool(self._awake[0])

    def master_peak(self) -> tuple[float, float]:
        left, right = self._state["master"]["peak"].tolist()
        return left, right

    def strip_peaks(self) -> dict[str, float]:
        peaks = self._state["strips"]["peak"][: self._channel_map.strips.used + 1].tolist()
        slots = self._channel_map.strips.taken.copy()  # the audio thread may be changing it
        return {key: max(peaks[slot]) for key, slot in slots.items() if slot < len(peaks)}

    def _apply(self, frame: int, event: Event) -> None:
        match event:
            case Note():
                channel = self._channel_map.channels.get(event.sound.id)  # a midi sound has none
                started = channel is None or self._start(frame, event, channel)
                if started and event.sound.id in self._channel_map.ducks:
                    self._duck(frame, event)
            case Release():
                kernels.release(self._states, event.serial)
                self.tapes.release(event.serial, frame + _TO_STRIP)
            case Wheel() if event.sound.id in self._channel_map.channels:
                slot = self._channel_map.channels[event.sound.id].slot
                self._state["channels"][slot]["wheel"] = event.semitones
            case StartClip() if event.strip in self._channel_map.strips.taken:
                self.tapes.start(
                    event, frame + _TO_STRIP, self._channel_map.strips.taken[event.strip]
                )
            case SetMix():
                self._channel_map.adopt(event.project)
            case Click():
                master = self._state["master"]
                master["click_start"] = frame + _TO_MASTER
                master["click_hz"] = _ACCENT_HZ if event.accent else _CLICK_HZ
            case Silence():
                kernels.fade_out(self._states, kernels.EVERY_CHANNEL)
                self.tapes.release(None, frame)
                self._state["master"]["hush"] = 1

    def _start(self, frame: int, note: Note, channel: Channel) -> bool:
        sound, voicing, params = channel.sound, channel.voicing, channel.params
        if sound.engine != note.sound.engine or self._silenced.get(sound.id) is sound:
            return False
        fixed = voicing.latched
        if note.params:
            params, fixed = voicing.values(params, note.params), fixed | voicing.mask(note.params)
        synth, sampler = voicing.synth, voicing.synth.engine is SAMPLER
        _NOTE.pack_into(
            self._note_bytes,
            0,
            voicing.address,
            synth.oversample,
            synth.sides,
            synth.lanes,
            int(params[voicing.slots["voices"]]) if sampler else voicing.cuts,
            sound.holds(note.params),
            channel.slot,
            frame,
            note.serial,
            note.noise & 0xFFFFFFFF,
            fixed,
            *(note.after or (0, 0)),
            sound.glide / 1000,
            note.params.get("pitch", channel.pitch) if note.pitch is None else note.pitch,
            note.velocity,
        )
        if not sampler:
            kernels.start(self._states, self._notes, params)
            return True
        for reel in self.reels.for_note(sound, note, channel.notes):
            if (voice := kernels.start(self._states, self._notes, params)) >= 0:
                self.reels.thread(voice, reel)
        channel.notes += 1
        return True

    def _duck(self, frame: int, note: Note) -> None:
        per_ms = self.rate / 1000
        for strip, ducked in self._channel_map.ducks[note.sound.id]:
            times = ducked.duck_attack * per_ms, ducked.duck_release * per_ms
            floor = ducked.duck_floor(note.velocity)
            kernels.duck(self._states, strip, frame + _TO_STRIP, floor, *times)

    def _silence_faulty(self) -> None:
        self._state["faults"] = 0
        faulted = self._state["channels"]["faulted"]
        for key, channel in self._channel_map.channels.items():
            if faulted[channel.slot] and self._silenced.get(key) is not channel.sound:
                self._silenced[key] = channel.sound
                kernels.fade_out(self._states, channel.slot)
                name = channel.sound.name
                self.faults.append(f"{name} ran out of control and is silent until it is edited")
        faulted[: self._state["channels_used"]] = 0
