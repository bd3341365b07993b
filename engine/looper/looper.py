"""The looper. It advances the sequencer, and stops wherever a channel has something to do."""

import math
import threading
from collections import deque

from engine.looper.audio_player import AudioPlayer
from engine.looper.channel_player import ChannelPlayer
from engine.looper.loaded_takes import LoadedTakes
from engine.looper.midi_player import MidiPlayer
from engine.looper.ports import LooperPorts, MixerTiming
from engine.looper.timing import SLACK, Timing
from engine.model.looper import AUDIO, Channel
from engine.sequencer import cues
from engine.sequencer.clock import frame_at
from engine.sequencer.events import Timed
from engine.sequencer.loop_events import RecordUntil
from engine.sequencer.looping import EndTake, StartTake, Taken
from engine.sequencer.sequencer import Sequencer

_WHOLE = 10  # seconds after its end by which a recorder has given up on its input
_JUST = 2 * SLACK  # frames: past a moment, and well short of the next tick


class Looper:
    def __init__(self, sequencer: Sequencer, mixer: MixerTiming) -> None:
        self.lock = threading.RLock()  # the scheduler's; other threads hold it to look in
        self.timing, self.takes_loaded = Timing(sequencer, mixer.rate), LoadedTakes()
        self.ports = LooperPorts(mixer, sequencer.emit)
        self.players: dict[str, ChannelPlayer] = {}  # by channel id
        self.audio: list[AudioPlayer] = []  # with removed channels', until their takes are whole
        self.reports: deque[Taken] = deque()
        self.faults: deque[str] = deque(maxlen=64)
        self._sequencer = sequencer
        self._channels: tuple[Channel, ...] = ()
        self._outbox = self.reports

    @property
    def is_recording(self) -> bool:
        return any(player.is_recording for player in self.audio)

    @property
    def idle(self) -> bool:
        """With the music stopped: whether it has nothing to do until a cue comes."""
        return not self.is_recording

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
        self.collect()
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

    def collect(self) -> None:
        """Takes note of what the callback and the loaders have finished."""
        for player in self.audio:
            player.collect()
        if len(self.audio) > sum(isinstance(each, AudioPlayer) for each in self.players.values()):
            present = self.players.values()
            self.audio = [each for each in self.audio if each in present or each.is_recording]

    def catch_up(self) -> None:
        """Has every recorder take all that has come in, where it would stay some way behind."""
        self.ports.send(RecordUntil(frame_at(self.timing.instant)))

    def end_takes(self) -> None:
        """Before a change of mixer. Takes end with what has come in so far."""
        for player in self.audio:
            player.end_take()
        self.ports.send(RecordUntil(frame_at(self.timing.instant) + _WHOLE * self.timing.rate))

    def change_mixer(self, mixer: MixerTiming) -> None:
        """All audio has to be loaded again, at the new rate."""
        self.timing.rate = mixer.rate
        self.ports.connect(mixer)
        self.ports.adopt(self._channels)
        for player in self.audio:
            player.restart()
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
                players[channel.id] = self._new_player(channel)
        for player in old.values():
            player.retire()
        self.players = players

    def _new_player(self, channel: Channel) -> ChannelPlayer:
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
            timing.playing, timing.started = True, timing.now
            timing.since = timing.zero + self._sequencer.position
            for player in self.players.values():
                player.seat()

    def _step(self, player: ChannelPlayer) -> None:
        try:
            player.step()
        except Exception as error:  # unhandled, it would come again at every advance
            self.faults.append(f"{player.channel.name} is silent until the next start: {error!r}")
            player.drop_take()
            player.cut(self.timing.now)
