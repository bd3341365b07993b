"""The sequencer: a transport that takes cues. It belongs to the scheduler."""

from engine.model.pattern import Step
from engine.sequencer import cues
from engine.sequencer.clock import STEP
from engine.sequencer.events import PreviewFile, Release, Silence
from engine.sequencer.queue import BY_HAND
from engine.sequencer.stepper import ENDLESS_FILL, NO_FILL
from engine.sequencer.transport import Transport


class Sequencer(Transport):
    lead = 0  # frames before the present instant at which a note that is played by hand sounds

    def take(self, cue: cues.Cue) -> None:
        """Acts on a cue, at the instant up to which the sequencer has advanced."""
        now, rack, self._failures = self.position, self.rack, 0
        if isinstance(cue, cues.Steer):
            self._follow(cue)
            return
        if self.timeline.overlays.waits_for_notes and isinstance(cue, cues.Press | cues.Hit):
            self._apply_overlays()
        self._update_rack()
        if isinstance(cue, cues.Gesture):  # these come in floods, and change no plans
            self._output.ringing_out &= not isinstance(cue, cues.Press)
            self._send_mix()
            tick = self.tick_at(self._instant)
            events = self._live_notes.take(cue, rack.playheads, tick)
            self._processors.send(self._instant, tick + self._queue.zero, events)
            return
        match cue:
            case cues.SetProject():
                self._adopt(cue)
            case cues.Play() if cue.on != self.playing:
                self._start(cue.count_in) if cue.on else self._stop()
            case cues.Play(on=False):
                self._let_go()
            case cues.Locate():
                self._stepper.end_single_fill()
                self._locate(self._start_of_active_slice() if cue.tick is None else cue.tick)
            case cues.Go() if self.playing:
                self.song_player.go(cue.slice)
            case cues.Go():
                self._locate(self._start_of_active_slice())
            case cues.Panic():
                self._queue.clear()
                self._let_go()
                self._output.send(self._instant, Silence())
            case cues.ClipsLoaded() if self.playing:
                self.timeline.restart_audio(now)
            case cues.SwitchNow():
                self.overrides.mutes = {}
                self._join_project(realign=cue.realign)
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
                        playhead.reset_sources(self.project)
            case cues.Preview():
                self.overrides.preview, self._output.ringing_out = cue.sound, False
            case cues.Audition():
                self.emit(PreviewFile(cue.frames))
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
            case cues.SendClock():
                self._pulses.want(cue.on, self.clock.tick(self._instant))
            case cues.Align() if (starts := self._pulses.starts) is not None:
                origin = self._pulses.origin - cue.ahead
                self._pulses.run(origin, starts, self.clock.tick(self._instant))
            case cues.CountFrom() if (starts := self._pulses.starts) is not None:
                self._pulses.run(cue.origin, starts, self.clock.tick(self._instant))
        self._plan_ahead()
        self._send_mix()
        self._find_due(self.position)

    def _adopt(self, cue: cues.SetProject) -> None:
        old, place = self.base, self.position + self.shift
        project = self.base = self.song_player.caught_up(cue.project, cue.slices_heard)
        self._output.ringing_out &= cue.catching_up
        self._output.forget_faults()
        self.timeline.adopt(cue.clip_index, cue.tempo, self.position)
        if old.mode == "timeline" != project.mode:
            self.timeline.silence(self.position)
            self.rack.rewind(self.position, 0)  # the timeline may have gone back past its steps
        elif project.mode == "timeline" and self.playing:
            if old.mode != "timeline":
                self._stay_on_timeline(place)
            self.timeline.move_to(self.position)  # what it lays over the project may have gone
            self.timeline.due = self.position
        self._apply_overlays()
        self._update_rack()
        if old.mode != project.mode and self.playing:
            self._join_project(realign=True)
        elif project.mode == "song" and not self.playing:
            # The place within the active slice is kept, wherever that slice has moved to.
            same = old.mode == "song" and old.song.active == project.song.active
            within = self.position - self.song_player.start if same else 0
            index = project.song.index(project.song.active)
            place = self._start_of_active_slice() + within
            fits = project.song.index_at(self._bars.written(project).bar_at(place)) == index
            self._locate(place if fits and index is not None else place - within)
        elif old.mode == "song" != project.mode:
            self._locate(0)

    def _stay_on_timeline(self, place: int) -> None:
        """Goes on from a place. One past the end is brought back, keeping the beat."""
        if self.base.mode == "timeline" and self.playing:
            if (loop := self._loop()) and place >= loop.stop:
                place = loop[(place - loop.start) % len(loop)]
            elif not loop and place >= self.timeline.clip_index.end:
                place = self.position - self.bars.floor(self.position)
            if place != self.position:
                self._carry_on_from(place)

    def _follow(self, cue: cues.Steer) -> None:
        old, self.clock_follower.leader = self.clock_follower.leader, cue if cue.bpm else None
        if not (old and cue.bpm and old.shown == cue.shown):
            self._apply_overlays()
            self._send_mix()

    def _start(self, count_in: int) -> None:
        self.playing, self._output.ringing_out = True, False
        self._locate(self.position, count_in)

    def _join_project(self, *, realign: bool) -> None:
        """Takes the project's patterns, and its active slice from this bar, without a break."""
        song, origin = self.base.song, 0 if realign else None
        if self.base.mode == "song" and (realign or song.active != self.song_player.slice):
            origin = self.bars.floor(self.position) if song.slices else 0
            self.song_player.seat(song.active, origin)
        self.rack.switch_now(self.position, origin)

    def _hit(self, cue: cues.Hit) -> None:
        playhead, self._output.ringing_out = self.rack.playheads[cue.sound], False
        now, held = self.tick_at(self._instant), round(cue.steps * STEP)
        step = Step(velocity=cue.velocity)
        notes = playhead.hit_by_hand(step, cue.pitches, now, held)
        if not self.lead:
            self._queue.add_notes(notes, BY_HAND)
            return
        self._send_mix()
        self._processors.send(self._instant, now + self._queue.zero, [each.note for each in notes])
        for _, end, note in notes:
            if end is not None:
                end -= round(self.clock.ticks(self.lead))
                self._queue.add(max(end, now), Release(note.serial), BY_HAND)
