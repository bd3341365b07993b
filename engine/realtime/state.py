"""All that the callback works on, in one record. Zeroed memory is a silent state.

Once it is running, Python changes it only through the rings, and reads only counters and meters.
"""

import numpy as np

from engine.dsp import oversampler
from engine.dsp.maths import clip, greater
from engine.effects import distortion, dynamics, echo, equaliser, reverb
from engine.jit.compiler import inline
from engine.jit.instructions import bits_of_float, float_from_bits
from engine.jit.layout import (
    DOUBLE,
    FEW,
    LANES,
    QUANTUM,
    REAL,
    SHARED,
    WHOLE,
    Record,
    Samples,
    many,
    reals,
    record,
    rows,
)
from engine.jit.vectorise import simd
from engine.realtime import ring
from engine.realtime.loop_layouts import LOOPS
from engine.realtime.records import RECORD, REPORT, VOICE_WORDS
from engine.realtime.slots import CHANNELS, FIRST_PARAM, OWNERS, STRIPS
from engine.synths.interface import EFFECT, MAX_PARAMS, VOICES

MAX_VOICES = 256  # beyond this, the oldest is stolen
VOICE_GROUPS = 2 * MAX_VOICES // FEW + 8
CLIP_PLAYERS = 128
ENGINE_KINDS = 64
RAMPS = 1024
SLOTS = FIRST_PARAM + MAX_PARAMS  # of an owner
RING_RECORDS, RING_REPORTS = 4096, 1024

SMOOTHING = 0.008  # seconds: the time constant of a parameter move
FADE = 0.005  # seconds: a mute, a choke or a stolen voice
TAIL = 0.6  # seconds that a channel runs on after its last voice, for its filters to empty
QUIET = 0.2  # seconds after which its settings may jump unheard
METER_FALL = 0.12  # seconds: a time constant
DC_HZ = 5.0

OWNER = record(
    since=WHOLE,  # the order at which it was opened or closed; older records are not for it
    changed=WHOLE,  # 1 while it is listed in `changed`
    params_changed=WHOLE,
    stored=reals(SLOTS),  # what the project says
    value=reals(SLOTS),  # what is heard
    order=many(WHOLE, SLOTS),  # of the record that stored it
    ramp=many(np.int16, SLOTS),  # its ramp's index plus 1, or 0
)
RAMP = record(
    owner=WHOLE, slot=WHOLE, log=WHOLE, first_tick=DOUBLE, last_tick=DOUBLE, start=REAL, end=REAL
)
TARGETS = record(
    tick=DOUBLE,  # the sequencer's clock stands on this tick at this instant
    instant=DOUBLE,
    ticks_a_frame=DOUBLE,
    ramps_used=WHOLE,
    changed_count=WHOLE,
    changed=many(WHOLE, OWNERS),
    ramps=many(RAMP, RAMPS),
    owners=many(OWNER, OWNERS),
)

# Python fills one in before the first channel that uses it is opened.
ENGINE = record(
    render=WHOLE,  # addresses
    effect=WHOLE,
    oversample=WHOLE,
    sides=WHOLE,
    lanes=WHOLE,
    params=WHOLE,
    defaults=reals(MAX_PARAMS),
    latched=many(np.uint8, MAX_PARAMS),  # 1 for those that a note keeps to its end
)
# What the records before a note have said about it.
COMING_NOTE = record(
    order=WHOLE,
    locks=WHOLE,
    lock_params=many(WHOLE, MAX_PARAMS),
    lock_values=reals(MAX_PARAMS),
    data=many(WHOLE, VOICE_WORDS),
    params=reals(MAX_PARAMS),
    fixed=many(np.uint8, MAX_PARAMS),
)

