"""The first MIDI notes after ten minutes in which nothing has been played."""

import time
from collections.abc import Iterator

from benchmarks import midi
from benchmarks.figure import Figure, at_most

_REST = 610  # seconds
_PERIOD = 128  # frames
_NOTES = 100


def measure() -> Iterator[Figure]:
    with midi.rig_on_jack(_PERIOD) as client, midi.keyboard(client) as (keys, ears):
        time.sleep(_REST)
        delays = [midi.note_to_sound(keys, ears) for _ in range(_NOTES)]
    first, target = 1000 * delays[0] / midi.RATE, midi.latency_target(_PERIOD)
    yield at_most(f"The first note in to its sound, at {_PERIOD} frames", first, target, "ms", 2)
    yield from midi.latency_figures("That and the notes after it", delays, _PERIOD)
