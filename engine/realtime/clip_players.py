"""Audio files playing into strips."""

from engine.dsp.maths import clip, eased, ramp
from engine.jit.compiler import routine
from engine.jit.instructions import floats_at
from engine.jit.layout import QUANTUM, Record
from engine.realtime.state import TO_MASTER


@routine
def render(state: Record) -> None:
    for index in range(state.tapes_used):
        t = state.tapes[index]
        if not t.serial:
            continue
        strip, samples = state.strips[max(t.strip, 0)], floats_at(t.address)
        bus = state.master.bus[:] if t.strip == TO_MASTER else strip.bus[0]
        first, last = max(t.start - state.frame, 0), min(t.frames - t.position, QUANTUM)
        before = t.presence
        if first == 0:
            wanted = 0.0 if state.frame >= t.stop else 1.0
            t.presence = clip(wanted, before - state.slew, before + state.slew)
        for i in range(first, last):
            gain = t.gain * eased(ramp(before, t.presence, i))
            for side in range(2):
                bus[side, i] += samples[2 * (t.position + i) + side] * gain
        t.position += QUANTUM
        if t.strip == TO_MASTER:
            state.master.fed = 1
        else:
            strip.fed = state.tail
        if t.position >= t.frames or (state.frame >= t.stop and t.presence == 0.0):
            t.serial = 0
    while state.tapes_used and not state.tapes[state.tapes_used - 1].serial:
        state.tapes_used -= 1
