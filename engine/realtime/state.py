"""The state: all audio state, in one record. Zeroed memory is a silent state.

Python writes the fields that say what is wanted; kernels move toward them.
"""

from engine.dsp import oversampler
from engine.dsp.maths import clip, greater
from engine.effects import distortion, dynamics, echo, equaliser, reverb
from engine.jit.compiler import inline
from engine.jit.instructions import bits_of_float, float_from_bits
from engine.jit.layout import (
    FEW,
    LANES,
    QUANTUM,
    REAL,
    WHOLE,
    Record,
    Samples,
    many,
    reals,
    record,
    rows,
)
from engine.jit.vectorise import simd
from engine.model.project import MAX_SOUNDS, MAX_STRIPS
from engine.synths.interface import EFFECT, VOICES

# Twice the project's limits: what was removed fades out beside what replaces it.
CHANNELS = 2 * MAX_SOUNDS
STRIPS = 2 * MAX_STRIPS
MAX_VOICES = 256  # beyond this, the oldest is stolen
TAPES = 128
INSERTS = 64
VOICE_GROUPS = 2 * MAX_VOICES // FEW + 8

SMOOTHING = 0.008  # seconds: the time constant of a parameter move
FADE = 0.005  # seconds: a mute, a choke or a stolen voice
TAIL = 0.6  # seconds that a channel runs on after its last voice, for its filters to empty
QUIET = 0.2  # seconds after which its settings may jump unheard
METER_FALL = 0.12  # seconds: a time constant
DC_HZ = 5.0

# A channel's levels.
LEFT, RIGHT, REVERB, DELAY = range(4)
CHANNEL = record(
    awake=WHOLE,  # quanta
    heard=WHOLE,  # 1 if a voice played in this quantum
    strip=WHOLE,
    exempt=WHOLE,  # 1 if it is the source of its own strip's duck
    choke=WHOLE,
    twin=WHOLE,  # the channel of a stereo sound's right side
    faulted=WHOLE,
    effect_address=WHOLE,
    wheel=REAL,  # semitones of pitch bend
    open=REAL,
    open_now=REAL,
    wanted=reals(4),
    now=reals(4),
    bus=reals(2 * QUANTUM),  # a voice starts anywhere in a quantum, so it spills into the next
    distortion=distortion.CHAIN,
    effect=EFFECT,
)
CHANNEL_GROUP = record(
    busy=WHOLE,
    smoothing=rows(),
    dc=rows(),
    signal=rows(1, QUANTUM),
    by_lane=reals(LANES, QUANTUM),  # the same, transposed
    eq=equaliser.EQUALISER,
)

DUCK = record(start=WHOLE, attack=REAL, release=REAL, floor=REAL, first=REAL)  # times in frames
STRIP = record(
    awake=WHOLE,
    open=REAL,
    open_now=REAL,
    volume=REAL,
    volume_now=REAL,
    saturation=REAL,
    saturation_now=REAL,
    saturating=WHOLE,  # quanta
    fed=WHOLE,  # the most quanta that any of its channels has left awake
    peak=reals(2),
    duck=DUCK,
    ducking=reals(QUANTUM),
    bus=reals(2, 2, QUANTUM),  # ducked and exempt, by side
    signal=reals(2, QUANTUM),
    oversamplers=many(oversampler.OVERSAMPLER, 2),
)
STRIP_GROUP = record(
    busy=WHOLE,
    smoothing=rows(),
    saturated=rows(),
    dc=rows(2),
    compressor=rows(),
    compressor_now=rows(),
    compressor_before=rows(),
    squeeze=rows(2),
    signal=rows(2, QUANTUM),
    by_lane=reals(2, LANES, QUANTUM),  # the same, transposed
    filter=equaliser.DJ_FILTER,
    eq=equaliser.EQUALISER,
)

TO_MASTER = -1
TAPE = record(
    serial=WHOLE,  # 0 for a free one
    strip=WHOLE,  # or TO_MASTER
    address=WHOLE,  # of its stereo frames
    frames=WHOLE,
    position=WHOLE,  # in them, of this quantum's first frame; below 0 before it starts
    start=WHOLE,  # the state's frames
    stop=WHOLE,
    gain=REAL,
    presence=REAL,
)

INSERT = record(strip=WHOLE, address=WHOLE)  # of stereo frames, as many as the block has

MASTER = record(
    awake=WHOLE,
    fed=WHOLE,
    volume=REAL,
    volume_now=REAL,
    glue=REAL,
    glue_now=REAL,
    click_start=WHOLE,
    click_hz=REAL,
    hush=REAL,  # above 0 while a panic fades the sends out
    peak=reals(2),
    squeeze=reals(2, 1),
    bus=reals(2, QUANTUM),
    returns=reals(2, QUANTUM),
    aligners=many(oversampler.OVERSAMPLER, 2),  # delay the returns as the strips are delayed
    sends=reals(2, 2, QUANTUM),  # reverb and delay, by side
    sent=many(WHOLE, 2),  # 1 if anything was sent in this quantum
    sending=many(WHOLE, 2),  # quanta that each effect still runs
    limiter=dynamics.LIMITER,
    reverb=reverb.REVERB,
    echo=echo.ECHO,
)

STATE = record(
    frame=WHOLE,
    dt=REAL,
    smoothing=REAL,  # the share of a gap closed in a quantum
    slew=REAL,  # the share of a fade done in a quantum
    droop=REAL,  # what is left of a meter's reading after a quantum
    tail=WHOLE,  # quanta
    quiet=WHOLE,  # a channel or strip with fewer quanta than this left awake is quiet
    faults=WHOLE,
    voice_count=WHOLE,
    master_address=WHOLE,
    # Only the first so many of each are looked at.
    groups_used=WHOLE,
    channels_used=WHOLE,
    strips_used=WHOLE,
    tapes_used=WHOLE,
    feeds_used=WHOLE,
    taps_used=WHOLE,
    voiced=reals(2, LANES, QUANTUM),  # what a group of voices has just played, by side
    tapes=many(TAPE, TAPES),
    feeds=many(INSERT, INSERTS),
    taps=many(INSERT, INSERTS),
    voices=many(VOICES, VOICE_GROUPS),
    channels=many(CHANNEL, CHANNELS),
    channel_groups=many(CHANNEL_GROUP, CHANNELS // LANES),
    strips=many(STRIP, STRIPS),
    strip_groups=many(STRIP_GROUP, STRIPS // LANES),
    master=MASTER,
)


@inline
def is_quiet(state: Record, part: Record) -> bool:
    return bool(part.awake < state.quiet)


@inline
def move_mute(state: Record, part: Record, quiet: bool) -> tuple[float, float]:
    """How far a channel or strip is open, before and after this quantum.

    Once shut it has no voices left, so it opens at once: a note on that beat keeps its attack.
    """
    before = part.open if quiet or part.open_now == 0.0 else part.open_now
    part.open_now = clip(part.open, before - state.slew, before + state.slew)
    return before, part.open_now


@inline
def empty(buses: Samples) -> None:
    for first in range(buses.shape[0]):
        for second in range(buses.shape[1]):
            for third in range(buses.shape[2]):
                buses[first, second, third] = 0.0


@inline
def meter(state: Record, peak: Samples, stereo: Samples) -> None:
    for side in range(2):
        highest = bits_of_float(0.0)  # magnitudes sort as their bits do, and those vectorise
        for i in simd(QUANTUM):
            bits = bits_of_float(abs(stereo[side, i]))
            highest = bits if bits > highest else highest
        peak[side] = greater(float_from_bits(highest), peak[side] * state.droop)
