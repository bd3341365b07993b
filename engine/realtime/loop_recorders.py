"""Recording a source into a take, some way behind the music, as the sound comes in.

A recorder fades in just before its start, and out just before its end. So the end of a whole pass
fades into what led up to its start, and the start itself is untouched.
"""

from engine.jit.compiler import inline, routine
from engine.jit.instructions import floats_at, load_shared, record_at
from engine.jit.layout import Record
from engine.realtime import sources
from engine.realtime.loop_layouts import NO_LAG, RECORDER
from engine.realtime.records import NEVER
from engine.realtime.sources import fade_in

_GAPS_A_SECOND = 4  # a lag that shrinks by more than this share of a second is no jitter
_PATIENCE = 3  # seconds; an input that is later than this has gone

recorder_at = record_at(RECORDER)


@inline
def close(r: Record, end: int, size: int) -> None:
    """A first take, which is now cut to a size, can end earlier than it has got to. An overdub is
    mixed in, and cannot."""
    if not r.growing:
        r.end = max(end, r.cursor + r.fade)
        return
    take, fading = floats_at(r.take), max(end - r.fade - r.start, 0)
    for side in range(2):
        for at in range(fading, min(r.cursor - r.start, size)):
            take[2 * at + side] *= 1.0 - fade_in(at - fading, r.fade)
        for i in range(r.fade):
            take[2 * (size - r.fade + i) + side] += r.lead_in[i, side]
    r.end, r.size, r.growing = end, size, 0


@inline
def _hold_lag(r: Record, lag: int, count: int, rate: int) -> None:
    """The lag is held against jitter. If it leaps, the input has frozen while the music went on,
    and the take has silence for that time."""
    if r.lag == NO_LAG:
        r.lag = lag
    elif lag != NO_LAG and (r.lag - lag) * _GAPS_A_SECOND > rate:
        r.lag, r.heard_from = lag, count - lag


@routine
def pull(r: Record, now: int, behind: int, most: int, known: int, rate: int) -> None:
    """Records what has come in until some frames `behind` now, but at `most` so many frames.

    From the frame `known` on, an overdub may have an end that a stalled scheduler has yet to send.
    So it waits there, for as long as its source keeps what it has missed.
    """
    source, take = sources.source_at(r.source), floats_at(r.take)
    count, limit = load_shared(source.count), now - _PATIENCE * rate
    _hold_lag(r, source.lag, count, rate)
    if r.lag != NO_LAG:
        limit = max(limit, min(now if source.ended else count - r.lag, now - behind))
    if r.end == NEVER and not r.growing:
        limit = min(limit, max(known, now - source.size // 2))
    limit = min(limit, r.start + r.size if r.growing else r.end, r.cursor + most)
    at = (r.place + r.cursor - r.start) % r.size
    for frame in range(r.cursor, limit):
        left, right = sources.read(source, count, frame + r.lag, r.side)
        gain = r.gain * fade_in(frame - r.heard_from, r.fade)
        gain *= 1.0 - fade_in(frame - r.end + r.fade, r.fade)
        if r.growing and frame < r.start:
            early = frame - r.start + r.fade
            r.lead_in[early, 0], r.lead_in[early, 1] = left * gain, right * gain
        else:
            take[2 * at] += left * gain
            take[2 * at + 1] += right * gain
            r.at = at + 1
        at = at + 1 if at + 1 < r.size else 0
    r.cursor = max(r.cursor, limit)
