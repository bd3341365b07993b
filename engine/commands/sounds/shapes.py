"""What the sound editor draws of a sound."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from engine.model.errors import UserError
from engine.model.sound import Sound
from engine.storage import audio, waveforms

SOUND_RATE = 48000  # of exports and pictures
_CYCLES_SHOWN = 4
_LONGEST_DRAWN = 15  # seconds of a sample; rendering more would take too long


def shape_of(sound: Sound, count: int, render: Callable[[], Any]) -> dict[str, Any]:
    """The answer to `sound shape`. `render` gives the stereo frames of one note."""
    if not sound.spec.plays_files:
        return _note_shape(sound, count, render()[:, 0])
    shape: dict[str, Any] = {"seconds": 0, "envelope": [], "wave": []}
    try:
        if sound.sample:
            shape["file"] = waveforms.outline(Path(sound.sample), count)
            for layer in sound.all_layers():
                audio.seconds_of(Path(layer.sample))
            if len(sound.layers) <= 1 and shape["file"]["seconds"] <= _LONGEST_DRAWN:
                shape |= _note_shape(sound, count, render()[:, 0])
    except UserError as error:
        shape["fault"] = str(error)
    return shape


def _note_shape(sound: Sound, count: int, left: Any) -> dict[str, Any]:
    levels = abs(left)
    period = SOUND_RATE / (440 * 2 ** ((sound.param("pitch") - 69) / 12))
    # A slice shorter than a cycle would draw the wave, not its envelope.
    cycle = period * (2 if sound.spec.melodic else 1)  # a sub is an octave down
    width, window = len(left) / count, max(len(left) // count, math.ceil(cycle), 1)
    ends = (int((n + 0.5) * width + window / 2) + 1 for n in range(count))
    envelope = [float(levels[max(end - window - 1, 0) : end].max()) for end in ends]
    cycles = left[max(int(levels.argmax() - period), 0) :][: int(_CYCLES_SHOWN * period)]
    wave = [float(cycles[n * len(cycles) // count]) for n in range(count)]
    return {"seconds": len(left) / SOUND_RATE, "envelope": envelope, "wave": wave}
