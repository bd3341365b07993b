"""Where each value that can move is kept. This module imports no numba.

The master, each strip and each channel is an *owner*, with a row of *slots*. A slot is named for
its setting, and holds the value in that setting's own unit.
"""

from enum import IntEnum

from engine.model.project import MAX_SOUNDS, MAX_STRIPS
from engine.model.sound import MAX_DISTORTIONS

# Twice the project's limits: what was removed fades out beside what replaces it.
CHANNELS = 2 * 2 * MAX_SOUNDS  # a stereo sound takes two
STRIPS = 2 * MAX_STRIPS

MASTER_OWNER, FIRST_STRIP, FIRST_CHANNEL = 0, 1, 1 + STRIPS
OWNERS = FIRST_CHANNEL + CHANNELS


class MasterSlot(IntEnum):
    VOLUME = 0
    GLUE = 1
    REVERB_DECAY = 2
    REVERB_SIZE = 3
    REVERB_TONE = 4
    REVERB_PREDELAY = 5
    DELAY_FEEDBACK = 6
    DELAY_TONE = 7
    DELAY_WIDTH = 8
    DELAY_FRAMES = 9


class StripSlot(IntEnum):
    VOLUME = 0
    SATURATION = 1
    COMPRESSOR = 2
    FILTER = 3
    LOW = 4
    MID = 5
    HIGH = 6
    OPEN = 7  # 0 while it is muted


class SoundSlot(IntEnum):
    VOLUME = 0
    PAN = 1
    REVERB = 2
    DELAY = 3
    LOW = 4
    MID = 5
    HIGH = 6
    OPEN = 7
    CHOKE = 8
    EXEMPT = 9  # 1 if it is the source of its own strip's duck
    WHEEL = 10  # semitones of pitch bend
    DISTORTIONS = 11  # how many


class DistortionSlot(IntEnum):
    DRIVE = 0
    MIX = 1
    LEVEL = 2
    CURVE = 3


DISTORTION_SLOTS = len(DistortionSlot)
FIRST_DISTORTION = len(SoundSlot)
FIRST_PARAM = FIRST_DISTORTION + MAX_DISTORTIONS * DISTORTION_SLOTS
