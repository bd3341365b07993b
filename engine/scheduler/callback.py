"""What the audio thread does for each block."""

import gc
import sys
import time
from collections import deque
from typing import TYPE_CHECKING, Any

from engine.devices.audio import silence
from engine.jit.layout import QUANTUM
from engine.scheduler.cue_queue import CueQueue
from engine.scheduler.taps import Tap
from engine.scheduler.timebase import Timebase
from engine.sequencer.clock import frame_at

if TYPE_CHECKING:
    from engine.scheduler.block_renderer import BlockRenderer

_LOAD_MEMORY = 1.0  # seconds, as are the next two
_DOZE_AFTER = 1.0  # by which time every ramp in the mixer has ended
_LONGEST_DOZE = 0.25
# Seconds after which a thread that wants the GIL takes it: between blocks, and within one.
_SWITCH_BETWEEN, _SWITCH_WITHIN = 0.00025, 0.002


class Callback:
    def __init__(self, player: "BlockRenderer", cue_queue: CueQueue, timebase: Timebase) -> None:
        self.load = 0.0
        self.taps: tuple[Tap, ...] = ()  # replaced whole
        self.errors: deque[str] = deque(maxlen=1)
        self.due: float | None = None  # when the next block should be asked for
        self._player, self._cue_queue, self._timebase = player, cue_queue, timebase
        self._quiet = 0  # frames since anything happened
        self._owed = 0  # frames of silence that the player has yet to hear of

    @property
    def frame(self) -> int:
        return self._player.mixer.frame + self._owed

    @property
    def dozing(self) -> bool:
        return self._quiet > _DOZE_AFTER * self._player.mixer.rate

    def __call__(self, out: Any) -> None:
        """An exception here would end the stream."""
        player, began = self._player, time.monotonic()
        rate, frames = player.mixer.rate, len(out)
        self.due = began + frames / rate
        self._timebase.mark(self.frame, began)
        try:
            if self._dozes(frames):
                silence(out)
            else:
                self._fill_undisturbed(out)
                used, period = time.monotonic() - began, frames / rate
                self.load += (used - self.load * period) / max(_LOAD_MEMORY, period)
        except Exception as error:
            silence(out)
            self.errors.append(f"A block of audio was lost: {error!r}")
        if taps := self.taps:
            block = out.tobytes()
            for tap in taps:
                tap.put(rate, block)

    def wake(self) -> None:
        self._pay()
        self._quiet = self._owed = 0

    def _fill_undisturbed(self, out: Any) -> None:
        """The garbage collector waits, and so do threads that want the GIL. Not with audio loops,
        though: numpy lets go of it for those, and winning it back would take as long."""
        collecting = gc.isenabled()
        gc.disable()
        if not self._player.is_looping_audio:
            sys.setswitchinterval(_SWITCH_WITHIN)
        try:
            self._fill(out)
        finally:
            sys.setswitchinterval(_SWITCH_BETWEEN)
            if collecting:
                gc.enable()

    def _fill(self, out: Any) -> None:
        """Splits the block where a cue is due, as a render does."""
        player, cue_queue = self._player, self._cue_queue
        while cue_queue.waiting:
            player.take_cues()
            if (instant := cue_queue.due(player)) is None:
                break
            frames = (frame_at(instant) - player.mixer.frame) // QUANTUM * QUANTUM
            if frames >= len(out):
                break
            if frames > 0:  # and then ask again, since the tempo may have changed
                player.fill(out[:frames])
                out = out[frames:]
            else:
                player.run_to(instant)
                cue_queue.release()
        player.fill(out)

    def _dozes(self, frames: int) -> bool:
        """Rendering silence costs 2 % of a core or more, mostly in caches that have gone cold."""
        player = self._player
        if self._cue_queue.waiting or not player.idle:
            if self._quiet:
                self.wake()
            return False
        self._quiet += frames
        if not self.dozing:
            return False
        self._owed += frames
        if self._owed > _LONGEST_DOZE * player.mixer.rate:
            self._pay()
        return True

    def _pay(self) -> None:
        if whole := self._owed // QUANTUM * QUANTUM:
            self._owed -= whole
            self._player.skip(whole)