# A channel's levels.
LEFT, RIGHT, REVERB, DELAY = range(4)
CHANNEL = record(
    awake=WHOLE,  # quanta
    heard=WHOLE,  # 1 if a voice played in this quantum
    strip=WHOLE,
    exempt=WHOLE,  # 1 if it is the source of its own strip's duck
    choke=WHOLE,
    twin=WHOLE,  # the channel of a stereo sound's right side
    faulted=WHOLE,  # 1 from a fault until its sound is edited
    engine=WHOLE,
    effect_address=WHOLE,
    wheel=REAL,  # semitones of pitch bend
    open=REAL,
    open_now=REAL,
    sends=reals(2),  # before its strip's volume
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
    loop_tail=WHOLE,  # quanta for which the looper still feeds it
    peak=reals(2),
    duck=DUCK,
    ducking=reals(QUANTUM),
    bus=reals(2, 2, QUANTUM),  # ducked and exempt, by side
    looped=reals(2, QUANTUM),  # what the looper feeds it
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

NO_STRIP = -1
CLIP_PLAYER = record(
    serial=WHOLE,  # 0 for a free one
    strip=WHOLE,  # or NO_STRIP, to play into the master
    address=WHOLE,  # of its stereo frames
    frames=WHOLE,
    position=WHOLE,  # in them, of this quantum's first frame; below 0 before it starts
    start=WHOLE,  # the state's frames
    stop=WHOLE,
    gain=REAL,
    presence=REAL,
)

MASTER = record(
    awake=WHOLE,
    fed=WHOLE,
    volume=REAL,
    volume_now=REAL,
    glue=REAL,
    glue_now=REAL,
    click_start=WHOLE,
    click_hz=REAL,
    panic_fade=REAL,  # above 0 while a panic fades the sends out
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
    position=SHARED,  # `frame`, for other threads
    written=SHARED,  # every record before this frame is in a ring; offline it is NEVER
    frame=WHOLE,  # the first of the next quantum
    rate=WHOLE,
    dt=REAL,
    smoothing=REAL,  # the share of a gap closed in a quantum
    slew=REAL,  # the share of a fade done in a quantum
    meter_decay=REAL,  # what is left of a meter's reading after a quantum
    tail=WHOLE,  # quanta
    quiet=WHOLE,  # a channel or strip with fewer quanta than this left awake is quiet
    voice_count=WHOLE,
    last_voiced=WHOLE,  # the frame after the last quantum that had a voice
    late=WHOLE,  # records that missed their frame
    dropped=WHOLE,  # notes among them that were too late to play
    unreported=WHOLE,  # reports for which the return ring had no room
    panic_order=WHOLE,  # notes that were decided before this do not start
    # These parts are called by address, so that another core can compile them.
    take_records=WHOLE,
    render_master=WHOLE,
    loop_functions=record(take=WHOLE, feed=WHOLE, listen=WHOLE),
    # Only the first so many of each are looked at.
    groups_used=WHOLE,
    channels_used=WHOLE,
    strips_used=WHOLE,
    clips_used=WHOLE,
    output_left=WHOLE,  # frames of `output` that no block has taken yet
    output=reals(2, QUANTUM),
    voiced=reals(2, LANES, QUANTUM),  # what a group of voices has just played, by side
    scheduled=ring.ring(RECORD, RING_RECORDS),
    immediate=ring.ring(RECORD, RING_RECORDS),
    reports=ring.ring(REPORT, RING_REPORTS),
    engines=many(ENGINE, ENGINE_KINDS),
    note=COMING_NOTE,
    clips=many(CLIP_PLAYER, CLIP_PLAYERS),
    loops=LOOPS,
    targets=TARGETS,
    voices=many(VOICES, VOICE_GROUPS),
    channels=many(CHANNEL, CHANNELS),
    channel_groups=many(CHANNEL_GROUP, CHANNELS // LANES),
    strips=many(STRIP, STRIPS),
    strip_groups=many(STRIP_GROUP, STRIPS // LANES),
    master=MASTER,
)


@inline
def report(state: Record, kind: int, about: int, order: int) -> bool:
    """False if the return ring is full, which is counted."""
    if not ring.room(state.reports):
        state.unreported += 1
        return False
    item = ring.back(state.reports)
    item.kind, item.about, item.order = kind, about, order
    ring.push(state.reports)
    return True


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
        peak[side] = greater(float_from_bits(highest), peak[side] * state.meter_decay)
