"""Starts and stops the state's tapes, and keeps their memory alive while they play."""

from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.jit.layout import Record
from engine.realtime.state import TAPES, TO_MASTER
from engine.sequencer.events import StartClip

_NEVER = 2**62  # a frame
_AUDITION = StartClip(-1, "", "", 0, 0.64)  # as loud as a new sampler's step in a new strip


class TapeDeck:
    def __init__(self, state: Record) -> None:
        # Stereo float32 frames at the mixer's rate, by path. A loader swaps it whole.
        self.recordings: Mapping[str, np.ndarray[Any, Any]] = {}
        self.auditions: deque[np.ndarray[Any, Any] | None] = deque()  # each ends the one before
        self.spent: deque[object] = deque()  # for the loader to free, off the audio thread
        self._state, self._tapes, self._serials = state, state["tapes"], state["tapes"]["serial"]
        self._loaded: dict[int, np.ndarray[Any, Any]] = {}  # by tape

    def start(self, tape: StartClip, frame: int, strip: int) -> None:
        """A file that is missing or still loading is silent."""
        self._start(tape, self.recordings.get(tape.path), frame, strip)

    def tend(self, frame: int) -> None:
        """Before each block: starts an audition, and lets go of what has ended."""
        if self._loaded:
            ended = [index for index in self._loaded if not self._serials[index]]
            self.spent.extend(self._loaded.pop(index) for index in ended)
        while self.auditions:
            self.release(_AUDITION.serial, frame)
            frames = self.auditions.popleft()
            if not (self.auditions or self._serials.all()):
                self._start(_AUDITION, frames, frame, TO_MASTER)

    def _start(self, tape: StartClip, frames: Any, frame: int, strip: int) -> None:
        if frames is None or tape.skipped >= len(frames):
            return
        free = np.flatnonzero(self._serials == 0)
        if not len(free):
            raise OverflowError(f"more than {TAPES} audio clips at once")
        own, self._loaded[int(free[0])] = self._tapes[free[0]], frames
        own["serial"], own["strip"], own["gain"] = tape.serial, strip, tape.gain
        own["address"], own["frames"] = frames.ctypes.data, len(frames)
        own["start"], own["stop"] = frame, _NEVER
        own["position"] = tape.skipped - (frame - self._state["frame"])
        own["presence"] = tape.skipped == 0  # from the middle, it fades in
        self._state["tapes_used"] = max(self._state["tapes_used"], free[0] + 1)

    def release(self, serial: int | None, frame: int) -> None:
        """Fades one out, or with None, all."""
        for index in self._loaded:
            own = self._tapes[index]
            if serial in (None, own["serial"]):
                own["stop"] = min(own["stop"], frame)
