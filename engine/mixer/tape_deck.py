"""Starts and stops the desk's tapes, and keeps their memory alive while they play."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from engine.dsp.layout import Record
from engine.mixer.desk import TAPES
from engine.sequencer.events import Tape

_NEVER = 2**62  # a frame


class TapeDeck:
    def __init__(self, desk: Record) -> None:
        # Stereo float32 frames at the mixer's rate, by path. A loader swaps it whole.
        self.recordings: Mapping[str, np.ndarray[Any, Any]] = {}
        self._desk, self._tapes = desk, desk["tapes"]
        self._loaded: list[np.ndarray[Any, Any] | None] = [None] * TAPES

    def start(self, tape: Tape, frame: int, strip: int) -> None:
        """A file that is missing or still loading is silent."""
        frames = self.recordings.get(tape.path)
        if frames is None or tape.skipped >= len(frames):
            return
        free = np.flatnonzero(self._tapes["serial"] == 0)
        if not len(free):
            raise OverflowError(f"more than {TAPES} audio clips at once")
        own, self._loaded[free[0]] = self._tapes[free[0]], frames
        own["serial"], own["strip"], own["gain"] = tape.serial, strip, tape.gain
        own["address"], own["frames"] = frames.ctypes.data, len(frames)
        own["start"], own["stop"] = frame, _NEVER
        own["position"] = tape.skipped - (frame - self._desk["frame"])
        own["presence"] = tape.skipped == 0  # from the middle, it fades in
        self._desk["tapes_used"] = max(self._desk["tapes_used"], free[0] + 1)

    def release(self, serial: int | None, frame: int) -> None:
        """Fades one out, or with None, all."""
        for own in self._tapes[: self._desk["tapes_used"]]:
            if serial in (None, own["serial"]):
                own["stop"] = min(own["stop"], frame)
