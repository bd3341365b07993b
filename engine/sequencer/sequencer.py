"""The scheduler. It belongs to the audio thread and moves only when frames are rendered.

The project passes through three forms here. `base` is what the session asked for, with any slices
that it has yet to hear of. `project` has the timeline's snapshots and automation laid over that.
The mixer gets it with the live overrides on top.
"""

import math
from collections import deque
from collections.abc import Hashable

from engine.model.pattern import Step
from engine.model.project import Project
from engine.sequencer import cues
from engine.sequencer.clock import BAR, BEAT, STEP, Clock, frame_at, next_multiple
from engine.sequencer.conductor import Conductor
from engine.sequencer.events import Click, Note, Remix, Silence, Timed
from engine.sequencer.overrides import Overrides
from engine.sequencer.playhead import Playhead, Strike
from engine.sequencer.queue import BY_HAND, NoteQueue
from engine.sequencer.rack import Rack
from engine.sequencer.reports import Ended, Entered, Report
from engine.sequencer.score import ticks
from engine.sequencer.strip_player import StripPlayer
from engine.sequencer.timeline_player import TimelinePlayer, scaled

_NO_FILL = range(0)
ENDLESS_FILL = range(2**62)
_EARLIEST_STEP = BEAT  # ticks by which the slowest step can be nudged early


