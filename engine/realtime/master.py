"""The master: strips and send returns, glue, volume, the metronome and the limiter."""

from engine.dsp import oversampler
from engine.dsp.maths import approach, counted, eased, exp2, greater, ramp, sine
from engine.effects import echo, reverb
from engine.effects.dynamics import glue, glue_speeds, limit
from engine.jit.compiler import inline, plugin, routine
from engine.jit.instructions import real
from engine.jit.layout import QUANTUM, Record
from engine.jit.vectorise import simd
from engine.realtime.state import STATE, empty, meter

HEADROOM = 0.5
_CLICK_SECONDS, _CLICK_HALF_LIFE, _CLICK_LEVEL = 0.1, 0.005, 0.25
_SILENT = 1e-6


@inline
def _loud(stereo: Record) -> bool:
    loud = False
    for side in range(2):
        for i in simd(QUANTUM):
            loud |= abs(stereo[side, i]) > _SILENT
    return loud


@routine
def _returns(state: Record, m: Record) -> None:
    """Each effect runs while it is fed, and then until a whole line's worth has been silent."""
    for side in range(2):
        for i in simd(QUANTUM):
            m.returns[side, i] = 0.0
    for send in range(2):
        if not (m.sent[send] or m.sending[send]):
            continue
        smoothing = state.smoothing if m.sending[send] else 1.0
        if send == 0:
            reverb.reverberate(m.reverb, m.sends[0], m.returns, state.dt, smoothing)
        else:
            echo.echo(m.echo, m.sends[1], m.returns, state.dt, smoothing)
        longest = m.echo.mask if send else 2 * m.reverb.mask
        ringing = m.sent[send] or _loud(m.returns)
        m.sending[send] = longest // QUANTUM if ringing else m.sending[send] - 1
        m.sent[send], m.fed = 0, 1
    empty(m.sends)

    before = m.panic_fade
    if before > 0.0:  # fades from 1 to 2, and stays silent until the voices have gone too
        m.panic_fade += state.slew
        for side in range(2):
            for i in simd(QUANTUM):
                m.returns[side, i] *= eased(greater(2.0 - ramp(before, m.panic_fade, i), 0.0))
        if m.panic_fade > 12.0:
            reverb.clear(m.reverb)
            echo.clear(m.echo)
            m.panic_fade = 0.0
    for side in range(2):
        oversampler.delay(m.aligners[side], m.returns[side])
        for i in simd(QUANTUM):
            m.bus[side, i] += m.returns[side, i]


@routine
def _level(state: Record, m: Record, quiet: bool) -> None:
    before = m.glue if quiet else m.glue_now
    m.glue_now = approach(before, m.glue, state.smoothing)
    if before + m.glue + m.squeeze[1, 0] > 1e-7:
        speeds = glue_speeds(state.dt)
        for i in range(QUANTUM):
            peak = greater(abs(m.bus[0, i]), abs(m.bus[1, i]))
            gain = glue(m.squeeze, 0, peak, ramp(before, m.glue_now, i), speeds)
            m.bus[0, i] *= gain
            m.bus[1, i] *= gain
    before = m.volume if quiet else m.volume_now
    after = m.volume_now = approach(before, m.volume, state.smoothing)
    for side in range(2):
        for i in simd(QUANTUM):
            m.bus[side, i] *= HEADROOM * ramp(before, after, i)


def _render(state: Record) -> None:
    """Leaves the finished quantum in the master's bus."""
    m = state.master
    since_click = real(state.frame - m.click_start) * state.dt
    clicking = m.click_hz > 0.0 and since_click < _CLICK_SECONDS
    if not (m.fed or m.awake or clicking or m.panic_fade or m.sending[0] or m.sending[1]):
        m.peak[0] = m.peak[1] = 0.0
        return
    quiet = m.awake == 0
    _returns(state, m)
    m.awake, m.fed = state.tail if m.fed or clicking else max(m.awake - 1, 0), 0
    _level(state, m, quiet)
    if clicking:
        for i in simd(QUANTUM):
            time = greater(since_click + counted(i) * state.dt, 0.0)
            click = _CLICK_LEVEL * sine(m.click_hz * time) * exp2(-time / _CLICK_HALF_LIFE)
            m.bus[0, i] += click
            m.bus[1, i] += click
    limit(m.limiter, m.bus, state.dt)
    meter(state, m.peak, m.bus)


# Called by its address, as a synth is, so that another core can compile it.
render = plugin(_render, STATE)
