"""Memory that the looper allocates and the callback works on. This module imports no numba."""

from engine.jit.layout import DOUBLE, REAL, SHARED, WHOLE, many, reals, record

NO_LAG = 2**62
SIGHTINGS = 15
LONGEST_FADE = 1024  # frames: more than a seam takes at the highest rate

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
)

# Adds what a source hears to a take, round and round. Frames are the music's.
RECORDER = record(
    done=SHARED,  # 1 once the callback has finished with it
    take=WHOLE,  # the address of the take's stereo frames
    size=WHOLE,
    source=WHOLE,  # an address
    side=WHOLE,  # the one side that goes to both, or -1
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
