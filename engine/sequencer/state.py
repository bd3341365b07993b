"""A snapshot of the sequencer, which is all that other threads know of it."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.model.pattern import Pattern, Register
from engine.model.project import Strip
from engine.model.sound import Sound
from engine.sequencer.clock import Bars, Clock
from engine.sequencer.song_player import Turn
from engine.sequencer.strip_player import StripPlayer


class StripPlay(NamedTuple):
    strip: Strip
    pattern: Pattern  # the one that is playing
    origin: int  # the tick on which that started
    switch_at: int | None  # and the one on which the strip's current pattern takes over
    registers: Mapping[str, Register]  # by sound id, for the sounds that have one

    @classmethod
    def of(cls, player: StripPlayer) -> "StripPlay":
        registers = {key: head.register for key, head in player.playheads.items() if head.register}
        return cls(player.strip, player.pattern, player.origin, player.switch_at, registers)


class SequencerState(NamedTuple):
    """As it stands at the look-ahead point. Ticks are the music's."""

    playing: bool
    position: int
    shift: int  # added to a tick, it gives the place in the arrangement
    bars: Bars
    bar_shift: int  # added to a bar's number, it gives that in the arrangement
    waiting: int  # the ticks that are left of a count-in
    stopped_at: float  # an instant
    fill: range  # as a player has asked for it
    filling: bool  # whoever has asked
    bpm: float
    overlaid: bool  # the timeline or a leader may be setting the tempo
    following: bool  # another's clock
    lag: float  # ticks behind that
    slice: str | None
    slice_start: int
    turn: Turn | None  # the next change of slice, while a song plays
    strips: Mapping[str, StripPlay]  # by id; on the timeline, some play nothing
    held_mutes: Mapping[tuple[str, str], bool]  # how each still sounds, by scope and id
    chord: str  # its name as it sounds, if there is one
    transpose: int
    preview: Sound | None
    clock: Clock  # a copy
    zero: int  # the clock's tick at the music's tick 0
    pulse_origin: int  # and at pulse 0 of MIDI clock

    def tick_at(self, instant: float) -> int:
        """The tick at an instant near the present. In a count-in it is early."""
        return self.clock.tick(instant) - self.zero

    def travelled(self, instant: float) -> float:
        """Like `tick_at`, but it runs straight on when the timeline loops."""
        return self.clock.exact_tick(instant) - self.pulse_origin
