"""The mixer as the scheduler sees it: events go in, and become records for the callback."""

from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from engine.jit.layout import QUANTUM
from engine.model.targets import Target
from engine.realtime import latency, ring
from engine.realtime.records import REPORT_PACKER, RecordKind, ReportKind
from engine.realtime.slots import SoundSlot
from engine.realtime.state import CLIP_PLAYERS, NO_STRIP, RAMPS
from engine.scheduler.audio_core import AudioCore
from engine.scheduler.buffers import Buffers
from engine.scheduler.channel_map import ChannelMap, SoundChannel
from engine.scheduler.loop_records import LoopRecords
from engine.scheduler.record_queue import RecordQueue
from engine.sequencer import events
from engine.sequencer.events import Event, Note, Ramp, StartClip, Timed
from engine.sequencer.loop_events import LoopEvent
from engine.synths.interface import NoteRequest
from engine.synths.samples import Sample

_CLICK_HZ, _ACCENT_HZ = 1047, 1568
_PREVIEW = StartClip(-1, "", "", 0, 0.64)  # as loud as a new sampler's step in a new strip
_ASK_EVERY = 0.1  # seconds between questions about buffers
_NO_ROOM = {
    RecordKind.NOTE: "A note was left out, since every voice was in use",
    RecordKind.CLIP: f"An audio clip was left out, since more than {CLIP_PLAYERS} play at once",
    RecordKind.RAMP: f"Automation was left out, since more than {RAMPS} settings move at once",
}
_NO_ROOM_FOR_LOOP = "Part of a loop was left out, since too many play or record at once"


