"""The transport, and the tools for playing live."""

from typing import Any

from engine.commands import words
from engine.commands.registry import command
from engine.commands.session import Session
from engine.model import arranging, dice
from engine.model.errors import UserError
from engine.model.fields import fields_of
from engine.model.kinds import Choice, Number, Switch
from engine.model.notes import Chord
from engine.model.pattern import Step
from engine.model.project import Project
from engine.model.sound import Sound
from engine.sequencer import cues
from engine.sequencer.clock import BAR, BEAT
from engine.sequencer.loop import Loop
from engine.sequencer.stepper import ENDLESS_FILL

_TAPS_AVERAGED = 8
_TAP_PATIENCE = 2.0  # seconds; a longer gap starts a new count


@command("play")
def play(session: Session) -> None:
    """Starts the music: a song from its active slice."""
    project, was_playing = session.project, session.performance.playing
    index = project.song.index(project.song.active)
    if project.mode == "song" and index is not None and not was_playing:
        session.follow_song(arranging.entered(project, index))
    session.performance.playing = True
    session.publish(after=[cues.Play(True)], keep_preview=True)


@command("stop")
def stop(session: Session) -> None:
    """Stops, goes back to the start (in a song, the slice's) and ends recording. Tails ring on."""
    session.performance.playing = session.performance.recording = False
    session.performance.last_recorded = None
    session.history.end_gesture()
    session.machine.post(cues.Play(False), cues.Locate(None))


