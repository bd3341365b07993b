"""Randomness as a pure function, so that no roll depends on how many came before it."""

import zlib
from functools import lru_cache

_MASK = (1 << 64) - 1
_GOLDEN = 0x9E3779B97F4A7C15  # 2**64 over the golden ratio: spreads small numbers evenly


@lru_cache(maxsize=1024)
def sound_seed(project_seed: int, sound_id: str) -> int:
    return scramble(project_seed, zlib.crc32(sound_id.encode()))


def scramble(seed: int, number: int) -> int:
    """A new 64-bit seed from a seed and any whole number (the SplitMix64 mix)."""
    mixed = (seed + (number + 1) * _GOLDEN) & _MASK
    mixed = ((mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9) & _MASK
    mixed = ((mixed ^ mixed >> 27) * 0x94D049BB133111EB) & _MASK
    return mixed ^ mixed >> 31


# What a roll is for. Each purpose has its own random sequence.
CHANCE, DIRECTION, NOISE, MUTATION, GATE, PITCH, TOOLS, ARP = range(8)


def roll(seed: int, purpose: int, number: int) -> float:
    """The value at `number` in one purpose's random sequence: at least 0, and below 1."""
    return (scramble(seed, number * 16 + purpose) >> 11) / (1 << 53)