class Mixer:
    audible = True
    to_strip, from_strip = latency.TO_STRIP, latency.TO_MASTER  # frames from a note

    def __init__(self, rate: int, frame: int = 0) -> None:
        self.rate, self.latency = rate, latency.to_output(rate)  # frames from a note to its sound
        self.faults: deque[str] = deque(maxlen=64)
        # By path. A loader swaps each whole. A file that is missing or still loading is silent.
        self.samples: Mapping[str, Sample] = {}
        self.clips: Mapping[str, np.ndarray[Any, Any]] = {}  # stereo float32 frames
        self.core = AudioCore(rate, frame)
        self.queue = RecordQueue(self.core.state)
        self._reports = ring.Reader(self.core.state["reports"])
        self._buffers = Buffers(self.queue)
        self.channel_map = ChannelMap(self.queue, rate, self.core.claim)
        self._loops = LoopRecords(self.queue, self._buffers, self.channel_map.strips)
        self._ramps: dict[Target, Ramp] = {}
        self._ask_at = 0
        self._kept: tuple[object, set[int]] = None, set()  # `samples`, and their addresses

    @property
    def frame(self) -> int:
        return self.core.frame

    @property
    def voice_count(self) -> int:
        return self.core.count("voice_count")

    def master_peak(self) -> tuple[float, float]:
        left, right = self.core.state["master"]["peak"].tolist()
        return left, right

    def strip_peaks(self) -> dict[str, float]:
        places = self.channel_map.strips
        peaks = self.core.state["strips"]["peak"][: max(places.values(), default=0) + 1].tolist()
        return {key: max(peaks[place]) for key, place in places.items()}

    def write(self, frame: int, event: Event, *, immediate: bool = False) -> None:
        """The callback sees nothing of it until `publish`."""
        self.queue.begin(frame, immediate=immediate)
        try:
            self._write(event)
        except Exception as error:  # one sound's fault must not stop the others
            what = event.sound.name if isinstance(event, Note) else "The mixer"
            self.faults.append(f"{what} missed an event: {error!r}")

    def publish(self, frame: int) -> None:
        """Every event before a frame has been written."""
        if frame >= self._ask_at and self.queue.blocked_at is None:
            self._ask_at = frame + round(_ASK_EVERY * self.rate)
            if self._kept[0] is not (samples := self.samples):
                self._kept = samples, {sample.left for sample in samples.values()}
            self._buffers.ask(frame, self._kept[1])
        self.queue.publish()

    def render(self, timed: Iterable[Timed], out: np.ndarray[Any, Any], end: int) -> None:
        """Fills `out` in this thread, given every event before the frame `end`."""
        for frame, event in timed:
            self.write(frame, event)
        self.publish(end - 1)
        while (blocked := self.queue.blocked_at) is not None:
            ready = blocked // QUANTUM * QUANTUM - self.frame + self.core.count("output_left")
            if ready > len(out):
                break
            self.core.process(out[: max(ready, 0)])
            out = out[max(ready, 0) :]
            self.queue.publish()
        self.core.process(out)
        self.take_reports()

    def take_reports(self) -> None:
        for kind, about, order in map(REPORT_PACKER.unpack, self._reports.take()):
            if kind == ReportKind.SPENT:
                self._buffers.spent(about, order)
            elif kind == ReportKind.RECORDED:
                self._loops.recorded(about)
            elif kind == ReportKind.FAULT:
                self._note_fault(about)
            elif (fault := _NO_ROOM.get(about, _NO_ROOM_FOR_LOOP)) not in self.faults:
                self.faults.append(fault)

    def _note_fault(self, owner: int) -> None:
        for channel in self.channel_map.channels.values():
            if channel.owner == owner:
                channel.faulted, name = True, channel.sound.name
                self.faults.append(f"{name} ran out of control and is silent until it is edited")

    def _write(self, event: Event) -> None:
        put, channels = self.queue.put, self.channel_map.channels
        match event:
            case Note():
                channel = channels.get(event.sound.id)  # a midi sound has none
                started = channel is None or self._start(event, channel)
                if started and event.sound.id in self.channel_map.ducks:
                    self._duck(event)
            case events.Duck(sound) if sound.id in self.channel_map.ducks:
                self._duck(event)
            case events.Release(serial):
                put(RecordKind.RELEASE, 0, serial)
            case events.Wheel(sound, _, semitones) if sound.id in channels:
                self.channel_map.store(channels[sound.id].owner, [(SoundSlot.WHEEL, semitones)])
            case events.SetMix(project):
                if opened := self.channel_map.follow(project):
                    self._loops.reconnect(opened)
                    for ramp in [r for r in self._ramps.values() if r.target.owner in opened]:
                        self._ramp(ramp)
            case Ramp():
                self._ramp(event)
            case events.SetClock():
                put(RecordKind.TEMPO, 0, *event)
            case events.Click(accent):
                put(RecordKind.CLICK, 0, _ACCENT_HZ if accent else _CLICK_HZ)
            case events.Silence():
                put(RecordKind.PANIC, 0)
            case StartClip() if event.strip in self.channel_map.strips:
                self._start_clip(
                    event, self.clips.get(event.path), self.channel_map.strips[event.strip]
                )
            case events.PreviewFile(frames):
                put(RecordKind.RELEASE, 0, _PREVIEW.serial)
                self._start_clip(_PREVIEW, frames, NO_STRIP)
            case _ if isinstance(event, LoopEvent):
                self._loops.write(event)

    def _start(self, note: Note, channel: SoundChannel) -> bool:
        sound, voicing, put = channel.sound, channel.voicing, self.queue.put
        if sound.engine != note.sound.engine or channel.faulted:
            return False
        for place, value in voicing.numbers(note.params):
            put(RecordKind.LOCK, channel.owner, place, value)
        pitch = note.params.get("pitch", sound.param("pitch")) if note.pitch is None else note.pitch
        for voice in voicing.plan(NoteRequest(note, sound, channel.notes, self.samples, self.rate)):
            if voice.data:
                put(RecordKind.VOICE_DATA, channel.owner, voice.data)
            if voice.buffer:
                self._buffers.hold(voice.address, voice.buffer)
            put(
                RecordKind.NOTE,
                channel.owner,
                note.serial,
                note.noise & 0xFFFFFFFF,
                voice.cuts,
                sound.holds(note.params) and note.sound.holds(note.params),
                *(note.after or (0, 0)),
                sound.glide / 1000,
                float(pitch) + note.detune,
                note.velocity,
            )
        channel.notes += 1
        return True

    def _duck(self, note: Note | events.Duck) -> None:
        per_ms = self.rate / 1000
        for owner, ducked in self.channel_map.ducks[note.sound.id]:
            times = ducked.duck_attack * per_ms, ducked.duck_release * per_ms
            self.queue.put(RecordKind.DUCK, owner, ducked.duck_floor(note.velocity), *times)

    def _start_clip(self, clip: StartClip, frames: Any, strip: int) -> None:
        if frames is not None and clip.skipped < len(frames):
            address = self._buffers.hold(frames.ctypes.data, frames)
            fields = address, clip.serial, strip, len(frames), clip.skipped, clip.gain
            self.queue.put(RecordKind.CLIP, 0, *fields)

    def _ramp(self, ramp: Ramp) -> None:
        target, segment = self._ramps[ramp.target] = ramp
        if not segment:
            del self._ramps[target]
        if not (found := self.channel_map.slot_of(target)):
            return
        if segment:
            self.queue.put(RecordKind.RAMP, *found, segment.log, *segment[:4])
        else:
            self.queue.put(RecordKind.END_RAMP, *found)
