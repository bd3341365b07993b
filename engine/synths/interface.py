"""What a synth is: one function that renders one quantum of eight or sixteen voices.

The function takes a record `v` of rows, indexed by lane. It reads

- `v.hz`, the note's frequency, and `v.transposed`, its ratio to the sound's own pitch;
- `v.gate`, 1 until the note is released, and `v.age`, the seconds before this quantum;
- `v.serial`, 0 in a lane that holds no voice;
- `v.dt`, the seconds in one of its samples, and `v.quantum`, the seconds in a quantum;
- a row for each parameter, smoothed. A choice is its index. `v.drive_before` and the like hold
  the last quantum's values: a gain that steps between quanta buzzes, so ramp between the two.

It fills `v.out[sample, lane]`, peaking near 1, and sets `v.alive` to its envelope: the voice ends
when that is inaudible. The rows named in `@synth` are its own, and are zero when a note starts.
Velocity, level, onset timing, stealing and DC blocking are the mixer's work.

A synth that needs more to start a note, such as a file, has a `plan`. That runs in Python, ahead
of time, and gives the note's voices. Each finds the bytes that it was given in `v.data[lane]`.
"""

import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from engine.dsp import decimator, edges
from engine.jit.compiler import plugin
from engine.jit.layout import LANES, QUANTUM, REAL, WHOLE, Record, many, reals, record, rows, view
from engine.model.engines import Engine
from engine.model.sound import Sound
from engine.sequencer.events import Note
from engine.synths.samples import Sample

# Room in memory only: every loop stops at its own engine's count.
MAX_PARAMS = 256
MAX_OVERSAMPLE = 4
LEVEL, PITCH = 0, 1  # the parameters that every engine has come first
CUTS_ALL, CUTS_ITS_PITCH, CUTS_NONE = range(3)  # which of its sound's earlier voices a note ends

_DATA_WORDS = 16  # for each lane: two cache lines

VOICES = record(
    synth=WHOLE,  # its function's address
    oversample=WHOLE,
    sides=WHOLE,  # with 2, the right follows the left in `out`
    count=WHOLE,  # of busy lanes
    param_count=WHOLE,
    dt=REAL,
    quantum=REAL,
    noise_gain=REAL,
    hz=rows(),
    transposed=rows(),
    gate=rows(),
    age=rows(),
    alive=rows(),
    seed=many(np.uint32, LANES),
    params=rows(MAX_PARAMS),
    params_before=rows(MAX_PARAMS),
    state=rows(48),
    decimator=decimator.STATE,
    out=rows(QUANTUM * MAX_OVERSAMPLE),
    scratch=rows(QUANTUM * MAX_OVERSAMPLE + edges.MARGIN),
    data=np.dtype((WHOLE, (LANES, _DATA_WORDS))),
    # The rest is the mixer's.
    settled=WHOLE,  # 1 once every parameter has reached what is wanted
    wanted=rows(MAX_PARAMS),
    note=rows(),
    bend=rows(),  # semitones still to slide
    bend_rate=rows(),  # semitones a quantum
    wheel=rows(),  # its channel's pitch bend, smoothed
    velocity=rows(),
    force=rows(),  # the velocity, smoothed: a slide may change it
    gain=rows(),
    gain_before=rows(),
    presence=rows(),  # falls from 1 to 0 once the voice is leaving
    leaving=rows(),
    energy=rows(),
    serial=many(WHOLE, LANES),  # 0 for a free lane
    born=many(WHOLE, LANES),  # frame
    channel=many(WHOLE, LANES),
    fixed=np.dtype((np.uint8, (MAX_PARAMS, LANES))),  # 1 where it does not follow the sound's
)

# An effect runs once for each sound, on the sum of its voices, and makes it stereo.
EFFECT = record(
    dt=REAL,
    fresh=WHOLE,  # 1 if nothing is sounding, so that a setting may jump
    params=reals(MAX_PARAMS),
    mono=reals(QUANTUM),
    stereo=reals(2, QUANTUM),
    state=reals(2048 + 3 * QUANTUM),
)


class VoicePlan(NamedTuple):
    cuts: int
    data: bytes = b""  # if the voice reads a buffer, this starts with that address
    buffer: object = None  # it is kept alive until the voice has ended

    @property
    def address(self) -> int:
        return int.from_bytes(self.data[:8], sys.byteorder)


class NoteRequest(NamedTuple):
    note: Note
    sound: Sound  # as it is heard
    played: int  # notes of that sound before this one
    samples: Mapping[str, Sample]  # those that are loaded, by path
    rate: int


Plan = Callable[[NoteRequest], Iterable[VoicePlan]]


@dataclass(frozen=True)
class Synth:
    engine: Engine
    render: Any  # compiled, as is the effect
    oversample: int
    effect: Any = None
    sides: int = 1
    lanes: int = LANES
    plan: Plan | None = None  # with none, each note is one voice


def param_order(engine: Engine) -> list[str]:
    return list(dict.fromkeys(("level", "pitch", *engine.params)))


def synth(
    engine: Engine,
    *,
    oversample: int = 1,
    effect: Any = None,
    sides: int = 1,
    lanes: int = LANES,
    plan: Plan | None = None,
    data: np.dtype[Any] | None = None,
    **state: np.dtype[Any],
) -> Callable[[Callable[[Record], None]], Synth]:
    """Compiles a synth's function. `oversample` is 1, 2 or 4, and only 1 if there are two sides.

    Only the first `lanes` are given voices, so its loops need go no further.
    """
    shared = "dt quantum noise_gain hz transposed note bend wheel gate age alive serial seed"
    params = dict.fromkeys(param_order(engine), rows())
    before = {f"{name}_before": row for name, row in params.items()}
    own = {} if data is None else {"data": many(data, LANES)}
    assert data is None or data.itemsize == _DATA_WORDS * WHOLE.itemsize
    layout = view(
        VOICES, f"{shared} out scratch", params=params, params_before=before, state=state, data=own
    )
    return lambda render: Synth(
        engine, plugin(render, layout), oversample, effect, sides, lanes, plan
    )


def effect(engine: Engine, **state: np.dtype[Any]) -> Callable[[Callable[[Record], None]], Any]:
    params = dict.fromkeys(param_order(engine), REAL)
    layout = view(EFFECT, "dt fresh mono stereo", params=params, state=state)
    return lambda function: plugin(function, layout)


def load(engine: Engine) -> Synth:
    """The `render` of the module that is named for an engine."""
    module = import_module(f"engine.synths.{engine.name.replace('-', '_')}")
    found: Synth = module.render
    return found
