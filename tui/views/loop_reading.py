"""What the Looper view shows of a channel, from the project and the rig's play state."""

import math
from dataclasses import dataclass

from engine.model import looper
from engine.model.bars.metre import Metre
from engine.model.looper import AUDIO, Channel
from engine.sequencer import looping
from engine.sequencer.clock import BEAT
from engine.sequencer.looping import RECORDING, ChannelState
from tui.painters import figures
from tui.painters.figures import Figure
from tui.views.state import ViewState
from tui.wording import counted

_VERBS = {
    looping.IDLE: "go",
    looping.RECORD: "rec",
    looping.OVERDUB: "dub",
    looping.LOOPING: "play",
    looping.PAUSED: "stop",
}
_MOST_ROLLS = 512
_rolls: dict[int, tuple[object, Figure]] = {}  # by the identity of a scene's takes, which it holds
# By channel: a scene's id, and the outline of its take as recorded, shown until the take's file is
# ready.
_closing: dict[str, tuple[int, bytes]] = {}


def size_of(beats: float, bar: Metre) -> str:
    """Short enough for a scene's box: in bars, or else in the metre's beats."""
    if beats % bar.beats:
        return counted(beats / bar.beats * bar.pulses, "beat")
    return counted(beats // bar.beats, "bar")


@dataclass(frozen=True)
class ChannelReading:
    view_state: ViewState
    channel: Channel
    live: ChannelState

    @classmethod
    def of(cls, state: ViewState, channel: Channel) -> "ChannelReading":
        resting = _resting(channel.current)
        live = state.play.looper.channels.get(channel.id)
        return cls(state, channel, live or ChannelState(channel.scene, resting, resting))

    def is_active(self, own: looper.Scene) -> bool:
        return own.id == self.live.scene

    def state(self, own: looper.Scene) -> str:
        return self.live.state if self.is_active(own) else _resting(own)

    def waits(self, own: looper.Scene) -> str:
        """What a scene is waiting for, and for how many beats, such as `rec in 3`."""
        live = self.live
        if own.id != self.channel.scene:
            return ""
        if live.due is None:
            return (
                "rec at start" if live.coming in RECORDING and live.state not in RECORDING else ""
            )
        return f"{_VERBS[live.coming]} in {self.view_state.beats_until(live.due)}"

    def beats(self, own: looper.Scene) -> float:
        """A scene's length in beats; during its first take, that of the bars begun so far."""
        if self.state(own) != looping.RECORD:
            return own.beats
        bar = self.view_state.bar.beats
        return bar * (self.channel.bars or math.floor(self._elapsed / bar) + 1)

    def place(self, own: looper.Scene) -> float | None:
        """A scene's play position, in beats."""
        state = self.state(own)
        if state == looping.RECORD:
            return self._elapsed
        if not own.takes or not self.view_state.info.playing:
            return None
        if self.is_active(own) and state != looping.PAUSED:
            return (self.view_state.play.tick - self.live.origin) / BEAT % own.beats
        return self.live.places[own.id] / BEAT if own.id in self.live.places else None

    def cells(self, own: looper.Scene, width: int) -> int | None:
        place = self.place(own)
        return None if place is None else min(int(place / self.beats(own) * width), width - 1)

    def figure(self, own: looper.Scene) -> Figure:
        state, live, beats = self.state(own), self.live, self.beats(own)
        if self.channel.kind == AUDIO:
            known = self.view_state.info.looper.outlines
            outlines = [known.get(take.path, b"") for take in own.takes]
            if state in RECORDING and live.outline:
                _closing[self.channel.id] = own.id, live.outline
            elif outlines and not outlines[-1]:
                scene_id, outline = _closing.get(self.channel.id, (-1, b""))
                outlines[-1] = outline * (scene_id == own.id)
            figure = figures.of_audio((*outlines, live.outline * (state in RECORDING)))
            if state == looping.RECORD and self._elapsed:
                return figure + (0,) * min(round(len(figure) * (beats / self._elapsed - 1)), 9999)
            return figure
        played = (each for take in own.takes for each in take.played)
        if state in RECORDING:
            sketched = figures.of_notes(live.sketch, beats)
            return figures.of_notes((*played, *live.sketch), beats) if own.takes else sketched
        if id(own.takes) not in _rolls:
            if len(_rolls) >= _MOST_ROLLS:
                _rolls.clear()
            _rolls[id(own.takes)] = own.takes, figures.of_notes(played, beats)
        return _rolls[id(own.takes)][1]

    @property
    def _elapsed(self) -> float:
        return max(self.view_state.play.tick - self.live.origin, 0) / BEAT


def _resting(own: looper.Scene) -> str:
    return looping.IDLE if not own.takes else looping.PAUSED if own.paused else looping.LOOPING
