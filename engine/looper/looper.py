"""The looper on the audio thread. It moves the sequencer on, stopping wherever a deck must act."""

import math
from collections import deque
from typing import Any

from engine.looper.audio_player import AudioDeck
from engine.looper.channel_player import Deck
from engine.looper.loaded_takes import Shelf
from engine.looper.midi_player import MidiDeck
from engine.looper.ports import Patching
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
        self.timing, self.shelf = Timing(sequencer, mixer.rate), Shelf()
        self.patching = Patching(mixer, self.timing.fade)
        self.decks: dict[str, Deck] = {}  # by channel id; replaced whole, for other threads' sake
        self.audio: list[AudioDeck] = []  # with those of removed channels, until they are silent
        self.reports: deque[Taken] = deque()
        self.faults: deque[str] = deque(maxlen=64)
        self._sequencer = sequencer
        self._channels: tuple[Channel, ...] = ()
        self._outbox = self.reports

    @property
    def idle(self) -> bool:
        """With the music stopped: whether it can do without blocks. An input is timed by them."""
        return not (self.patching.input or any(deck.is_busy() for deck in self.audio))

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
        if isinstance(cue, cues.Adopt):
            self._adopt(cue.project.channels)
        elif isinstance(cue, cues.Gesture | cues.Hit | cues.Panic):
            for deck in self.decks.values():
                if isinstance(deck, MidiDeck):
                    deck.listen(cue)
        elif isinstance(cue, cues.SwitchNow):
            if cue.realign:  # another project
                self._outbox = self.reports
            for deck in self.decks.values():
                if cue.realign:
                    deck.start_over()
                deck.seat()
        self._follow_transport()

    def advance(self, until: float, events: list[Timed]) -> None:
        """Like the sequencer's, but it adds to a list."""
        sequencer = self._sequencer
        while self.decks:
            dues = {deck: deck.next_instant() for deck in self.decks.values()}
            due = min(dues.values())
            # An arrangement's next move may change the tempo or end the music, so it goes first.
            move = math.inf if sequencer.project.mode == "pattern" else sequencer.horizon
            if move <= due + SLACK and move + _JUST < until:
                self._run_to(move + _JUST, events)
            elif due >= until - SLACK:
                break
            elif self._run_to(due, events):
                for deck, own in dues.items():  # those on one grid are all due together
                    if own == due:
                        self._step(deck)
        self._run_to(until, events)

    def settle(self) -> None:
        """Lands whatever the last cues have asked for this very moment."""
        for deck in self.decks.values():
            if deck.is_due():
                self._step(deck)

    def feed(self, size: int) -> bool:
        """Makes a block for the strips. Returns whether the mixer may need telling of one first."""
        self.patching.begin(size)
        for deck in self.audio:
            deck.feed()
        return self.patching.is_new()

    def listen(self, out: Frames) -> None:
        """The block has been mixed."""
        self.patching.listen(out)
        for deck in self.audio:
            deck.record()
        gone = (d for d in self.audio if self.decks.get(d.channel.id) is not d and not d.is_busy())
        if deck_gone := next(gone, None):
            self.audio = [deck for deck in self.audio if deck is not deck_gone]

    def change_mixer(self, mixer: Any) -> None:
        """Takes end with what has come in so far, and all audio has to be loaded again."""
        for deck in self.audio:
            deck.interrupt()
        self.timing.rate = mixer.rate
        self.patching.connect(mixer, self.timing.fade)
        self.patching.adopt(self._channels)
        self.shelf.loaded = {}
        self.shelf.version += 1

    def _take_own(self, cue: StartTake | EndTake | Taken) -> None:
        if not (deck := self.decks.get(cue.channel)):
            return
        if isinstance(cue, Taken):
            deck.heard(cue)
        elif isinstance(cue, StartTake):
            deck.arm(cue)
        elif not cue.keep:
            deck.drop_take()
        elif cue.wait:
            deck.arm(None)
        else:
            deck.close_now()

    def _report(self, taken: Taken) -> None:
        self._outbox.append(taken)

    def _adopt(self, channels: tuple[Channel, ...]) -> None:
        if channels is self._channels:
            return
        old, decks = dict(self.decks), {}
        known = {channel.id: channel for channel in self._channels}
        self._channels = channels
        self.patching.adopt(channels)
        for channel in channels:
            if channel.id in old and known[channel.id].kind == channel.kind:
                deck = decks[channel.id] = old.pop(channel.id)
                if channel is not known[channel.id]:
                    deck.adopt(channel)
            else:
                decks[channel.id] = self._new_deck(channel)
        for deck in old.values():
            deck.retire()
        self.decks = decks

    def _new_deck(self, channel: Channel) -> Deck:
        shared = channel, self.timing, self._report, self.faults
        if channel.kind == AUDIO:
            self.audio = [*self.audio, AudioDeck(*shared, self.shelf, self.patching)]
        deck = self.audio[-1] if channel.kind == AUDIO else MidiDeck(*shared)
        deck.seat()
        return deck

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
        for deck in self.decks.values():
            deck.cut(tick)
            deck.arm(None if disarm else deck.armed)

    def _follow_transport(self) -> None:
        timing = self.timing
        if self._sequencer.playing and not timing.playing:
            timing.playing, timing.since = True, timing.zero + self._sequencer.position
            for deck in self.decks.values():
                deck.seat()

    def _step(self, deck: Deck) -> None:
        try:
            deck.step()
        except Exception as error:  # unhandled, it would come again in every block
            self.faults.append(f"{deck.channel.name} is silent until the next start: {error!r}")
            deck.drop_take()
            deck.cut(self.timing.now)
