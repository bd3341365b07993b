"""What the 64 pads show and do. A page is a function from the state of things to its pads."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from engine.midi.surfaces.profile import SIZE
from engine.model import dice
from engine.model.bars.pages import PADS
from engine.model.project import Project
from engine.model.sound import Sound
from engine.sequencer.clock import Bars
from engine.sequencer.loop import Loop

_HALF = SIZE * SIZE // 2
_SOFT = 0.6  # velocity
_ROW_DEGREES = 3  # each row of keys is about a fourth above the last


class PlayingPattern(NamedTuple):
    pattern: str
    origin: int


@dataclass(frozen=True)
class SurfaceState:
    project: Project
    sound: Sound | None
    strips: Mapping[str, PlayingPattern]  # empty while stopped
    tick: int
    playing: bool
    recording: bool
    bars: Bars


class SurfacePad(NamedTuple):
    colour: str = "off"
    command: tuple[object, ...] = ()
    pitch: int | None = None  # if it is a key of the selected sound


class Page(NamedTuple):
    pads: Callable[
        [SurfaceState, int, int], list[SurfacePad]
    ]  # it takes how far it is scrolled, across and down
    reach: Callable[[SurfaceState], tuple[int, int]]  # and this says how far that can go


def _row(pads: list[SurfacePad], size: int = SIZE) -> list[SurfacePad]:
    return (pads + [SurfacePad()] * size)[:size]


def _steps(state: SurfaceState, across: int, down: int) -> list[SurfacePad]:
    """Above, two pages of the selected sound's steps, each on two rows. Below, the sounds."""
    project, sound, steps = state.project, state.sound, []
    if sound:
        track, here = project.track_of(sound), _playhead(state, sound)
        loop = set(track.loop(project.bar))
        pages = project.bar.pages
        for page in range(1, pages.last + 1)[2 * across :][:2]:
            pads = []
            for number in pages.steps(page):
                step = track.step(number)
                colour = "dim" if number in loop else "off"
                if step.active:
                    colour = "soft" if step.velocity < _SOFT else "on"
                command = "toggle", "step", sound.name, number, "active"
                pads.append(SurfacePad("playhead" if number == here else colour, command))
            steps += _row(pads, PADS)
    sounds = [
        SurfacePad(
            "selected" if each is sound else "muted" if each.mute else "soft", ("select", each.name)
        )
        for each in project.sounds()
    ]
    return _row(steps, _HALF) + _row(sounds[down * _HALF :], _HALF)


def _playhead(state: SurfaceState, sound: Sound) -> int | None:
    project = state.project
    strip = project.strip_of(sound)
    playing = state.strips.get(strip.id)
    if not (playing and playing.pattern == strip.pattern):
        return None
    seed = dice.sound_seed(project.seed, sound.id)
    loop = Loop.of(project.track_of(sound), playing.origin, project.sync, seed, state.bars)
    return loop.number_at(state.tick)


def _patterns(state: SurfaceState, across: int, down: int) -> list[SurfacePad]:
    """A row for each strip."""
    pads = []
    for strip in state.project.strips[down * SIZE :][:SIZE]:
        playing = state.strips.get(strip.id, PlayingPattern(strip.pattern, 0)).pattern
        colours = {strip.pattern: "queued", playing: "playing"}
        pads += _row(
            [
                SurfacePad(
                    colours.get(each.id, "dim"), ("pattern", "switch", strip.name, each.name)
                )
                for each in strip.patterns[across * SIZE :][:SIZE]
            ]
        )
    return pads


def _mutes(state: SurfaceState, across: int, down: int) -> list[SurfacePad]:
    """A row for each strip: its mute, its solo, and the mutes of six sounds."""
    pads = []
    for strip in state.project.strips[down * SIZE :][:SIZE]:
        own = [
            SurfacePad(
                "muted" if strip.mute else "playing", ("toggle", "strip", strip.name, "mute")
            ),
            SurfacePad("solo" if strip.solo else "dim", ("toggle", "strip", strip.name, "solo")),
        ]
        sounds = [
            SurfacePad("muted" if sound.mute else "on", ("toggle", "sound", sound.name, "mute"))
            for sound in strip.sounds[across * (SIZE - 2) :]
        ]
        pads += _row(own + sounds)
    return pads


def _keys(state: SurfaceState, across: int, down: int) -> list[SurfacePad]:
    """The project's scale, rising to the right and upward from the bottom left."""
    scale, pads = state.project.tuning, []
    for row in reversed(range(SIZE)):
        for degree in range(row * _ROW_DEGREES, row * _ROW_DEGREES + SIZE):
            pitch = scale.pitch(degree + across * scale.size)
            pads.append(SurfacePad("dim" if degree % scale.size else "selected", pitch=pitch))
    return pads


def _slices(state: SurfaceState, across: int, down: int) -> list[SurfacePad]:
    song = state.project.song
    return [
        SurfacePad("playing" if row.id == song.active else "dim", ("slice", "go", row.name))
        for row in song.slices[down * SIZE * SIZE :][: SIZE * SIZE]
    ]


def _last(count: int, shown: int) -> int:
    return max(count - 1, 0) // shown


def _widest(state: SurfaceState, part: str) -> int:
    return max((len(getattr(strip, part)) for strip in state.project.strips), default=0)


PAGES = {
    "steps": Page(
        _steps,
        lambda s: (_last(s.project.bar.pages.last, 2), _last(len([*s.project.sounds()]), _HALF)),
    ),
    "patterns": Page(
        _patterns,
        lambda s: (_last(_widest(s, "patterns"), SIZE), _last(len(s.project.strips), SIZE)),
    ),
    "mutes": Page(
        _mutes,
        lambda s: (_last(_widest(s, "sounds"), SIZE - 2), _last(len(s.project.strips), SIZE)),
    ),
    "keys": Page(_keys, lambda s: (4, 0)),
    "slices": Page(_slices, lambda s: (0, _last(len(s.project.song.slices), SIZE * SIZE))),
}
