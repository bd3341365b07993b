"""Plays a project as time passes. It moves only when the scheduler advances it.

The project passes through three forms here. `base` is what the session asked for, with any slices
that it has yet to hear of. `project` has the timeline's snapshots, and the automation that Python
reads, laid over that. The mixer gets it with the live overrides on top.
"""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from copy import copy

from engine.model.project import Project
from engine.model.targets import Target
from engine.sequencer.bar_keeper import BarKeeper
from engine.sequencer.clock import BEAT, STEP, Bars, Clock, frame_at, next_multiple
from engine.sequencer.clock_follower import ClockFollower
from engine.sequencer.clock_pulses import ClockPulses
from engine.sequencer.event_output import EventOutput
from engine.sequencer.events import Event, Segment, Timed
from engine.sequencer.live_notes import LiveNotes
from engine.sequencer.overrides import Overrides
from engine.sequencer.processors.chain import ProcessorChain
from engine.sequencer.processors.harmony_finder import HarmonyFinder
from engine.sequencer.processors.interface import Harmony, Moment
from engine.sequencer.queue import BY_HAND, NoteQueue
from engine.sequencer.rack import Rack
from engine.sequencer.reports import Ended, Report
from engine.sequencer.song_player import SongPlayer
from engine.sequencer.state import SequencerState, StripPlay
from engine.sequencer.stepper import Stepper
from engine.sequencer.strip_player import StripPlayer
from engine.sequencer.timeline.player import TimelinePlayer, loop_of

# Ticks before a slice at which the strips are shown it. The slowest step can be nudged a beat
# early; the half step more puts that work in a block that has no notes.
_NOTICE = BEAT + STEP // 2
_MOST_FAILURES = 8  # since the last cue; then the music stops


