"""The memory of the looper's audio. This module imports no numba.

The looper allocates each source and recorder, and hands the callback its address.
"""

from engine.jit.layout import DOUBLE, QUANTUM, REAL, SHARED, WHOLE, many, reals, record
from engine.model.looper import MAX_CHANNELS, MAX_TAKES

NO_LAG = 2**62
FALLS = 8
HEADS = 2 * MAX_CHANNELS * MAX_TAKES  # two for each take, while they crossfade
PORTS = 4 * MAX_CHANNELS  # of taps, of recorders and of monitors
AT_MASTER, AT_STRIP, AT_LOOPS = range(3)  # where a tap listens
BOTH_SIDES = -1
SIGHTINGS = 15
FADE = 0.005  # seconds: a seam, a start or a stop
LONGEST_FADE = 1024  # frames: more than that at the highest rate

# The recent past of some audio: an input, a file in its place, a strip or the master.
SOURCE = record(
    count=SHARED,  # the frames before this one have come
    address=WHOLE,  # of its stereo frames, which are written round and round
    size=WHOLE,
    first=WHOLE,  # the first frame that came
    fade=WHOLE,  # frames; joined in full flow, it would otherwise start with a click
    ended=WHOLE,  # 1 once no more will come
    lag=WHOLE,  # added to a frame of the music, it gives the one here that goes with it
    replayed=WHOLE,  # 1 if Python writes its frames in advance, and a tap only counts them
    # The rest is for a live input.
    live=WHOLE,
    round_trip=WHOLE,  # frames from a frame of the music to its echo, or NO_LAG
    in_step=WHOLE,  # 1 if it is delivered in the output's own callback, just before each block
    arrival=DOUBLE,  # the time of the last delivery
    delivered=WHOLE,  # its frames
    peak=REAL,
    sighted=WHOLE,  # the count at the last comparison with the output's
    sightings=WHOLE,
    gaps=many(WHOLE, SIGHTINGS),
    monitored=WHOLE,  # the next frame to monitor
    starved=WHOLE,  # the count at which monitoring last ran out of frames
)

# Adds what a source hears to a take, round and round. Frames are the music's.
RECORDER = record(
    take=WHOLE,  # the address of the take's stereo frames
    size=WHOLE,
    source=WHOLE,  # an address
    side=WHOLE,  # the one side that goes to both, or BOTH_SIDES
    gain=REAL,
    fade=WHOLE,
    start=WHOLE,
    end=WHOLE,
    place=WHOLE,  # where in the take it starts
    growing=WHOLE,  # 1 for a first take, until its length is known
    cursor=WHOLE,  # the next frame to record
    heard_from=WHOLE,
    lag=WHOLE,
    at=WHOLE,  # where in the take it has got to
    lead_in=reals(LONGEST_FADE, 2),  # what led up to a first take, until that has an end
)

# Reads round a take at a steady speed.
HEAD = record(
    take=WHOLE,  # a number
    address=WHOLE,
    size=WHOLE,
    strip=WHOLE,
    anchor=WHOLE,  # the frame on which it stands on `place`
    place=DOUBLE,
    speed=DOUBLE,
    gain=REAL,
    rise_start=WHOLE,
    rise_length=WHOLE,
    falls=WHOLE,
    ends=WHOLE,  # the frame on which the first of its falls is over
    fall_starts=many(WHOLE, FALLS),
    fall_lengths=many(WHOLE, FALLS),
)
MONITOR = record(
    key=WHOLE, strip=WHOLE, side=WHOLE, on=WHOLE, since=WHOLE, gain=REAL, gain_now=REAL
)
TAP = record(source=WHOLE, point=WHOLE, strip=WHOLE)

LOOPS = record(
    fade=WHOLE,  # frames
    feeding=WHOLE,  # 1 while any strip is fed
    input=WHOLE,  # the address of a source, or 0
    record=WHOLE,  # the address of the one that is being taken
    block_frames=WHOLE,
    known=WHOLE,  # the state's `written`, as it was before this quantum's records were taken
    heads_used=WHOLE,
    monitors_used=WHOLE,
    taps_used=WHOLE,
    recorders_used=WHOLE,
    heard=reals(2, QUANTUM),  # what a head or the input has just played
    monitors=many(MONITOR, PORTS),
    taps=many(TAP, PORTS),
    recorders=many(WHOLE, PORTS),  # addresses
    heads=many(HEAD, HEADS),
)
