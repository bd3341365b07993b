"""Slows the meters on a slow link, to leave bandwidth for the playheads."""

from dataclasses import replace

import msgspec

from engine.protocol.messages import SILENT, PlayState
from engine.sequencer.clock import BEAT
from tui.views.state import ViewState

_EVERY = BEAT // 2  # ticks


class SlowMeters:
    """While the music plays, each meter moves twice a beat, to its highest level since the last
    move."""

    def __init__(self) -> None:
        self._period = -1
        self._shown = self._highest = PlayState()

    def steadied(self, state: ViewState) -> ViewState:
        play, high = state.play, self._highest
        self._highest = PlayState(
            peak=(max(play.peak[0], high.peak[0]), max(play.peak[1], high.peak[1])),
            peaks={key: max(db, high.peaks.get(key, SILENT)) for key, db in play.peaks.items()},
            load=play.load,
        )
        if not state.info.playing or play.tick // _EVERY != self._period:
            self._period = play.tick // _EVERY
            self._shown, self._highest = self._highest if state.info.playing else play, PlayState()
        held = {name: getattr(self._shown, name) for name in ("peak", "peaks", "load")}
        return replace(state, play=msgspec.structs.replace(play, **held))