class Transport:
    def __init__(self, rate: int, *, ramps: bool = False) -> None:
        """With `ramps`, automation is sent as ramps wherever the mixer can run those."""
        self.base = self.project = Project()
        self.playing = False
        self.metronome = False
        self.once = False  # play an arrangement to its end, whatever loops it has
        self.position = 0  # the first tick of the music that is still to be played
        self.stopped_at = 0.0  # the instant
        self.reports: deque[Report] = deque()
        # The clocks run on while the music is stopped, so that notes played by hand still end.
        self.clock = Clock(rate, self.project.bpm)
        self.quarter_notes = Clock(rate, self.project.bpm)  # it ignores the play speed
        self._queue, self._output = NoteQueue(), EventOutput(self.project)
        self.faults = self._output.faults
        self._bars = bars = BarKeeper()
        self._planned_on = bars.lines
        self.rack, self.overrides, self.song_player = Rack(bars), Overrides(bars), SongPlayer(bars)
        self.timeline = TimelinePlayer(self._queue, self._output, bars, rate, ramps=ramps)
        self._stepper = Stepper(self._queue, self.overrides, self._output)
        self.clock_follower = ClockFollower(rate)
        self._harmonies = HarmonyFinder(bars, self.song_player, self.timeline.overlays)
        self._processors = ProcessorChain(self._output, self._moment_at)
        self._live_notes, self._pulses = LiveNotes(), ClockPulses()
        self._ramps: Mapping[Target, Segment] = {}
        self._instant = 0.0
        self._due: float = math.inf  # the next tick of the music on which anything is decided
        self._failures = 0

    @property
    def fill(self) -> range:
        return self._stepper.fill

    @property
    def bars(self) -> Bars:
        return self._bars.lines

    @property
    def zero(self) -> int:
        """The clock's tick at the music's tick 0."""
        return self._queue.zero

    @property
    def strips(self) -> dict[str, StripPlayer]:
        """What each strip is playing. On the timeline, some play nothing."""
        return {player.strip.id: player for player in self._players()}

    @property
    def shift(self) -> int:
        """Added to a tick of the music, it gives the place in the arrangement."""
        return self.song_player.shift if self.project.mode == "song" else 0

    @property
    def horizon(self) -> float:
        """The instant until which the tempo cannot change by itself."""
        return self.clock.instant(self._due + self._queue.zero)

    @property
    def next_instant(self) -> float:
        """When `advance` next has anything to do, unless a cue comes or a leader steers."""
        return self.clock.instant(self._next_tick())

    @property
    def waiting(self) -> int:
        """The ticks that are left of a count-in."""
        return max((self._pulses.starts or 0) - self.clock.tick(self._instant), 0)

    @property
    def idle(self) -> bool:
        """Whether nothing will happen until a cue comes."""
        waiting = min(self._queue.due, self._pulses.due, self._processors.due) < math.inf
        return not (self.playing or waiting or self.clock_follower.leader)

    def state(self) -> SequencerState:
        song, in_song = self.song_player, self.playing and self.project.mode == "song"
        transpose, chord = self._harmony_at(self.position)
        return SequencerState(
            playing=self.playing,
            position=self.position,
            shift=self.shift,
            bars=self.bars,
            bar_shift=song.bar_shift * (self.project.mode == "song"),
            waiting=self.waiting,
            stopped_at=self.stopped_at,
            fill=self.fill,
            filling=self.position in self._stepper.fill_at(self.project, self.position),
            bpm=self.project.bpm,
            overlaid=self.project is not self.base,
            following=self.clock_follower.leader is not None,
            lag=self.clock_follower.lag,
            slice=song.slice,
            slice_start=song.start,
            turn=song.turn if in_song else None,
            strips={player.strip.id: StripPlay.of(player) for player in self._players()},
            held_mutes=dict(self.overrides.mutes),
            chord=chord.name(self.project.tuning, transpose) if chord else "",
            transpose=transpose,
            preview=self.overrides.preview,
            clock=copy(self.clock),
            zero=self._queue.zero,
            pulse_origin=self._pulses.origin,
        )

    def change_rate(self, rate: int) -> None:
        """Goes on from the same frame and tick, for a new mixer."""
        self.clock.set_rate(rate, self._instant)
        self.quarter_notes.set_rate(rate, self._instant)
        self.timeline.rate = self.clock_follower.rate = rate
        self._output.repeat(self._instant, self.clock)

    def tick_at(self, instant: float) -> int:
        """The tick of the music at an instant near the present. In a count-in it is early."""
        return self.clock.tick(instant) - self._queue.zero

    def travelled(self, instant: float) -> float:
        """Like `tick_at`, but it runs straight on when the timeline loops."""
        return self.clock.exact_tick(instant) - self._pulses.origin

    def advance(self, until: float) -> list[Timed]:
        """Everything that happens before an instant, and has not been handed out yet."""
        queue, pulses = self._queue, self._pulses
        self._steer(until - self._instant)
        while (due := self._next_tick()) < (end := self.clock.tick(until)):
            if due == self._due + queue.zero:
                try:
                    self._decide(int(self._due))
                except Exception as error:  # unhandled, it would come again at every advance
                    self._recover(error)
                continue
            instant = max(self.clock.instant(due), self._instant)
            if due == pulses.due:
                self._output.send(instant, *pulses.pop())
            elif due == queue.due:
                self._processors.send(instant, int(due), queue.pop())
            else:
                self._processors.play(instant)
                if self.playing and self.timeline.overlays.waits_for_notes:
                    self._due = min(self._due, self._processors.due - queue.zero)
        self._instant = max(self._instant, until)
        if self.playing:
            self.position = max(self.position, end - queue.zero)
        return self._output.drain()

    def emit(self, event: Event) -> None:
        """Adds an event from outside to those of the present instant."""
        self._output.send(self._instant, event)

    def drain(self) -> list[Timed]:
        """The events that cues have caused, with no time passing."""
        return self._output.drain()

    def _next_tick(self) -> float:
        """Of the clock."""
        queue = self._queue
        return min(self._due + queue.zero, self._pulses.due, queue.due, self._processors.due)

    def _moment_at(self, tick: int) -> Moment:
        return Moment(
            tick, self._queue.zero, self.playing, self.project, self.bars, self._harmony_at
        )

    def _harmony_at(self, tick: int) -> Harmony:
        """Until the music runs, it is that of the place where it will start."""
        waits = not self.playing or tick + self._queue.zero < (self._pulses.starts or 0)
        return self._harmonies.at(self.base, self.position if waits else tick)

    def _players(self) -> Iterable[StripPlayer]:
        if self.playing and self.project.mode == "timeline":
            return [run.player for run in self.timeline.runs.values()]
        return self.rack.strips.values()

    def _is_overlaid(self) -> bool:
        return self.project is not self.base or bool(self._ramps)

    def _apply_overlays(self) -> None:
        """Brings `project` and the clocks up to date with `base`."""
        old, now = self.project, self.position
        project = self.timeline.overlays.applied_to(self.base, now)
        project = self.project = self.clock_follower.applied_to(project)
        if not self.clock_follower.leader:
            self.clock.set_tempo(project.bpm * project.speed, self._instant)
        self.quarter_notes.set_tempo(project.bpm, self._instant)
        self.overrides.adopt(old, project, now)
        self._ramps = self.timeline.overlays.ramps(now, self._queue.zero)
        self.timeline.due = min(self.timeline.due, self.timeline.overlays.next_move(now))

    def _steer(self, frames: float) -> None:
        if self.clock_follower.leader:
            travelled = self.travelled(self._instant) if self.playing else None
            bpm = self.clock_follower.tempo(travelled, self._instant, frames)
            self.clock.set_tempo(bpm, self._instant)
            self._output.ramp(self._instant, self._ramps, self.clock)

    def _update_rack(self) -> None:
        """On the timeline only cues use the rack, so it follows automation only for them."""
        wait = self.playing and self.project.mode != "timeline"
        self.rack.adopt(self.project, self.position, wait=wait)

    def _let_go(self) -> None:
        """Ends the notes that keys hold, and those that the processors do."""
        self._processors.let_go(self._instant)
        self._output.send(self._instant, *self._live_notes.let_go())

    def _stop(self) -> None:
        self.playing, self._output.ringing_out, self.stopped_at = False, True, self._instant
        self._output.hold_ramps(self._instant, self.clock.tick(self._instant))
        self._let_go()
        self._locate(self._start_of_active_slice())

    def _start_of_active_slice(self) -> int:
        song = self.base.song
        bar = song.bars_before(song.index(song.active) or 0) * (self.base.mode == "song")
        return self._bars.written(self.base).start_of(bar)

    def _locate(self, position: int, count_in: int = 0) -> None:
        """`count_in` is in bars."""
        self._bars.reset(self.base)
        metre = self.bars.metre_at(position)
        wait = count_in * metre.steps * STEP
        frame, tick = frame_at(self._instant), self.clock.tick(self._instant)
        # A block ends half a frame before the next one's first. The music starts on that frame.
        self.clock.pin(tick, frame if frame - self._instant == 0.5 else self._instant)
        self.position = tick - self._queue.zero
        self.timeline.lap = 0
        self._jump(position)
        self._queue.zero += wait
        if self.playing:
            self._pulses.count_in(self._queue.zero + self.bars.floor(position), metre)
            self._pulses.run(self._queue.zero, tick + wait, tick)
        else:
            self._pulses.starts = None
        self.overrides.rewind(position)
        if self._is_overlaid() and not self.playing:
            self._apply_overlays()
            self._update_rack()
        self.song_player.locate(self.base.song, position)
        self.rack.rewind(position, self.song_player.start if self.base.mode == "song" else 0)
        self._planned_on = self.bars
        self._processors.jump(tick)

    def _jump(self, position: int) -> None:
        """Ends every note of the music, and goes on from another tick."""
        now = self.position
        self.timeline.silence(now)
        self._queue.cut(now, lambda owner: owner != BY_HAND or not self.playing)
        self._queue.zero += now - position
        self.position = position

    def _carry_on_from(self, position: int) -> None:
        """A jump that no one asked for, so queued mutes, springs and a fill still come on time."""
        self.overrides.shift(position - self.position)
        self._stepper.shift(position - self.position)
        self._jump(position)
        self._processors.jump(position + self._queue.zero)

    def _plan_ahead(self) -> None:
        """Lays the bar lines to come. In song mode it also finds the next slice, and shows that to
        the strips once it is near."""
        now, tick, coming = self.position, None, None
        self._stepper.slice_fills = ()
        if self.playing and self.base.mode != "timeline":
            self._bars.change(self.base.bar, now)
        else:
            self._bars.reset(self.base)
        if self.base.mode == "song":
            self.song_player.plan(self.base, now, once=self.once)
            turn = self.song_player.turn
            if self.playing and turn and turn.tick - now <= _NOTICE:
                tick = turn.tick
                coming = None if turn.ends else self.song_player.project_after(self.base, turn)
                self._bars.change((coming or self.base).bar, tick)
            self._stepper.slice_fills = self.song_player.fills(self.base.song)
        self._follow_bars(now)
        self.rack.expect(tick, coming, now)

    def _follow_bars(self, now: int) -> None:
        """Plans again whatever counts on bar lines that have moved."""
        old, new = self._planned_on, self.bars
        if old is not new and old != new:
            self._planned_on = new
            self.overrides.rebar(old, now)
            self._stepper.rebar(old, new, now)
            self.rack.rebar(now)
            self.timeline.rebar(now)

    def _decide(self, now: int) -> None:
        self.position = now
        self._instant = max(self._instant, self.clock.instant(now + self._queue.zero))
        if self.base.mode == "song":
            self._follow_song(now)
        elif self.base.mode == "timeline":
            self._follow_timeline(now)
        if self.playing:
            now = self.position
            self.rack.land(now)
            if (due := self.overrides.due()) is not None and due <= now:
                self.reports += self.overrides.expire(self.project, now)
                self._send_mix()
            if events := self._bars.events(now, clicking=self.metronome):
                self._output.send(self._instant, *events)
            self._play_steps(now)
        self._find_due(now + 1)

    def _recover(self, error: Exception) -> None:
        """Tries again on the next beat. If that keeps failing it stops, so that a render ends."""
        self._output.report_fault("", f"The sequencer missed a beat: {error!r}")
        self._failures += 1
        self._due = next_multiple(self.position + 1, BEAT)
        if self._failures >= _MOST_FAILURES or not self.playing:
            self.playing, self.stopped_at, self._due = False, self._instant, math.inf
            self._jump(self.position)
            self._pulses.starts = None
            self._let_go()
            self.reports.append(Ended())

    def _follow_song(self, now: int) -> None:
        turn = self.song_player.turn
        if turn and turn.tick == now:
            self.base = self.song_player.take(self.base, turn)
            self.reports.append(turn.to)
            if turn.ends:
                self._end()
            else:
                self._apply_overlays()
                self.rack.turn(self.project, now)
                self._send_mix()
        if turn and (now == turn.tick - _NOTICE or now >= turn.tick):
            self._plan_ahead()

    def _follow_timeline(self, now: int) -> None:
        loop = self._loop()
        if loop and now == loop.stop:
            self.timeline.lap += 1
            self._carry_on_from(now := loop.start)
        elif now >= max(self.timeline.clip_index.end, loop.stop):
            self._end()
            return
        if now >= self.timeline.due:
            self.timeline.move_to(now)
            if self.timeline.overlays or self._is_overlaid():
                self._apply_overlays()
                self._send_mix()
        elif self.timeline.overlays.waits_for_notes:
            self._apply_overlays()
            self._send_mix()

    def _loop(self) -> range:
        return range(0) if self.once else loop_of(self.base)

    def _end(self) -> None:
        self._stop()
        self._stepper.end_single_fill()
        self.reports.append(Ended())

    def _play_steps(self, now: int) -> None:
        if self.base.mode != "timeline":
            for playhead in self.rack.playheads.values():
                if playhead.due <= now:
                    self._stepper.play(self.project, playhead, now)
            return
        self.timeline.follow(self.project, self._output.open_strips, now)
        for playhead, owner, leaf in self.timeline.due_playheads(now):
            self._stepper.play(self.project, playhead, now, leaf.end, owner, leaf.gain)

    def _find_due(self, now: int) -> None:
        if not self.playing:
            self._due = math.inf
            return
        due: list[float] = [
            next_multiple(now, BEAT),
            self._bars.next_due(now, clicking=self.metronome),
        ]
        if (override := self.overrides.due()) is not None:
            due.append(override)
        if self.base.mode == "song" and (turn := self.song_player.turn):
            due += [turn.tick - _NOTICE] * (turn.tick - _NOTICE >= now)
        if self.base.mode == "timeline":
            ends = self._loop().stop, self.timeline.clip_index.end
            due += [self.timeline.due, self.timeline.steps_due()]
            due += [end for end in ends if end >= now]
            if self.timeline.overlays.waits_for_notes:
                due.append(min(self._queue.due, self._processors.due) - self._queue.zero)
        else:
            due += [*self.rack.switches(), *[head.due for head in self.rack.playheads.values()]]
        self._due = max(min(due), now)

    def _send_mix(self) -> None:
        self._output.set_mix(self._instant, self.overrides.applied_to(self.project))
        self._output.ramp(self._instant, self._ramps, self.clock)
