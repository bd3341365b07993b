"""Audio files playing into strips, and previews playing into the master."""

from engine.dsp.maths import clip, eased, ramp
from engine.jit.compiler import inline, routine
from engine.jit.instructions import floats_at
from engine.jit.layout import QUANTUM, Record
from engine.realtime.latency import TO_STRIP
from engine.realtime.records import NEVER
from engine.realtime.state import CLIP_PLAYERS, NO_STRIP

EVERY_CLIP = 0


@inline
def start(state: Record, new: Record, frame: int) -> bool:
    """One that is late starts at the place that it would have reached. False if none is free."""
    for index in range(CLIP_PLAYERS):
        p = state.clips[index]
        if not p.serial:
            p.serial, p.strip, p.gain = new.serial, new.strip, new.gain
            p.address, p.frames = new.address, new.frames
            p.start, p.stop = frame + TO_STRIP, NEVER
            p.position = new.skipped - (p.start - state.frame)
            from_top = new.skipped == 0 and p.start >= state.frame
            p.presence = 1.0 if from_top else 0.0  # from the middle, it fades in
            state.clips_used = max(state.clips_used, index + 1)
            return True
    return False


@routine
def release(state: Record, serial: int, frame: int) -> None:
    for index in range(state.clips_used):
        p = state.clips[index]
        if serial == EVERY_CLIP or p.serial == serial:
            p.stop = min(p.stop, frame)


@routine
def render(state: Record) -> None:
    for index in range(state.clips_used):
        p = state.clips[index]
        if not p.serial:
            continue
        strip, samples = state.strips[max(p.strip, 0)], floats_at(p.address)
        bus = state.master.bus[:] if p.strip == NO_STRIP else strip.bus[0]
        first, last = max(p.start - state.frame, 0), min(p.frames - p.position, QUANTUM)
        before = p.presence
        if first == 0:
            wanted = 0.0 if state.frame >= p.stop else 1.0
            p.presence = clip(wanted, before - state.slew, before + state.slew)
        for i in range(first, last):
            gain = p.gain * eased(ramp(before, p.presence, i))
            for side in range(2):
                bus[side, i] += samples[2 * (p.position + i) + side] * gain
        p.position += QUANTUM
        if p.strip == NO_STRIP:
            state.master.fed = 1
        else:
            strip.fed = state.tail
        if p.position >= p.frames or (state.frame >= p.stop and p.presence == 0.0):
            p.serial = 0
    while state.clips_used and not state.clips[state.clips_used - 1].serial:
        state.clips_used -= 1
