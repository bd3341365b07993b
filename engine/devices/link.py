"""Ableton Link, through aalink. That is under the GPL, so it is an extra and is imported late."""

import time
from datetime import timedelta

from engine.model.errors import UserError

BAR = 4  # beats: Link's quantum
INSTALL_COMMAND = "pip install aalink"


class LinkSession:
    """Making one announces this machine to the network."""

    def __init__(self, bpm: float) -> None:
        try:
            import aalink
        except ImportError:
            raise UserError(
                f"Link needs the link extra. In Stepdeck's environment, run: {INSTALL_COMMAND}"
            ) from None
        self._link = aalink.Link(bpm, _NoLoop())
        self._link.quantum = BAR
        self._link.enabled = True

    @property
    def peers(self) -> int:
        return int(self._link.num_peers)

    @property
    def bpm(self) -> float:
        return float(self._link.tempo)

    @property
    def playing(self) -> bool:
        return bool(self._link.playing)

    def now(self) -> tuple[float, float]:
        """A beat, and its time by `time.monotonic`. The thread may be held up between the two."""
        readings = [(time.monotonic(), self._link.beat, time.monotonic()) for _ in range(3)]
        before, beat, after = min(readings, key=lambda reading: reading[2] - reading[0])
        return beat, (before + after) / 2

    def propose(self, bpm: float) -> None:
        self._link.tempo = bpm

    def share_transport(self, on: bool) -> None:
        self._link.start_stop_sync_enabled = on

    def announce(self, playing: bool) -> None:
        self._link.playing = playing

    def start(self, beat: float, seconds: float) -> None:
        """Schedules a beat `seconds` from now, or with peers at the next matching phase."""
        when = self._link.time + timedelta(seconds=seconds)
        self._link.set_is_playing_and_request_beat_at_time(True, when, beat)

    def join(self, beat: float) -> None:
        """Puts a beat at its first place in the bar after a peer's start."""
        self._link.request_beat_at_start_playing_time(beat)

    def force(self, beat: float) -> None:
        """Makes this the present beat. Use it only with no peers, whose beat would jump."""
        self._link.force_beat(beat)

    def close(self) -> None:
        self._link.enabled = False


class _NoLoop:
    """aalink needs an event loop only for callbacks and waits, and Stepdeck polls instead."""

    def call_soon_threadsafe(self, *call: object) -> None:
        pass

    def is_running(self) -> bool:
        return False
