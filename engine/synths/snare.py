"""Two decaying sines for the heads, and band-passed noise for the wires or the hands."""

from engine.dsp.envelopes import decay
from engine.dsp.filters import SVF, prewarp, svf
from engine.dsp.maths import exp2, greater, lesser, log2, mix, ramp, sine, wrap
from engine.dsp.oscillators import noise, step_of
from engine.dsp.shapers import overdrive
from engine.jit.compiler import inline
from engine.jit.instructions import floor, real, sqrt
from engine.jit.layout import FEW, QUANTUM, Record, rows
from engine.jit.vectorise import simd
from engine.model.engines import SNARE
from engine.synths.interface import synth

_UPPER_HEAD = 1.89  # times the lower one's frequency
_SWEEP_HALF_LIFE = 0.007  # seconds
_CLAPS = 3.0  # before the one that rings on
_WIDEST_GAP = 0.016  # seconds between them


@inline
def _wires_level(v: Record, n: int, time: float) -> float:
    gap = greater(v.clap[n] * _WIDEST_GAP, 1e-7)
    claps = time / gap
    early = claps < _CLAPS
    tail = decay(v.wires_fallen, n, 0.0 if early else v.dt, v.noise_decay[n])
    clap = exp2(-3.5 * (claps - floor(claps)))
    # The last clap drops quickly into a quieter tail, as of a room.
    last = tail * mix(1.0, 0.4 + 0.6 * exp2(_CLAPS - claps), lesser(3.0 * v.clap[n], 1.0))
    v.alive[n] = tail
    return clap if early else last


@synth(
    SNARE,
    lanes=FEW,
    lower=rows(),
    upper=rows(),
    heads_fallen=rows(),
    wires_fallen=rows(),
    wires=SVF,
    wires_g=rows(),
    wires_damping=rows(),
    wires_gain=rows(),
    driven=rows(),
)
def render(v: Record) -> None:
    for n in simd(FEW):
        centre = v.tone[n] * exp2(0.35 * log2(v.transposed[n]))
        v.wires_g[n] = prewarp(centre, v.dt)
        v.wires_damping[n] = 1.6 * exp2(-3.5 * v.resonance[n])
        # A narrow or a low band holds less of the noise; this makes up for it.
        evened = sqrt(v.wires_damping[n] * (1.0 + 9000.0 / centre))
        v.wires_gain[n] = evened * mix(0.62, 0.95, v.clap[n])
    for i in range(QUANTUM):
        for n in simd(FEW):
            time = v.age[n] + real(i) * v.dt
            hz = v.hz[n] * exp2(v.sweep[n] / 12.0 * exp2(-time / _SWEEP_HALF_LIFE))
            v.lower[n] = wrap(v.lower[n] + step_of(hz, v.dt))
            v.upper[n] = wrap(v.upper[n] + step_of(hz * _UPPER_HEAD, v.dt))
            level = decay(v.heads_fallen, n, v.dt, v.decay[n])
            heads = level * (0.75 * sine(v.lower[n]) + 0.4 * level * sine(v.upper[n]))

            _, band, _ = svf(v.wires, n, noise(v, n), v.wires_g[n], v.wires_damping[n])
            wires = band * v.wires_gain[n] * _wires_level(v, n, time)

            turn = 0.25 * ramp(v.snappy_before[n], v.snappy[n], i)
            both = heads * sine(0.25 - turn) + wires * sine(turn)
            drive = ramp(v.drive_before[n], v.drive[n], i)
            gain = 0.8 + drive * (9.0 - 4.0 * drive)
            v.out[i, n] = overdrive(v.driven, n, both, gain) * mix(0.73, 0.54, drive)
            v.alive[n] = greater(v.alive[n], level) * gain
