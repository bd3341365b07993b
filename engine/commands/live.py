"""The transport, and the tools for playing live."""

from engine.commands import documents, recording, words
from engine.commands.performance import RecordingPass
from engine.commands.registry import Answer, command, done
from engine.commands.session import Session
from engine.model.arrangement import arranging
from engine.model.arrangement.bars import song_bars
from engine.model.errors import UserError
from engine.model.fields import fields_of
from engine.model.kinds import Choice, Number
from engine.model.project import Project
from engine.sequencer import cues
from engine.sequencer.clock import BEAT
from engine.sequencer.stepper import ENDLESS_FILL

_TAPS_AVERAGED = 8
_LONGEST_TAP_GAP = 2.0  # seconds; a longer gap starts a new count


@command("play")
def play(session: Session) -> None:
    """Starts playing. A song starts from its active slice."""
    project, was_playing = session.project, session.performance.playing
    index = project.song.index(project.song.active)
    if project.mode == "song" and index is not None and not was_playing:
        session.follow_song(arranging.entered(project, index))
    session.performance.playing = True
    counts = session.performance.recording and not session.config.midi.clock_in
    session.publish(
        after=[cues.Play(True, session.config.record.count_in * counts)], keep_preview=True
    )


@command("play-stop")
def toggle_play(session: Session) -> None:
    """Plays if stopped and stops if playing, for a button."""
    stop(session) if session.performance.playing else play(session)


@command("stop")
def stop(session: Session) -> None:
    """Stops, goes back to the start (in a song, the slice's) and ends recording. Tails ring on."""
    recording.close_notes(session)
    session.performance.playing = session.performance.recording = False
    session.performance.recording_pass = RecordingPass()
    session.history.end_gesture()
    session.machine.post(cues.Play(False), cues.Locate(None))


@command("locate BEAT")
def locate(session: Session, beat: str) -> None:
    """Goes to a beat, counted from 0, whether playing or stopped."""
    tick, song = round(words.parse("BEAT", Number(0, 1e6), beat) * BEAT), session.project.song
    if session.project.mode == "song" and song.slices:
        bars = song_bars(session.project)
        if (index := song.index_at(bars.bar_at(tick / BEAT))) is None:
            raise UserError(f"the song ends on beat {bars.start_of(song.bars):.10g}")
        session.follow_song(arranging.arrived(session.project, index))
    session.publish(after=[cues.Locate(tick)], keep_preview=True)
    session.performance.recording_pass.last = None


@command("panic")
def panic(session: Session) -> None:
    """Silences every note and tail. The music goes on."""
    session.machine.post(cues.Panic())


@command("status")
def status(session: Session) -> Answer:
    """Gives the state of the transport, the audio device and the project."""
    sequencer = session.machine.sequencer_state()
    session.catch_up()
    work, performance = session.work, session.performance
    slices: dict[str | None, str] = {row.id: row.name for row in work.project.song.slices}
    players, bars = list(sequencer.strips.values()), sequencer.bars.renumbered(sequencer.bar_shift)
    return {
        "playing": performance.playing,
        "beat": round((sequencer.position + sequencer.shift) / BEAT, 4),
        "bar": bars.show(max(sequencer.position, 0), exact=False),
        "metre": str(bars.metre_at(sequencer.position)),
        "bpm": sequencer.bpm if sequencer.playing or sequencer.following else work.project.bpm,
        **session.machine.status(),
        "project": work.title,
        "mode": work.project.mode,
        "slice": slices.get(sequencer.slice) if work.project.mode == "song" else None,
        "path": work.path and str(work.path),
        "unsaved": work.unsaved,
        "recording": performance.recording,
        "metronome": performance.metronome,
        "fill": sequencer.filling,
        "patterns": {player.strip.name: player.pattern.name for player in players},
        "queued": {p.strip.name: p.strip.current.name for p in players if p.switch_at is not None},
    }


@command("tap")
def tap(session: Session) -> Answer:
    """Sets the tempo from taps: send this on each beat."""
    now, taps = session.machine.seconds(), session.performance.taps
    if taps and now - taps[-1] > _LONGEST_TAP_GAP:
        taps.clear()
    taps[:] = [*taps[-_TAPS_AVERAGED:], now]
    if now == taps[0]:
        return done("Keep tapping")
    kind = fields_of(Project)["bpm"].kind
    assert isinstance(kind, Number)
    bpm = kind.fit(round(60 * (len(taps) - 1) / (now - taps[0]), 1))
    session.commit(session.project.but(bpm=bpm), gesture="tap")
    return done(f"{bpm:g} BPM")


@command("metronome [on|off]")
def metronome(session: Session, word: str = "") -> None:
    """Clicks on every beat while playing. Alone, it toggles."""
    session.performance.metronome = words.switched(word, session.performance.metronome)
    session.machine.post(cues.Metronome(session.performance.metronome))


@command("fill [on|off|once]")
def fill(session: Session, word: str = "") -> None:
    """Makes `fill` conditions hold: latched, or for the next pass of the longest loop.
    Alone, it toggles the latch."""
    if not word:
        word = "off" if session.machine.sequencer_state().fill == ENDLESS_FILL else "on"
    session.machine.post(cues.Fill(words.parse("fill", Choice(("on", "off", "once")), word)))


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
def set_restore_point(session: Session) -> Answer:
    """Makes the project as it is now the restore point. At first, that is the project as opened."""
    session.restore_point = session.project
    return done("Restore point set")


@command("restore jump")
def jump_to_restore_point(session: Session) -> Answer:
    """Goes back to the restore point at once, without losing the beat. It can be undone."""
    documents.jump(session, session.restore_point)
    return done("Back at the restore point")
