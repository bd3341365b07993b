"""Tracks one looper channel's actual and requested state, and lands each change on its line."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable

from engine.looper.timing import SLACK, Timing, ticks_of
from engine.model.looper import LONGEST_TAKE, MAX_TAKES, SHORTEST_LOOP, Channel, Scene, Take
from engine.sequencer import looping
from engine.sequencer.clock import BEAT, next_multiple
from engine.sequencer.looping import ChannelState, StartTake, Taken

Report = Callable[[Taken], None]


class ChannelPlayer(ABC):
    """A subclass makes the sound and the recordings. All of it belongs to the scheduler."""

    def __init__(
        self, channel: Channel, timing: Timing, report: Report, faults: deque[str]
    ) -> None:
        self.channel = self._adopted = channel  # the first has the takes that are yet to be heard
        self.scene = channel.current  # the one that is playing, which may have been removed
        self.paused = self.scene.paused
        self.origin: int | None = None  # a tick on which the loop starts, while it runs
        self.armed: StartTake | None = None  # the take that is asked for
        self.taking: StartTake | None = None  # and the one in progress
        self._timing, self._report, self._faults = timing, report, faults
        self._unheard: list[Taken] = []
        self._places: dict[int, int] = {}
        self._due: int | None = None
        self._landed = 0  # the tick of the last change
        self._began, self._began_at = 0, 0.0  # the tick and the instant at which the take did
        self._closes: int | None = None  # where a take of a set length does

    @property
    def length(self) -> int:
        """In ticks; 0 until the first take closes."""
        return ticks_of(self.scene.beats) if self.scene.takes else 0

    @property
    def lead(self) -> int:
        """Frames ahead of its tick at which a change must be made."""
        return 0

    @abstractmethod
    def _sound(self, tick: int) -> None:
        """Makes what is heard from a tick on agree with the scene and its origin."""

    @abstractmethod
    def _next_cue(self) -> float:
        """The instant at which `_cue` is needed."""

    @abstractmethod
    def _cue(self) -> None: ...

    @abstractmethod
    def _begin(self, order: StartTake, tick: int) -> None: ...

    @abstractmethod
    def _end(self, tick: int, length: int) -> Take | None:
        """Records up to a tick, for a loop of some length. None if nothing was played."""

    @abstractmethod
    def _so_far(self, tick: int, length: int) -> Take | None:
        """What `_end` would give. It changes nothing."""

    @abstractmethod
    def _drop(self) -> None: ...

    def adopt(self, channel: Channel) -> None:
        """What a scene holds changes at once. Which scene plays, and whether, has to wait."""
        self._adopted = channel
        for taken in self._unheard:
            channel = taken.added_to(channel)
        old, length, self.channel = self.scene, self.length, channel
        self.scene = channel.scene_with_id(old.id) or old
        self._places = {s.id: self._places[s.id] for s in channel.scenes if self._has_place(s)}
        if (self.length, self.scene.start) != (length, old.start):
            self._run(None)
        if self.taking and (self.length != length or not channel.number_of(old.id)):
            self.drop_take()
        self._sound(self._soonest())
        self.plan()

    def heard(self, taken: Taken) -> None:
        """The session's project has the take, or has had its chance to."""
        self._unheard = [other for other in self._unheard if other is not taken]
        self.adopt(self._adopted)

    def arm(self, order: StartTake | None) -> None:
        self.armed = order
        self.plan()

    def drop_take(self) -> None:
        if self.taking:
            self._drop()
        self.armed = self.taking = self._closes = None
        self._sound(self._soonest())
        self.plan()

    def close_now(self) -> None:
        """Keeps the take as a stop would, but plays on."""
        self._cut_take(self._timing.now)
        self.drop_take()

    def start_over(self) -> None:
        """It belongs to another project now, which has a channel of the same name."""
        self._unheard = []
        self.drop_take()
        self.adopt(self._adopted)
        self.cut(self._timing.now)

    def retire(self) -> None:
        """Its channel has been removed."""
        self.scene, self.origin = Scene(), None
        self.channel = self.channel.but(scene=self.scene.id, scenes=(self.scene,), monitor=False)
        self.drop_take()

    def cut(self, tick: int) -> None:
        """The music is stopping or jumping."""
        self._cut_take(tick)
        self.origin, self._due, self._places, self._landed = None, None, {}, 0
        self._sound(tick)

    def seat(self) -> None:
        """Takes what is asked for without waiting, in step with the music."""
        if not self.taking and (self.origin is None or self._is_moving()):
            self.scene = self.channel.current
            self.paused = self.scene.paused
            self._run(None)
            self._sound(self._soonest())
        self.plan()

    def plan(self) -> None:
        if self.armed and self.armed is not self.taking and self.armed.scene != self.channel.scene:
            self.armed = None
        if not self._timing.playing:
            self.scene, self.paused = self.channel.current, self.channel.current.paused
        if not (self._timing.playing and (self._is_moving() or self.armed is not self.taking)):
            self._due = None
        elif self._due is None:
            first = self.taking and not self.length
            earliest = self._began + ticks_of(SHORTEST_LOOP) if first else self._landed
            self._due = self._timing.line(self.channel.quantize, earliest)

    def next_instant(self) -> float:
        """When `step` is needed."""
        return min(self._next_landing(), self._next_cue(), self._time_limit())

    def is_due(self) -> bool:
        return self._next_landing() <= self._timing.instant + SLACK

    def step(self) -> None:
        landing, cue = self._next_landing(), self._next_cue()
        if self._time_limit() < min(landing, cue):
            self.close_when_full(f"{LONGEST_TAKE // 60} minutes")
        elif landing <= cue:
            self._land()
        else:
            self._cue()

    def close_when_full(self, limit: str) -> None:
        self._faults.append(f"{self.channel.name} closes its take at the limit of {limit}")
        self.armed = None
        self._due = self._timing.next_line(self.channel.quantize, self._soonest())

    def state(self) -> ChannelState:
        """A snapshot for other threads."""
        asked, zero, origin = self.channel.current, self._timing.zero, self.origin
        taking, armed, due = self.taking, self.armed, self._landing()
        filled = bool(asked.takes) or bool(taking and taking.scene == asked.id)
        recording = bool(armed and armed.scene == asked.id and not asked.paused)
        if armed is taking and due is not None and due == self._closes:
            recording = False
        dubbing = bool(asked.takes) if armed is taking else filled
        return ChannelState(
            self.scene.id,
            _state(bool(taking), bool(self.scene.takes), self.paused),
            _state(recording, dubbing if recording else filled, asked.paused),
            None if due is None else due - zero,
            (self._began if origin is None else origin) - zero,
            dict(self._places),
        )

    def draft(self) -> Taken | None:
        """For other threads: the take in progress, as a stop would leave it."""
        tick = self._timing.now
        length = self._length_if_cut(tick)
        take = self._so_far(tick, length) if tick > self._began else None
        return self._taken(take, length) if take else None

    def _cut_take(self, tick: int) -> None:
        """A take is kept, in a loop of whole bars as usual."""
        if self.taking and tick > self._began:
            self._close(tick, self._length_if_cut(tick))
        elif self.taking:  # it had yet to hear anything, so it starts over
            self._drop()
            self.taking = self._closes = None

    def _length_if_cut(self, tick: int) -> int:
        grid, played = self._timing.grid(self.channel.quantize, self._began), tick - self._began
        overran = played > grid and played % grid < grid // 4  # the stop was meant for a line
        length = played - played % grid if overran else next_multiple(played, grid)
        return self.length or max(length, ticks_of(SHORTEST_LOOP))

    def _taken(self, take: Take, length: int) -> Taken:
        # A loop of whole beats or bars keeps its place against the patterns. A free one starts at
        # its top.
        is_whole = length % BEAT == 0 or length % self._timing.grid("bar", self._began) == 0
        start = (self._began - self._timing.home) % length * is_whole / BEAT
        beats = self.scene.beats if self.length else length / BEAT
        return Taken(self.channel.id, self.scene.id, take, beats, start)

    def _has_place(self, scene: Scene) -> bool:
        return bool(scene.takes) and scene.id in self._places

    def _is_moving(self) -> bool:
        asked = self.channel.current
        return (asked.id, asked.paused) != (self.scene.id, self.paused)

    def _soonest(self) -> int:
        return max(self._timing.now, self._timing.since, self._landed)

    def _landing(self) -> int | None:
        due, closes = self._due, self._closes
        return due if closes is None else closes if due is None else min(due, closes)

    def _next_landing(self) -> float:
        tick = self._landing()
        return math.inf if tick is None else self._timing.instant_of(tick) - self.lead

    def _time_limit(self) -> float:
        if not self.taking or self.length or self._due is not None:
            return math.inf
        return self._began_at + LONGEST_TAKE * self._timing.rate

    def _land(self) -> None:
        tick = self._landing()
        assert tick is not None
        asked_for, self._landed = tick == self._due, tick
        if self.taking:
            self._close(tick, self.length or tick - self._began)
        if asked_for and self._is_moving():
            self._move(tick)
        if asked_for and self.armed and self.armed.scene == self.scene.id and not self.paused:
            self._start(self.armed, tick)
        if asked_for:
            self.armed, self._due = self.taking, None
        self._sound(tick)

    def _move(self, tick: int) -> None:
        if self.origin is not None:
            self._places[self.scene.id] = (tick - self.origin) % self.length
        self.scene = self.channel.current
        self.paused = self.scene.paused
        origins = {"place": tick - self._places.get(self.scene.id, 0), "top": tick, "sync": None}
        self._run(origins[self.channel.resume])

    def _run(self, origin: int | None) -> None:
        """With no origin, the loop starts where its scene says."""
        if origin is None:
            origin = self._timing.home + ticks_of(self.scene.start)
        running = self._timing.playing and self.length and not self.paused
        self.origin = origin if running else None

    def _start(self, order: StartTake, tick: int) -> None:
        if len(self.scene.takes) < MAX_TAKES:
            self.taking, self._began, self._began_at = order, tick, self._timing.instant_of(tick)
            bars = None if self.length else self.channel.bars
            self._closes = bars and self._timing.bars_later(tick, bars)
            self._begin(order, tick)

    def _close(self, tick: int, length: int) -> None:
        first, take = not self.length, self._end(tick, length)
        self.armed = None if self.armed is self.taking else self.armed
        self.taking = self._closes = None
        if take is None:
            return
        taken = self._taken(take, length)
        self._unheard.append(taken)
        self._report(taken)
        self.channel = taken.added_to(self.channel)
        self.scene = self.channel.scene_with_id(self.scene.id) or self.scene
        if first:
            self._run(self._began)


def _state(recording: bool, filled: bool, paused: bool) -> str:
    if recording:
        return looping.OVERDUB if filled else looping.RECORD
    return looping.IDLE if not filled else looping.PAUSED if paused else looping.LOOPING
