"""Audio files playing into strips."""

from engine.dsp.maths import clip, eased, ramp
from engine.jit.compiler import stage
from engine.jit.instructions import floats_at
from engine.jit.layout import TICK, Record
from engine.realtime.state import TO_MASTER


@stage
def render(desk: Record) -> None:
    for index in range(desk.tapes_used):
        t = desk.tapes[index]
        if not t.serial:
            continue
        strip, samples = desk.strips[max(t.strip, 0)], floats_at(t.address)
        bus = desk.master.bus[:] if t.strip == TO_MASTER else strip.bus[0]
        first, last = max(t.start - desk.frame, 0), min(t.frames - t.position, TICK)
        before = t.presence
        if first == 0:
            wanted = 0.0 if desk.frame >= t.stop else 1.0
            t.presence = clip(wanted, before - desk.slew, before + desk.slew)
        for i in range(first, last):
            gain = t.gain * eased(ramp(before, t.presence, i))
            for side in range(2):
                bus[side, i] += samples[2 * (t.position + i) + side] * gain
        t.position += TICK
        if t.strip == TO_MASTER:
            desk.master.fed = 1
        else:
            strip.fed = desk.tail
        if t.position >= t.frames or (desk.frame >= t.stop and t.presence == 0.0):
            t.serial = 0
    while desk.tapes_used and not desk.tapes[desk.tapes_used - 1].serial:
        desk.tapes_used -= 1
