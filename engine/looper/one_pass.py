"""One pass of a scene's takes, mixed by the heads that play them live."""

import numpy as np

from engine.jit.layout import QUANTUM, allocate
from engine.looper.playback import Playback, PlaySettings
from engine.looper.sources import Frames
from engine.looper.timing import Timing, ticks_of
from engine.realtime import loop_kernels
from engine.realtime.loop_layouts import LOOPS
from engine.realtime.records import PACKERS, RECORD, SIZE, RecordKind
from engine.sequencer.loop_events import Splice
from engine.sequencer.sequencer import Sequencer

_PIECE = 64  # quanta at a time; the kernel keeps the GIL


def one_pass(takes: dict[str, Frames], beats: float, rate: int, like_tape: bool) -> Frames:
    """It is as long as the first take, which the others are fitted to."""
    size, timing = len(next(iter(takes.values()))), Timing(Sequencer(rate), rate)
    timing.sequencer.clock.set_tempo(60 * rate * beats / size, 0)
    timing.instant = -rate
    splices: list[Splice] = []
    playback, loops = Playback(timing, splices.append), allocate(LOOPS)
    playback.play(takes, PlaySettings("", 1.0, 0, ticks_of(beats), like_tape), 0)
    out = np.zeros((-(-size // QUANTUM), 2, QUANTUM), np.float32)
    for done in range(0, len(out), _PIECE):
        while playback.next_instant() < min((done + _PIECE) * QUANTUM, size):
            playback.step()
        packed = (PACKERS[RecordKind.SPLICE].pack(0, 0, 0, 0, *each.fields(0)) for each in splices)
        records = np.frombuffer(bytearray().join(each.ljust(SIZE) for each in packed), RECORD)
        loop_kernels.play(loops, records, done * QUANTUM, out[done : done + _PIECE])
        splices.clear()
    return out.transpose(0, 2, 1).reshape(-1, 2)[:size]