class Sequencer:
    def __init__(self, rate: int) -> None:
        self.base = self.project = Project()
        self.playing = False
        self.metronome = False
        self.once = False  # play an arrangement to its end, whatever loops it has
        self.position = 0  # the first tick of the music that is still to be played
        self.fill = _NO_FILL  # the ticks on which fill conditions hold
        self.stopped_at = 0.0  # the instant
        self.faults: deque[str] = deque(maxlen=64)
        self.reports: deque[Report] = deque()
        # The clocks run on while the music is stopped, so that notes played by hand still end.
        self.clock = Clock(rate, self.project.bpm)
        self.quarter_notes = Clock(rate, self.project.bpm)  # it ignores the play speed
        self._queue = NoteQueue()
        self.rack, self.overrides, self.conductor = Rack(), Overrides(), Conductor()
        self.timeline = TimelinePlayer(self._queue, self.clock)
        self._instant = 0.0
        self._due: float = math.inf  # the next tick of the music on which anything is decided
        self._entered = 0  # slices, ever
        self._unheard: list[Entered] = []  # the last of them, which the session has yet to apply
        self._heard = self.project
        self._ringing_out = False  # after a stop, tails keep the settings that they had
        self._open_strips: set[str] = set()
        self._audible: dict[str, str] = {}  # the engine of each sound that is not muted, by id
        self._broken: set[str] = set()
        self._out: list[Timed] = []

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

    def advance(self, until: float) -> list[Timed]:
        """Everything that happens before an instant, and has not been handed out yet."""
        queue = self._queue
        while min(self._due + queue.zero, queue.due) < (end := self.clock.tick(until)):
            if self._due + queue.zero <= queue.due:
                self._decide(int(self._due))
                continue
            tick, event = queue.pop()
            if (
                not isinstance(event, Note)
                or self._audible.get(event.sound.id) == event.sound.engine
            ):
                self._out.append((frame_at(self.clock.instant(tick)), event))
        self._instant = max(self._instant, until)
        if self.playing:
            self.position = max(self.position, end - queue.zero)
        out, self._out = self._out, []
        return out

    def take(self, cue: cues.Cue) -> None:
        """Acts on a cue, at the instant up to which the sequencer has advanced."""
        now, rack = self.position, self.rack
        match cue:
            case cues.Adopt():
                self._adopt(cue)
            case cues.Play() if cue.on != self.playing:
                self._start() if cue.on else self._stop()
            case cues.Locate():
                self.fill = self.fill if self.fill == ENDLESS_FILL else _NO_FILL
                self._locate(self._start_of_active_slice() if cue.tick is None else cue.tick)
            case cues.Go() if self.playing:
                self.conductor.go(cue.slice)
            case cues.Go():
                self._locate(self._start_of_active_slice())
            case cues.Panic():
                self._queue.clear()
                self._out.append((frame_at(self._instant), Silence()))
            case cues.Retake() if self.playing:
                self.timeline.retake(now)
            case cues.SwitchNow():
                self.overrides.mutes = {}
                self._seat(realign=cue.realign)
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
                self.overrides.preview, self._ringing_out = cue.sound, False
            case cues.Fill():
                self.fill = {"on": ENDLESS_FILL, "off": _NO_FILL}.get(
                    cue.mode, rack.next_cycle(now)
                )
            case cues.Metronome():
                self.metronome = cue.on
            case cues.Hit():
                self._hit(cue)
        self._plan_turn()
        self._remix()
        self._find_due(self.position)

    def _adopt(self, cue: cues.Adopt) -> None:
        old, project = self.base, cue.project
        self._unheard = self._unheard[len(self._unheard) - (self._entered - cue.slices_heard) :]
        for entered in self._unheard:
            project = entered.applied_to(project)
        self.base = project
        self._ringing_out &= cue.catching_up
        self._broken.clear()
        self.timeline.adopt(cue.score)
        if old.mode == "timeline" != project.mode:
            self.timeline.silence(self.position)
        elif project.mode == "timeline" and self.playing:
            if old.mode != "timeline" and self.position >= self.timeline.score.end:
                self._jump(self.position % BAR)
            self.timeline.move_to(self.position)  # what it lays over the project may have gone
            self.timeline.due = self.position
        self._refit()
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

    def _refit(self) -> None:
        """Brings `project`, the clocks and the players up to date with `base`."""
        old, now = self.project, self.position
        project = self.project = self.timeline.overlaid(self.base, now)
        self.clock.set_tempo(project.bpm * project.speed, self._instant)
        self.quarter_notes.set_tempo(project.bpm, self._instant)
        self.overrides.adopt(old, project, now)
        self.rack.adopt(project, now, wait=self.playing and project.mode != "timeline")

    def _start(self) -> None:
        self.playing, self._ringing_out = True, False
        self._locate(self.position)

    def _stop(self) -> None:
        self.playing, self._ringing_out, self.stopped_at = False, True, self._instant
        self._locate(self._start_of_active_slice())

    def _start_of_active_slice(self) -> int:
        song = self.base.song
        return song.bars_before(song.index(song.active) or 0) * BAR * (self.base.mode == "song")

    def _locate(self, position: int) -> None:
        frame, tick = frame_at(self._instant), self.clock.tick(self._instant)
        # A block ends half a frame before the next one's first. The music starts on that frame.
        self.clock.pin(tick, frame if frame - self._instant == 0.5 else self._instant)
        self.position = tick - self._queue.zero
        self.timeline.lap = 0
        self._jump(position)
        self.conductor.locate(self.base.song, position)
        self.rack.rewind(position, self.conductor.start if self.base.mode == "song" else 0)

    def _jump(self, position: int) -> None:
        """Ends every note of the music, and goes on from another tick."""
        now = self.position
        self.timeline.silence(now)
        self._queue.cut(now, lambda owner: owner != BY_HAND or not self.playing)
        self._queue.zero += now - position
        self.position = position
        self.overrides.rewind(position)
        if self.project is not self.base and not self.playing:
            self._refit()

    def _seat(self, *, realign: bool) -> None:
        """Takes the project's patterns, and its active slice from this bar, without a break."""
        song, origin = self.base.song, 0 if realign else None
        if self.base.mode == "song" and (realign or song.active != self.conductor.slice):
            origin = self.position // BAR * BAR
            self.conductor.seat(song.active, origin)
        self.rack.switch_now(self.position, origin)

    def _plan_turn(self) -> None:
        """In song mode, finds the next slice, and shows it to the strips once it is near."""
        now, tick, coming = self.position, None, None
        if self.base.mode == "song":
            self.conductor.plan(self.base, now, once=self.once)
            turn = self.conductor.turn
            if self.playing and turn and turn.tick - now <= _EARLIEST_STEP:
                tick, coming = turn.tick, None if turn.ends else turn.to.applied_to(self.base)
        self.rack.expect(tick, coming, now)

    def _hit(self, cue: cues.Hit) -> None:
        playhead, self._ringing_out = self.rack.playheads[cue.sound], False
        if cue.covers >= 0:
            playhead.skip(cue.covers)
            playhead.plan(self.position, self.project.swing)
        now, held = self.clock.tick(self._instant) - self._queue.zero, round(cue.steps * STEP)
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
            if self.overrides.due() == now:
                self.reports += self.overrides.expire(self.project, now)
                self._remix()
            if self.metronome and now % BEAT == 0:
                self._out.append((frame_at(self._instant), Click(now % BAR == 0)))
            self._play_steps(now)
        self._find_due(now + 1)

    def _follow_song(self, now: int) -> None:
        turn = self.conductor.turn
        if turn and turn.tick == now:
            self.base = turn.to.applied_to(self.base)
            self._entered += 1
            self._unheard.append(turn.to)
            self.reports.append(turn.to)
            self.conductor.seat(turn.to.slice, now)
            if turn.ends:
                self._end()
            else:
                self._refit()
                self.rack.switch_now(now, now)
                self._remix()
        if now % BEAT == 0:
            self._plan_turn()

    def _follow_timeline(self, now: int) -> None:
        loop = self._loop()
        if loop and now == loop.stop:
            self.timeline.lap += 1
            self._jump(now := loop.start)
        elif now >= self.timeline.score.end and not (loop and now < loop.stop):
            self._end()
            return
        if now >= self.timeline.due and (
            self.timeline.move_to(now) or self.project is not self.base
        ):
            self._refit()
            self._remix()
        if self.timeline.fault and self.timeline.fault not in self._broken:
            self._broken.add(self.timeline.fault)
            self.faults.append(self.timeline.fault)
        self.timeline.fault = None

    def _loop(self) -> range:
        looping = self.base.loop_end is not None and not self.once
        return range(ticks(self.base.loop_start), ticks(self.base.loop_end or 0) if looping else 0)

    def _end(self) -> None:
        self._stop()
        self.fill = self.fill if self.fill == ENDLESS_FILL else _NO_FILL
        self.reports.append(Ended())

    def _play_steps(self, now: int) -> None:
        if self.base.mode != "timeline":
            for playhead in self.rack.playheads.values():
                if playhead.due <= now:
                    self._play(playhead, now, math.inf)
            return
        self.timeline.follow(self.project, self._open_strips, now)
        for playhead, owner, leaf in self.timeline.playheads():
            self._play(playhead, now, leaf.end, owner, leaf.gain)

    def _play(
        self, playhead: Playhead, now: int, end: float, owner: Hashable = None, gain: float = 1
    ) -> None:
        while playhead.due <= now and playhead.next_tick < end:
            try:
                self._queue.strike(scaled(self._strikes(playhead), gain), owner)
                playhead.plan(now, self.project.swing)
            except Exception as error:  # one sound's fault must not stop the others
                playhead.due = now + STEP
                if playhead.sound.id not in self._broken:
                    self._broken.add(playhead.sound.id)
                    self.faults.append(f"{playhead.sound.name} fell silent: {error!r}")

    def _strikes(self, playhead: Playhead) -> list[Strike]:
        """An early step belongs to its bar, so it waits for a queued mute of its sound to land."""
        line, key = self.overrides.mutes_due, playhead.sound.id
        straddles = self.overrides.mutes and playhead.due < line <= playhead.next_tick
        strikes = playhead.decide(self.project, self.fill)
        if strikes and straddles and (key in self._audible) != (key in _audible(self.project)):
            late = max(line - strikes[0].start, 0)
            return [Strike(start + late, end and end + late, note) for start, end, note in strikes]
        return strikes

    def _find_due(self, now: int) -> None:
        if not self.playing:
            self._due = math.inf
            return
        due: list[float | None] = [next_multiple(now, BEAT), self.overrides.due()]
        if self.base.mode == "timeline":
            loop_end = self._loop().stop
            due += [max(self.timeline.due, now), loop_end if loop_end >= now else None]
            due += [self.timeline.score.end if self.timeline.score.end >= now else None]
            due += [max(playhead.due, now) for playhead, _, _ in self.timeline.playheads()]
        else:
            due += [*self.rack.switches(), *(head.due for head in self.rack.playheads.values())]
        self._due = min(tick for tick in due if tick is not None)

    def _remix(self) -> None:
        if (
            not self._ringing_out
            and (heard := self.overrides.applied_to(self.project)) is not self._heard
        ):
            self._heard, self._open_strips, self._audible = heard, heard.audible(), _audible(heard)
            self._out.append((frame_at(self._instant), Remix(heard)))


def _audible(project: Project) -> dict[str, str]:
    open_strips = project.audible()
    sounds = (s for strip in project.strips if strip.id in open_strips for s in strip.sounds)
    return {sound.id: sound.engine for sound in sounds if not sound.mute}