@command("locate BEAT")
def locate(session: Session, beat: str) -> None:
    """Goes to a beat, counted from 0, whether playing or stopped."""
    tick, song = round(words.parse("BEAT", Number(0, 1e6), beat) * BEAT), session.project.song
    if session.project.mode == "song" and song.slices:
        if (index := song.index_at(tick // BAR)) is None:
            raise UserError(f"the song ends on beat {song.bars * 4}")
        session.follow_song(arranging.arrived(session.project, index))
    session.publish(after=[cues.Locate(tick)], keep_preview=True)
    session.performance.last_recorded = None


@command("panic")
def panic(session: Session) -> None:
    """Silences every note and tail. The music goes on."""
    session.machine.post(cues.Panic())


@command("status")
def status(session: Session) -> dict[str, Any]:
    """Gives the state of the transport, the audio device and the project."""
    sequencer = session.machine.settled()
    session.catch_up()
    work, performance = session.work, session.performance
    slices: dict[str | None, str] = {row.id: row.name for row in work.project.song.slices}
    players = list(sequencer.strips.values())
    return {
        "playing": performance.playing,
        "beat": round((sequencer.position + sequencer.shift) / BEAT, 4),
        "bpm": (sequencer.project if sequencer.playing else work.project).bpm,
        **session.machine.status(),
        "project": work.title,
        "mode": work.project.mode,
        "slice": slices.get(sequencer.conductor.slice) if work.project.mode == "song" else None,
        "path": work.path and str(work.path),
        "unsaved": work.unsaved,
        "recording": performance.recording,
        "metronome": performance.metronome,
        "fill": sequencer.position in sequencer.fill,
        "patterns": {player.strip.name: player.pattern.name for player in players},
        "queued": {p.strip.name: p.strip.current.name for p in players if p.switch_at is not None},
    }


@command("tap")
def tap(session: Session) -> dict[str, Any]:
    """Tap tempo: give this on each beat."""
    now, taps = session.machine.seconds(), session.performance.taps
    if taps and now - taps[-1] > _TAP_PATIENCE:
        taps.clear()
    taps[:] = [*taps[-_TAPS_AVERAGED:], now]
    if now == taps[0]:
        return {"ok": True, "message": "Keep tapping"}
    kind = fields_of(Project)["bpm"].kind
    assert isinstance(kind, Number)
    bpm = kind.fit(round(60 * (len(taps) - 1) / (now - taps[0]), 1))
    session.commit(session.project.but(bpm=bpm), gesture="tap")
    return {"ok": True, "message": f"{bpm:g} BPM"}


def _switched(word: str, now: bool) -> bool:
    return bool(words.parse("it", Switch(), word)) if word else not now


@command("metronome [on|off]")
def metronome(session: Session, word: str = "") -> None:
    """Clicks on every beat while playing. Alone, it toggles."""
    session.performance.metronome = _switched(word, session.performance.metronome)
    session.machine.post(cues.Metronome(session.performance.metronome))


@command("record [on|off]")
def record(session: Session, word: str = "") -> None:
    """Writes hits onto the nearest step while playing. Alone, it toggles.
    A take is one undo step."""
    session.performance.recording = _switched(word, session.performance.recording)
    session.history.end_gesture()


@command("fill [on|off|once]")
def fill(session: Session, word: str = "") -> None:
    """Makes `fill` conditions hold: latched, or for the next pass of the longest loop.
    Alone, it toggles the latch."""
    if not word:
        word = "off" if session.machine.settled().fill == ENDLESS_FILL else "on"
    session.machine.post(cues.Fill(words.parse("fill", Choice(("on", "off", "once")), word)))


def _audible(session: Session, name: str) -> Sound:
    sound = session.project.sound_named(name)
    strip = session.project.strip_of(sound)
    if sound.mute:
        raise UserError(f"{sound.name} is muted")
    if strip.id not in session.project.audible():
        raise UserError(f"{strip.name} is {'muted' if strip.mute else 'silenced by a solo'}")
    return sound


@command("audition SOUND [NOTES]")
def audition(session: Session, name: str, notes: str = "") -> None:
    """Plays a sound once."""
    sound = _audible(session, name)
    session.machine.post(cues.Hit(sound.id, words.parse("NOTES", Chord(), notes)))


@command("hit SOUND [NOTES] [VELOCITY]")
def hit(session: Session, name: str, notes: str = "", velocity: str = "0.85") -> None:
    """Plays a sound as a pad or a key does, and records it if recording."""
    sound, performance = _audible(session, name), session.performance
    force = fields_of(Step)["velocity"].parse(velocity)
    cue = cues.Hit(sound.id, words.parse("NOTES", Chord(), notes), force, steps=1)
    if not (performance.recording and performance.playing):
        session.machine.post(cue._replace(steps=2))
        return
    project, track = session.project, session.project.track_of(sound)
    loop, count = _nearest_step(session, sound)
    number, place = loop.number(count), (sound.id, loop.tick(count))
    pitches = cue.pitches
    if sound.spec.polyphonic and place == performance.last_recorded:  # struck together: a chord
        pitches = tuple(sorted({*track.step(number).pitches, *pitches}))[: Chord.most]
    performance.last_recorded = place
    step = track.step(number).but(active=True, velocity=force, note=None, pitches=pitches)
    recorded = project.with_track(sound, track.with_loop({number: step}))
    session.commit(recorded, gesture="record", after=[cues.Cover(*place), cue])


def _nearest_step(session: Session, sound: Sound) -> tuple[Loop, int]:
    """The loop that a hit is recorded in, and the count of the step closest to what is heard."""
    project = session.project
    player = session.machine.settled().strips.get(project.strip_of(sound).id)
    origin, switch_at = (player.origin, player.switch_at) if player else (0, None)
    seed = dice.sound_seed(project.seed, sound.id)
    loop = Loop.of(project.track_of(sound), origin, project.sync, seed)
    count = loop.nearest_count(session.machine.heard_tick(), project.swing)
    if switch_at is not None and loop.tick(count) >= switch_at:
        return loop._replace(origin=switch_at), 0
    return loop, count


@command("queue mute strip STRIP")
def queue_strip_mute(session: Session, name: str) -> None:
    """Mutes or unmutes a strip on the next bar line."""
    strip = session.project.strip_named(name)
    project = session.project.with_strip(strip.but(mute=not strip.mute))
    session.commit(project, before=[cues.DeferMute("strip", strip.id)])


@command("queue mute sound SOUND")
def queue_sound_mute(session: Session, name: str) -> None:
    """Mutes or unmutes a sound on the next bar line."""
    sound = session.project.sound_named(name)
    project = session.project.with_sound(sound.but(mute=not sound.mute))
    session.commit(project, before=[cues.DeferMute("sound", sound.id)])


@command("restore set")
def set_restore_point(session: Session) -> dict[str, Any]:
    """Makes the project as it is now the restore point. At first, that is the project as opened."""
    session.restore_point = session.project
    return {"ok": True, "message": "Restore point set"}


@command("restore jump")
def jump_to_restore_point(session: Session) -> dict[str, Any]:
    """Goes back to the restore point at once, without losing the beat. It can be undone."""
    session.commit(session.restore_point, after=[cues.SwitchNow()])
    return {"ok": True, "message": "Back at the restore point"}
