"""Meters for a slow link, where the playheads have first call on the bytes."""

from dataclasses import replace

import msgspec

from engine.protocol.messages import SILENT, PlayState
from engine.sequencer.clock import BEAT
from tui.views.state import Scene

_EVERY = BEAT // 2  # ticks


class SlowMeters:
    """While the music plays, each moves twice a beat, to the highest level since it last did."""

    def __init__(self) -> None:
        self._period = -1
        self._shown = self._highest = PlayState()

    def steadied(self, scene: Scene) -> Scene:
        pulse, high = scene.pulse, self._highest
        self._highest = PlayState(
            peak=(max(pulse.peak[0], high.peak[0]), max(pulse.peak[1], high.peak[1])),
            peaks={key: max(db, high.peaks.get(key, SILENT)) for key, db in pulse.peaks.items()},
            load=pulse.load,
        )
        if not scene.info.playing or pulse.tick // _EVERY != self._period:
            self._period = pulse.tick // _EVERY
            self._shown, self._highest = self._highest if scene.info.playing else pulse, PlayState()
        held = {name: getattr(self._shown, name) for name in ("peak", "peaks", "load")}
        return replace(scene, pulse=msgspec.structs.replace(pulse, **held))
