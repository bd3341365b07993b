"""Ableton Link, through aalink. That is under the GPL, so it is an extra and is imported late."""

import time
from datetime import timedelta
from types import ModuleType
from typing import Any

from engine.devices import packages
from engine.model.errors import UserError

REQUIREMENT = "aalink>=0.2.3,<0.3"  # as in the link extra
INSTALL_COMMAND = packages.pip_command(REQUIREMENT)


class LinkSession:
    """Making one announces this machine to the network."""

    def __init__(self, bpm: float) -> None:
        try:
            import aalink
        except ImportError:
            raise UserError(f"Link needs aalink. Run: {INSTALL_COMMAND}") from None
        self._link = _new_link(aalink, bpm)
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
        """A beat, and its time by `time.perf_counter`. The thread may be held up in between."""
        readings = [(time.perf_counter(), self._link.beat, time.perf_counter()) for _ in range(3)]
        before, beat, after = min(readings, key=lambda reading: reading[2] - reading[0])
        return beat, (before + after) / 2

    def set_bar(self, beats: float) -> None:
        """Link's quantum: peers start together, and keep in phase, on bars of this length."""
        self._link.quantum = beats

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


def _new_link(aalink: ModuleType, bpm: float) -> Any:
    """aalink must be made inside an event loop, though it uses that only for callbacks and waits.

    Stepdeck polls, so the loop may end at once. It gets a thread, since this one may have a loop.
    """
    import asyncio
    from concurrent.futures import ThreadPoolExecutor

    async def make() -> Any:
        return aalink.Link(bpm)

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, make()).result()
