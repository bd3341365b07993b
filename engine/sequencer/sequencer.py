"""The scheduler. It belongs to the audio thread and moves only when frames are rendered.

The project passes through three forms here. `base` is what the session asked for, with any slices
that it has yet to hear of. `project` has the timeline's snapshots and automation laid over that.
The mixer gets it with the live overrides on top.
"""

import math
from collections import deque

from engine.model.pattern import Step
from engine.model.project import Project
from engine.sequencer import cues
from engine.sequencer.clock import BAR, BEAT, STEP, Clock, frame_at, next_multiple
from engine.sequencer.conductor import Conductor
from engine.sequencer.events import Click, Silence, Timed
from engine.sequencer.hands import Hands
from engine.sequencer.outlet import Outlet
from engine.sequencer.overrides import Overrides
from engine.sequencer.pulses import Pulses
from engine.sequencer.queue import BY_HAND, NoteQueue
from engine.sequencer.rack import Rack
from engine.sequencer.reports import Ended, Report
from engine.sequencer.steering import Steering
from engine.sequencer.stepper import ENDLESS_FILL, NO_FILL, Stepper
from engine.sequencer.strip_player import StripPlayer
from engine.sequencer.timeline_player import TimelinePlayer, loop_of

# Ticks before a slice at which the strips are shown it. The slowest step can be nudged a beat
# early; the half step more puts that work in a block that has no notes.
_NOTICE = BEAT + STEP // 2
_MOST_STUMBLES = 8  # since the last cue; then the music stops


