"""What commands need of the looper, off the audio thread. This is all that a render needs."""

import threading
from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from engine.commands.looper.service import LooperService
from engine.looper import sources
from engine.looper.playback import Playback, Setting
from engine.looper.recorder import Reel
from engine.looper.sources import Frames, Source
from engine.looper.timing import Timing, ticks_of
from engine.model.errors import UserError
from engine.model.looper import Channel, Scene
from engine.sequencer.clock import frame_at
from engine.sequencer.looping import ChannelState
from engine.sequencer.sequencer import Sequencer
from engine.storage import mixdown, takes

if TYPE_CHECKING:
    from engine.looper.looper import Looper

_PIECE = 1 << 14  # frames


class Booth:
    """Keeps the reels until they are in files, and loads what files hold."""

    def __init__(self, looper: "Looper") -> None:
        self.looper = looper
        self.reels: dict[str, Reel] = {}  # by path
        self.faults: deque[str] = looper.faults
        self._unreadable: set[str] = set()  # each is reported once
        self._writing = threading.Lock()

    def state(self, channel: Channel) -> ChannelState | None:
        deck = self.looper.decks.get(channel.id)
        return deck.state() if deck else None

    def reel(self, channel: Channel, source: Source | None) -> Reel:
        try:
            reel = Reel(takes.new_path(channel.name), self.looper.timing.rate, source)
        except (OSError, MemoryError):
            raise UserError("there is not enough memory to record") from None
        self.reels[reel.path] = reel
        return reel

    def write(self, *, unfinished: bool = False) -> None:
        """Writes the takes that are whole, or all that have closed, as far as they have got."""
        with self._writing:
            for reel in list(self.reels.values()):
                if reel.kept and ((done := reel.done) or unfinished):
                    takes.write(reel.path, reel.frames, reel.rate)
                    if done:
                        del self.reels[reel.path]

    def load(self, path: str) -> None:
        shelf, rate = self.looper.shelf, self.looper.timing.rate
        reel = self.reels.get(path)
        try:
            frames = takes.at_rate(reel.frames, reel.rate, rate) if reel else takes.read(path, rate)
        except UserError as error:
            self.faults += [] if path in self._unreadable else [f"A loop is silent: {error}"]
            self._unreadable.add(path)
        else:
            self._unreadable.discard(path)
            if rate == self.looper.timing.rate:
                shelf.loaded[path] = frames
                shelf.version += 1

    def export(self, channel: Channel, scene: Scene, path: Path) -> None:
        """One pass of a scene, at the tempo of its first take, which later ones are fitted to."""
        mixdown.check(path, None)
        self.write(unfinished=True)
        rate, loaded = self.looper.timing.rate, self.looper.shelf.loaded
        heard: dict[str, Frames] = {}
        for take in scene.takes:
            frames = loaded.get(take.path)
            heard[take.path] = takes.read(take.path, rate) if frames is None else frames
        mixed = _one_pass(heard, scene.beats, rate, channel.warp == "tape")
        mixed *= scene.level
        too_loud = max(mixed.max(), -mixed.min()) > 1 and path.suffix.lower() in ("", ".wav")
        with mixdown.stereo_file(path, rate, "float" if too_loud else None) as write:
            write(mixed)


def _one_pass(heard: dict[str, Frames], beats: float, rate: int, like_tape: bool) -> Frames:
    timing, length = Timing(Sequencer(rate), rate), ticks_of(beats)
    out = np.zeros_like(next(iter(heard.values())))
    timing.sequencer.clock.set_tempo(60 * rate * beats / len(out), 0)
    timing.instant, done = -rate, 0
    playback = Playback(timing)
    playback.play(heard, Setting("", 1.0, 0, length, like_tape), 0)
    while done < len(out):
        end = min(frame_at(due := playback.next_instant()), done + _PIECE, len(out))
        for head in playback.heads(done) if end > done else ():
            head.add_to(out[done:end], done)
        done = max(done, end)
        if done >= frame_at(due):
            playback.step()
    return out


class RenderBooth(LooperService):
    """For a render. It loads files as they are needed, and writes takes only to save them."""

    def __init__(self, looper: "Looper", input_frames: Frames | None, start: int) -> None:
        """`start` is the frame on which the music, and the input, start."""
        self._booth = Booth(looper)
        looper.shelf.fetch = self._booth.load if looper.patching.audible else None
        if input_frames is not None:
            looper.patching.input = sources.recording(input_frames, start)

    def state(self, channel: Channel) -> ChannelState | None:
        return self._booth.state(channel)

    def reel(self, channel: Channel) -> Reel:
        source = self._booth.looper.patching.input if channel.takes_input else None
        if channel.takes_input and source is None:
            raise UserError(
                f"{channel.name} records the input, and a render has none; give --input"
            )
        return self._booth.reel(channel, source)

    def flush(self) -> None:
        self._catch_up()
        self._booth.write(unfinished=True)

    def export(self, channel: Channel, scene: Scene, path: Path) -> None:
        self._catch_up()
        self._booth.export(channel, scene, path)

    def _catch_up(self) -> None:
        for deck in self._booth.looper.audio:
            deck.record(hurry=True)
