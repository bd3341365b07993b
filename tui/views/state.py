"""All the state that a view draws, at one moment."""

from dataclasses import dataclass, replace

from engine.model import dice
from engine.model.bars.lines import BarLines
from engine.model.bars.metre import Metre
from engine.model.errors import UserError
from engine.model.project import Project, Strip
from engine.model.sound import Sound
from engine.protocol.client import Client
from engine.protocol.messages import Info, PlayState
from engine.sequencer.clock import BEAT, STEP, Bars
from engine.sequencer.loop import Loop
from tui.views.selection import Selection


@dataclass(frozen=True)
class ViewState:
    project: Project  # with the Turing registers that are playing
    info: Info
    play: PlayState
    selection: Selection
    maybe_strip: Strip | None
    maybe_sound: Sound | None

    @classmethod
    def of(cls, client: Client, selection: Selection) -> "ViewState":
        project, play = client.project, client.pulse
        for strip in project.strips if play.registers and client.info.playing else ():
            if strip.id in play.strips and play.strips[strip.id].pattern == strip.pattern:
                for sound in strip.sounds:
                    if live := play.registers.get(sound.id):
                        track = strip.current.track(sound.id).but(register=live)
                        project = project.with_track(sound, track)
        return cls(project, client.info, play, selection, *selection.settle(project))

    def settled(self) -> "ViewState":
        """The state once the selection has moved to another sound."""
        strip, sound = self.selection.settle(self.project)
        return replace(self, maybe_strip=strip, maybe_sound=sound)

    @property
    def strip(self) -> Strip:
        if self.maybe_strip is None:
            raise UserError("there is no strip yet; add one first")
        return self.maybe_strip

    @property
    def sound(self) -> Sound:
        if self.maybe_sound is None:
            raise UserError(f"{self.strip.name} has no sound yet; add one first")
        return self.maybe_sound

    @property
    def bars(self) -> Bars:
        """The bar lines near the playhead, in the music's ticks."""
        return BarLines(self.play.bars, STEP)

    @property
    def bar(self) -> Metre:
        """The metre at the playhead."""
        return self.bars.metre_at(self.play.tick)

    def playhead(self, strip: Strip, sound: Sound) -> tuple[int, int] | None:
        """The step and the Turing stage that are playing, from 1, if this pattern is."""
        playing = self.play.strips.get(strip.id)
        if not (self.info.playing and playing and playing.pattern == strip.pattern):
            return None
        seed = dice.sound_seed(self.project.seed, sound.id)
        track = strip.current.track(sound.id)
        loop = Loop.of(track, playing.origin, self.project.sync, seed, self.bars)
        count = max(loop.count_from(self.play.tick + 1) - 1, 0)
        return loop.number(count), loop.place(count, sound.turing.loop_length) + 1

    def beats_to_switch(self, strip: Strip) -> int | None:
        playing = self.play.strips.get(strip.id)
        if not (self.info.playing and playing and playing.switch_at is not None):
            return None
        return self.beats_until(playing.switch_at)

    def beats_until(self, tick: int) -> int:
        """For a countdown, in the metre's own pulses."""
        pulse = self.bar.pulse_steps * STEP
        return max(-((self.play.tick - tick) // pulse), 1)

    def playing_pattern(self, strip: Strip) -> str:
        queued = self.beats_to_switch(strip) is not None
        return self.play.strips[strip.id].pattern if queued else strip.pattern

    def mute_queued(self, scope: str, part: Strip | Sound) -> bool:
        return (scope, part.id, not part.mute) in self.play.held_mutes

    @property
    def blink(self) -> bool:
        """True for the first half of each beat."""
        return (self.play.tick - self.bars.floor(self.play.tick)) % BEAT < BEAT // 2
