"""The patch in SuperCollider's server, which renders a score without opening a port."""

import math
import os
import struct
from pathlib import Path

from supriya import AddAction, Score, SynthDef, SynthDefBuilder
from supriya import ugens as u

from benchmarks import patch as p

NAME, PROGRAM, VERSION_OPTION = "scsynth", "scsynth", "-v"

_GAIN = 0.06  # about as loud as Stepdeck
_FIRST_BUS = 2  # after the outputs


def _voice() -> SynthDef:
    with SynthDefBuilder(hz=440, bus=0) as given:
        shape = u.Envelope.adsr(p.ATTACK / 1000, p.DECAY / 1000, p.SUSTAIN, p.RELEASE / 1000)
        contour = u.EnvGen.kr(envelope=shape)
        # The saw's level goes into the last gain, which saves a pass over the block.
        x = u.Saw.ar(frequency=given["hz"])
        for source, level in (
            (u.Pulse.ar(frequency=given["hz"], width=p.WIDTH), p.PULSE),
            (u.Pulse.ar(frequency=given["hz"] / 2), p.SUB),
            (u.WhiteNoise.ar(), p.NOISE),
        ):
            x = u.MulAdd.new(source=source, multiplier=level / p.SAW, addend=x)
        cutoff = p.CUTOFF * 2 ** (p.SWEEP * contour)
        for _ in range(2):  # two biquads cost less than MoogFF
            x = u.BLowPass.ar(source=x, frequency=cutoff, reciprocal_of_q=1 - p.RESONANCE)
        u.Out.ar(bus=given["bus"], source=x * (contour * (p.SAW * _GAIN)))
    return given.build(name="voice")


def _chorus() -> SynthDef:
    with SynthDefBuilder(bus=0) as given:
        x = u.In.ar(bus=given["bus"])
        dull = u.OnePole.ar(source=x, coefficient=math.exp(-math.tau * p.CHORUS_TONE / p.RATE))
        swing = u.LFTri.kr(frequency=p.CHORUS_HZ) * p.CHORUS_DEPTH
        times = [(p.CHORUS_DELAY + swing) / 1000, (p.CHORUS_DELAY - swing) / 1000]
        wet = u.DelayL.ar(source=dull, maximum_delay_time=0.01, delay_time=times)
        u.Out.ar(bus=0, source=u.MulAdd.new(source=wet, multiplier=p.WET, addend=x * p.DRY))
    return given.build(name="chorus")


def _limiter() -> SynthDef:
    with SynthDefBuilder() as given:
        x = u.In.ar(bus=0, channel_count=2)
        x = u.Limiter.ar(source=x, level=10 ** (p.LIMIT / 20), duration=p.LOOKAHEAD / 1000)
        u.ReplaceOut.ar(bus=0, source=x)
        after_a_second = u.Line.kr(start=-1, stop=1, duration=2)
        u.Poll.kr(trigger=after_a_second, source=u.NumRunningSynths.kr())
    return given.build(name="limiter")


def command(folder: Path, seconds: int, block: int, out: Path | None) -> list[str]:
    """With no `out`, the audio is thrown away."""
    score, voice, chorus, limiter = Score(), _voice(), _chorus(), _limiter()
    with score.at(0), score.add_synthdefs(voice, chorus, limiter):
        for bus, chord in enumerate(p.CHORDS, _FIRST_BUS):
            for pitch in chord:
                score.add_synth(voice, add_action=AddAction.ADD_TO_TAIL, hz=p.hz(pitch), bus=bus)
            score.add_synth(chorus, add_action=AddAction.ADD_TO_TAIL, bus=bus)
        score.add_synth(limiter, add_action=AddAction.ADD_TO_TAIL)
    with score.at(seconds):
        score.do_nothing()
    path = folder / "patch.osc"
    path.write_bytes(b"".join(struct.pack(">i", len(d)) + d for d in score.iterate_datagrams()))
    options = ["-z", str(block), "-i", "0", "-o", "2", "-D", "0"]
    files = [str(path), "_", str(out or os.devnull)]
    return [PROGRAM, *options, "-N", *files, str(p.RATE), "wav", "float"]
