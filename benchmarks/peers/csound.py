"""The patch in Csound."""

from pathlib import Path

from benchmarks import patch as p

NAME, PROGRAM, VERSION_OPTION = "Csound", "csound", "--version"

_GAIN = 0.12  # about as loud as Stepdeck
_ORCHESTRA = f"""
nchnls = 2
0dbfs = 1
gaChords[] init {len(p.CHORDS)}
gaLeft init 0
gaRight init 0

instr 1 ; a voice: p4 is its frequency and p5 its chord
  kContour madsr {p.ATTACK / 1000}, {p.DECAY / 1000}, {p.SUSTAIN}, {p.RELEASE / 1000}
  aSaw vco2 {p.SAW * _GAIN}, p4
  aPulse vco2 {p.PULSE * _GAIN}, p4, 2, {p.WIDTH}
  aSub vco2 {p.SUB * _GAIN}, p4 / 2, 10
  aNoise rand {p.NOISE * _GAIN}, 2, 1
  aMix sum aSaw, aPulse, aSub, aNoise
  aVoice moogvcf2 aMix, {p.CUTOFF} * 2 ^ ({p.SWEEP} * kContour), {p.RESONANCE}
  gaChords[p5] = gaChords[p5] + aVoice * kContour
endin

instr 2 ; the chorus of chord p4
  aDry = gaChords[p4]
  aSilence init 0
  gaChords[p4] = aSilence
  aDull tone aDry, {p.CHORUS_TONE}
  aSwing lfo {p.CHORUS_DEPTH}, {p.CHORUS_HZ}, 1
  aLeft vdelay aDull, {p.CHORUS_DELAY} + aSwing, 10
  aRight vdelay aDull, {p.CHORUS_DELAY} - aSwing, 10
  aDry *= {p.DRY}
  gaLeft += aDry + {p.WET} * aLeft
  gaRight += aDry + {p.WET} * aRight
endin

instr 3 ; the limiter
  aLeft compress2 gaLeft, gaLeft, -90, {p.LIMIT}, {p.LIMIT}, 20, 0.001, 0.1, {p.LOOKAHEAD / 1000}
  aRight compress2 gaRight, gaRight, -90, {p.LIMIT}, {p.LIMIT}, 20, 0.001, 0.1, {p.LOOKAHEAD / 1000}
  outs aLeft, aRight
  printf "running: %d\\n", (timeinsts() > 1 ? 1 : 0), active:k(1) + active:k(2) + active:k(3)
  clear gaLeft, gaRight
endin
"""


def command(folder: Path, seconds: int, block: int, out: Path | None) -> list[str]:
    """With no `out`, the audio is thrown away."""
    lines = [f"i3 0 {seconds}"]
    for index, chord in enumerate(p.CHORDS):
        lines += [f"i2 0 {seconds} {index}"]
        lines += [f"i1 0 {seconds} {p.hz(pitch)} {index}" for pitch in chord]
    orchestra, score = folder / "patch.orc", folder / "patch.sco"
    orchestra.write_text(f"sr = {p.RATE}\nksmps = {block}\n{_ORCHESTRA}")
    score.write_text("\n".join([*lines, "e\n"]))
    output = ["--wave", "--format=float", f"--output={out}"] if out else ["--nosound"]
    return [PROGRAM, "--nodisplays", "-m0", "-+rtmidi=null", *output, str(orchestra), str(score)]