class Sequencer:
    def __init__(self, rate: int) -> None:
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
        self._queue, self._outlet = NoteQueue(), Outlet(self.project)
        self.faults = self._outlet.faults
        self.rack, self.overrides, self.conductor = Rack(), Overrides(), Conductor()
        self.timeline = TimelinePlayer(self._queue, self._outlet, rate)
        self._stepper = Stepper(self._queue, self.overrides, self._outlet)
        self.steering = Steering(rate)
        self._hands, self._pulses = Hands(self._outlet), Pulses()
        self._instant = 0.0
        self._due: float = math.inf  # the next tick of the music on which anything is decided
        self._stumbles = 0

    @property
    def fill(self) -> range:
        return self._stepper.fill

    @property
    def strips(self) -> dict[str, StripPlayer]:
        """What each strip is playing. On the timeline, some play nothing."""
        if self.playing and self.project.mode == "timeline":
            return {run.player.strip.id: run.player for run in self.timeline.runs.values()}
        return self.rack.strips

    @property
    def shift(self) -> int:
        """Added to a tick of the music, it gives the place in the arrangement."""
        return self.conductor.shift if self.project.mode == "song" else 0

    @property
    def horizon(self) -> float:
        """The instant until which the tempo cannot change by itself."""
        return self.clock.instant(self._due + self._queue.zero)

    @property
    def waiting(self) -> int:
        """The ticks that are left of a count-in."""
        return max((self._pulses.starts or 0) - self.clock.tick(self._instant), 0)

    @property
    def idle(self) -> bool:
        """Whether nothing will happen until a cue comes."""
        waiting = min(self._queue.due, self._pulses.due) < math.inf
        return not (self.playing or waiting or self.steering.leader)

    def change_rate(self, rate: int) -> None:
        """Goes on from the same frame and tick, for a new mixer."""
        self.clock.set_rate(rate, self._instant)
        self.quarter_notes.set_rate(rate, self._instant)
        self.timeline.rate = self.steering.rate = rate
        self._outlet.repeat(self._instant)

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
        while (due := min(self._due + queue.zero, pulses.due, queue.due)) < (
            end := self.clock.tick(until)
        ):
            if due == self._due + queue.zero:
                try:
                    self._decide(int(self._due))
                except Exception as error:  # unhandled, it would come again in every block
                    self._stumble(error)
            else:
                events = pulses.pop() if due == pulses.due else queue.pop()
                self._outlet.send(max(self.clock.instant(due), self._instant), *events)
        self._instant = max(self._instant, until)
        if self.playing:
            self.position = max(self.position, end - queue.zero)
        return self._outlet.drain()

    def take(self, cue: cues.Cue) -> None:
        """Acts on a cue, at the instant up to which the sequencer has advanced."""
        now, rack, self._stumbles = self.position, self.rack, 0
        if isinstance(cue, cues.Steer):
            self._follow(cue)
            return
        self._refit_rack()
        if isinstance(cue, cues.Gesture):  # these come in floods, and change no plans
            self._outlet.ringing_out &= not isinstance(cue, cues.Press)
            self._remix()
            self._hands.take(cue, rack.playheads, self._instant, self.tick_at(self._instant))
            return
        match cue:
            case cues.Adopt():
                self._adopt(cue)
            case cues.Play() if cue.on != self.playing:
                self._start(cue.count_in) if cue.on else self._stop()
            case cues.Play(on=False):
                self._hands.let_go(self._instant)
            case cues.Locate():
                self._stepper.end_single_fill()
                self._locate(self._start_of_active_slice() if cue.tick is None else cue.tick)
            case cues.Go() if self.playing:
                self.conductor.go(cue.slice)
            case cues.Go():
                self._locate(self._start_of_active_slice())
            case cues.Panic():
                self._queue.clear()
                self._hands.let_go(self._instant)
                self._outlet.send(self._instant, Silence())
            case cues.Retake() if self.playing:
                self.timeline.retake(now)
            case cues.SwitchNow():
                self.overrides.mutes = {}
                self._seat(realign=cue.realign)
                if cue.realign:
                    self._stay_on_timeline(now)
            case cues.SwitchTogether():
                rack.switch_together(cue.strips, now)
            case cues.GrabFilter():
                self.overrides.grab_filter(rack.strips[cue.strip].strip, now)
            case cues.DeferMute() if self.playing:
                is_strip = cue.scope == "strip"
                part = rack.strips[cue.id].strip if is_strip else rack.playheads[cue.id].sound
                self.overrides.defer_mute(cue.scope, part, now)
            case cues.MuteNow():
                self.overrides.release_mute(cue.scope, cue.id)
            case cues.Reseed():
                for player in self.strips.values():
                    if (playhead := player.playheads.get(cue.sound)) and not playhead.queued:
                        playhead.seed_register(self.project, playhead.loop, anyway=True)
            case cues.Preview():
                self.overrides.preview, self._outlet.ringing_out = cue.sound, False
            case cues.Fill():
                latched = {"on": ENDLESS_FILL, "off": NO_FILL}
                self._stepper.fill = latched.get(cue.mode, rack.next_cycle(now))
            case cues.Metronome():
                self.metronome = cue.on
            case cues.Hit():
                self._hit(cue)
            case cues.Cover() if playhead := rack.playheads.get(cue.sound):
                playhead.skip(cue.tick)
                playhead.plan(now, self.project.swing)
                self.timeline.skip(self.project, cue.sound, cue.tick, now)
            case cues.Pulses():
                self._pulses.want(cue.on, self.clock.tick(self._instant))
            case cues.Align() if (starts := self._pulses.starts) is not None:
                origin = self._pulses.origin - cue.ahead
                self._pulses.run(origin, starts, self.clock.tick(self._instant))
        self._plan_turn()
        self._remix()
        self._find_due(self.position)

    def _adopt(self, cue: cues.Adopt) -> None:
        old, place = self.base, self.position + self.shift
        project = self.base = self.conductor.caught_up(cue.project, cue.slices_heard)
        self._outlet.ringing_out &= cue.catching_up
        self._outlet.forgive()
        self.timeline.adopt(cue.score, cue.tempo, self.position)
        if old.mode == "timeline" != project.mode:
            self.timeline.silence(self.position)
            self.rack.rewind(self.position, 0)  # the timeline may have gone back past its steps
        elif project.mode == "timeline" and self.playing:
            if old.mode != "timeline":
                self._stay_on_timeline(place)
            self.timeline.move_to(self.position)  # what it lays over the project may have gone
            self.timeline.due = self.position
        self._refit()
        self._refit_rack()
        if old.mode != project.mode and self.playing:
            self._seat(realign=True)
        elif project.mode == "song" and not self.playing:
            # The place within the active slice is kept, wherever that slice has moved to.
            same = old.mode == "song" and old.song.active == project.song.active
            within = self.position - self.conductor.start if same else 0
            index = project.song.index(project.song.active)
            fits = index is not None and within < project.song.slices[index].bars * BAR
            self._locate(self._start_of_active_slice() + (within if fits else 0))
        elif old.mode == "song" != project.mode:
            self._locate(0)

    def _stay_on_timeline(self, place: int) -> None:
        """Goes on from a place. One past the end is brought back, keeping the beat."""
        if self.base.mode == "timeline" and self.playing:
            if (loop := self._loop()) and place >= loop.stop:
                place = loop[(place - loop.start) % len(loop)]
            elif not loop and place >= self.timeline.score.end:
                place %= BAR
            if place != self.position:
                self._carry_on_from(place)

    def _refit(self) -> None:
        """Brings `project` and the clocks up to date with `base`."""
        old, now = self.project, self.position
        project = self.timeline.overlays.applied_to(self.base, now)
        project = self.project = self.steering.applied_to(project)
        if not self.steering.leader:
            self.clock.set_tempo(project.bpm * project.speed, self._instant)
        self.quarter_notes.set_tempo(project.bpm, self._instant)
        self.overrides.adopt(old, project, now)

    def _follow(self, cue: cues.Steer) -> None:
        old, self.steering.leader = self.steering.leader, cue if cue.bpm else None
        if not (old and cue.bpm and old.shown == cue.shown):
            self._refit()
            self._remix()

    def _steer(self, frames: float) -> None:
        if self.steering.leader:
            travelled = self.travelled(self._instant) if self.playing else None
            bpm = self.steering.tempo(travelled, self._instant, frames)
            self.clock.set_tempo(bpm, self._instant)

    def _refit_rack(self) -> None:
        """On the timeline only cues use the rack, so it follows automation only for them."""
        wait = self.playing and self.project.mode != "timeline"
        self.rack.adopt(self.project, self.position, wait=wait)

    def _start(self, count_in: int) -> None:
        self.playing, self._outlet.ringing_out = True, False
        self._locate(self.position, count_in * BAR)

    def _stop(self) -> None:
        self.playing, self._outlet.ringing_out, self.stopped_at = False, True, self._instant
        self._hands.let_go(self._instant)
        self._locate(self._start_of_active_slice())

    def _start_of_active_slice(self) -> int:
        song = self.base.song
        return song.bars_before(song.index(song.active) or 0) * BAR * (self.base.mode == "song")

    def _locate(self, position: int, wait: int = 0) -> None:
        frame, tick = frame_at(self._instant), self.clock.tick(self._instant)
        # A block ends half a frame before the next one's first. The music starts on that frame.
        self.clock.pin(tick, frame if frame - self._instant == 0.5 else self._instant)
        self.position = tick - self._queue.zero
        self.timeline.lap = 0
        self._jump(position)
        self._queue.zero += wait
        if self.playing:
            self._pulses.run(self._queue.zero, tick + wait, tick)
        else:
            self._pulses.starts = None
        self.overrides.rewind(position)
        if self.project is not self.base and not self.playing:
            self._refit()
            self._refit_rack()
        self.conductor.locate(self.base.song, position)
        self.rack.rewind(position, self.conductor.start if self.base.mode == "song" else 0)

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

    def _seat(self, *, realign: bool) -> None:
        """Takes the project's patterns, and its active slice from this bar, without a break."""
        song, origin = self.base.song, 0 if realign else None
        if self.base.mode == "song" and (realign or song.active != self.conductor.slice):
            origin = self.position // BAR * BAR if song.slices else 0
            self.conductor.seat(song.active, origin)
        self.rack.switch_now(self.position, origin)

    def _plan_turn(self) -> None:
        """In song mode, finds the next slice, and shows it to the strips once it is near."""
        now, tick, coming = self.position, None, None
        if self.base.mode == "song":
            self.conductor.plan(self.base, now, once=self.once)
            turn = self.conductor.turn
            if self.playing and turn and turn.tick - now <= _NOTICE:
                tick = turn.tick
                coming = None if turn.ends else self.conductor.foresee(self.base, turn)
        self.rack.expect(tick, coming, now)

    def _hit(self, cue: cues.Hit) -> None:
        playhead, self._outlet.ringing_out = self.rack.playheads[cue.sound], False
        now, held = self.tick_at(self._instant), round(cue.steps * STEP)
        step = Step(velocity=cue.velocity)
        self._queue.strike(playhead.strike(step, None, cue.pitches, now, held), BY_HAND)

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
                self._remix()
            if self.metronome and now % BEAT == 0:
                self._outlet.send(self._instant, Click(now % BAR == 0))
            self._play_steps(now)
        self._find_due(now + 1)

    def _stumble(self, error: Exception) -> None:
        """Tries again on the next beat. If that keeps failing it stops, so that a render ends."""
        self._outlet.blame("", f"The sequencer missed a beat: {error!r}")
        self._stumbles += 1
        self._due = next_multiple(self.position + 1, BEAT)
        if self._stumbles >= _MOST_STUMBLES or not self.playing:
            self.playing, self.stopped_at, self._due = False, self._instant, math.inf
            self._jump(self.position)
            self._pulses.starts = None
            self.reports.append(Ended())

    def _follow_song(self, now: int) -> None:
        turn = self.conductor.turn
        if turn and turn.tick == now:
            self.base = self.conductor.take(self.base, turn)
            self.reports.append(turn.to)
            if turn.ends:
                self._end()
            else:
                self._refit()
                self.rack.turn(self.project, now)
                self._remix()
        if (now + _NOTICE) % BEAT == 0 or (turn and turn.tick == now):
            self._plan_turn()

    def _follow_timeline(self, now: int) -> None:
        loop = self._loop()
        if loop and now == loop.stop:
            self.timeline.lap += 1
            self._carry_on_from(now := loop.start)
        elif now >= max(self.timeline.score.end, loop.stop):
            self._end()
            return
        if now >= self.timeline.due:
            self.timeline.move_to(now)
            if self.timeline.overlays or self.project is not self.base:
                self._refit()
                self._remix()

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
        self.timeline.follow(self.project, self._outlet.open_strips, now)
        for playhead, owner, leaf in self.timeline.due_playheads(now):
            self._stepper.play(self.project, playhead, now, leaf.end, owner, leaf.gain)

    def _find_due(self, now: int) -> None:
        if not self.playing:
            self._due = math.inf
            return
        due: list[float] = [next_multiple(now, BEAT)]
        if (override := self.overrides.due()) is not None:
            due.append(override)
        if self.base.mode == "song":
            due.append(next_multiple(now + _NOTICE, BEAT) - _NOTICE)
        if self.base.mode == "timeline":
            ends = self._loop().stop, self.timeline.score.end
            due += [self.timeline.due, *(end for end in ends if end >= now)]
            due += self.timeline.steps_due()
        else:
            due += [*self.rack.switches(), *[head.due for head in self.rack.playheads.values()]]
        self._due = max(min(due), now)

    def _remix(self) -> None:
        self._outlet.remix(self._instant, self.overrides.applied_to(self.project))
