"""The looper. It advances the sequencer, and stops wherever a channel has something to do."""

import math
from collections import deque
from typing import Any

from engine.looper.audio_player import AudioPlayer
from engine.looper.channel_player import ChannelPlayer
from engine.looper.loaded_takes import LoadedTakes
from engine.looper.midi_player import MidiPlayer
from engine.looper.ports import LooperPorts
from engine.looper.sources import Frames
from engine.looper.timing import SLACK, Timing
from engine.model.looper import AUDIO, Channel
from engine.sequencer import cues
from engine.sequencer.events import Timed
from engine.sequencer.looping import EndTake, StartTake, Taken
from engine.sequencer.sequencer import Sequencer

_JUST = 2 * SLACK  # frames: past a moment, and well short of the next tick


class Looper:
    def __init__(self, sequencer: Sequencer, mixer: Any) -> None:
        self.timing, self.takes_loaded = Timing(sequencer, mixer.rate), LoadedTakes()
        self.ports = LooperPorts(mixer, self.timing.fade)
        self.players: dict[
            str, ChannelPlayer
        ] = {}  # by channel id; replaced whole, for other threads' sake
        self.audio: list[AudioPlayer] = []  # with those of removed channels, until they are silent
        self.reports: deque[Taken] = deque()
        self.faults: deque[str] = deque(maxlen=64)
        self._sequencer = sequencer
        self._channels: tuple[Channel, ...] = ()
        self._outbox = self.reports

    @property
    def idle(self) -> bool:
        """With the music stopped: whether it can do without blocks. An input is timed by them."""
        return not (self.ports.input or any(player.is_busy() for player in self.audio))

    def divert(self) -> deque[Taken]:
        """The session is moving to another project ahead of the music. Until the music follows,
        the takes that close are put here, and are not reported."""
        self._outbox = diverted = deque[Taken]()
        return diverted

    def take(self, cue: cues.Cue) -> None:
        """Passes a cue on to the sequencer, and acts on it."""
        if isinstance(cue, StartTake | EndTake | Taken):
            self._take_own(cue)
            return
        if isinstance(cue, cues.Locate) or (isinstance(cue, cues.Play) and not cue.on):
            self._cut(self.timing.now, disarm=isinstance(cue, cues.Play))
        self._sequencer.take(cue)
        if isinstance(cue, cues.SetProject):
            self._adopt(cue.project.channels)
        elif isinstance(cue, cues.Gesture | cues.Hit | cues.Panic):
            for player in self.players.values():
                if isinstance(player, MidiPlayer):
                    player.listen(cue)
        elif isinstance(cue, cues.SwitchNow):
            if cue.realign:  # another project
                self._outbox = self.reports
            for player in self.players.values():
                if cue.realign:
                    player.start_over()
                player.seat()
        self._follow_transport()

    def advance(self, until: float, events: list[Timed]) -> None:
        """Like the sequencer's, but it adds to a list."""
        sequencer = self._sequencer
        while self.players:
            dues = {player: player.next_instant() for player in self.players.values()}
            due = min(dues.values())
            # An arrangement's next move may change the tempo or end the music, so it goes first.
            move = math.inf if sequencer.project.mode == "pattern" else sequencer.horizon
            if move <= due + SLACK and move + _JUST < until:
                self._run_to(move + _JUST, events)
            elif due >= until - SLACK:
                break
            elif self._run_to(due, events):
                for player, own in dues.items():  # those on one grid are all due together
                    if own == due:
                        self._step(player)
        self._run_to(until, events)

    def settle(self) -> None:
        """Lands whatever the last cues have asked for this very moment."""
        for player in self.players.values():
            if player.is_due():
                self._step(player)

    def feed(self, size: int) -> bool:
        """Makes a block for the strips. Returns whether the mixer may need telling of one first."""
        self.ports.begin(size)
        for player in self.audio:
            player.feed()
        return self.ports.is_new()

    def listen(self, out: Frames) -> None:
        """The block has been mixed."""
        self.ports.listen(out)
        for player in self.audio:
            player.record()
        gone = (
            d for d in self.audio if self.players.get(d.channel.id) is not d and not d.is_busy()
        )
        if deck_gone := next(gone, None):
            self.audio = [player for player in self.audio if player is not deck_gone]

    def change_mixer(self, mixer: Any) -> None:
        """Takes end with what has come in so far, and all audio has to be loaded again."""
        for player in self.audio:
            player.interrupt()
        self.timing.rate = mixer.rate
        self.ports.connect(mixer, self.timing.fade)
        self.ports.adopt(self._channels)
        self.takes_loaded.loaded = {}
        self.takes_loaded.version += 1

    def _take_own(self, cue: StartTake | EndTake | Taken) -> None:
        if not (player := self.players.get(cue.channel)):
            return
        if isinstance(cue, Taken):
            player.heard(cue)
        elif isinstance(cue, StartTake):
            player.arm(cue)
        elif not cue.keep:
            player.drop_take()
        elif cue.wait:
            player.arm(None)
        else:
            player.close_now()

    def _report(self, taken: Taken) -> None:
        self._outbox.append(taken)

    def _adopt(self, channels: tuple[Channel, ...]) -> None:
        if channels is self._channels:
            return
        old, players = dict(self.players), {}
        known = {channel.id: channel for channel in self._channels}
        self._channels = channels
        self.ports.adopt(channels)
        for channel in channels:
            if channel.id in old and known[channel.id].kind == channel.kind:
                player = players[channel.id] = old.pop(channel.id)
                if channel is not known[channel.id]:
                    player.adopt(channel)
            else:
                players[channel.id] = self._new_deck(channel)
        for player in old.values():
            player.retire()
        self.players = players

    def _new_deck(self, channel: Channel) -> ChannelPlayer:
        shared = channel, self.timing, self._report, self.faults
        if channel.kind == AUDIO:
            self.audio = [*self.audio, AudioPlayer(*shared, self.takes_loaded, self.ports)]
        player = self.audio[-1] if channel.kind == AUDIO else MidiPlayer(*shared)
        player.seat()
        return player

    def _run_to(self, instant: float, events: list[Timed]) -> bool:
        """False if the music came to its end on the way."""
        timing, sequencer = self.timing, self._sequencer
        instant = max(instant, timing.instant)
        events += sequencer.advance(instant)
        timing.instant = instant
        if timing.playing and not sequencer.playing:
            self._cut(sequencer.clock.tick(sequencer.stopped_at), disarm=True)
            events += sequencer.advance(instant)
            return False
        return True

    def _cut(self, tick: int, *, disarm: bool) -> None:
        self.timing.playing = False
        for player in self.players.values():
            player.cut(tick)
            player.arm(None if disarm else player.armed)

    def _follow_transport(self) -> None:
        timing = self.timing
        if self._sequencer.playing and not timing.playing:
            timing.playing, timing.since = True, timing.zero + self._sequencer.position
            for player in self.players.values():
                player.seat()

    def _step(self, player: ChannelPlayer) -> None:
        try:
            player.step()
        except Exception as error:  # unhandled, it would come again in every block
            self.faults.append(f"{player.channel.name} is silent until the next start: {error!r}")
            player.drop_take()
            player.cut(self.timing.now)
