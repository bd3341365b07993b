"""Recording, playing and exporting the looper's loops."""

from pathlib import Path

from engine.commands import live
from engine.commands.looper import takes
from engine.commands.looper.channels import channel_or_selected, state_of
from engine.commands.looper.service import LooperService
from engine.commands.registry import Answer, command, done
from engine.commands.session import Session
from engine.model.errors import UserError, counted
from engine.model.looper import (
    AUDIO,
    LONGEST_TAKE,
    MASTER,
    MAX_PLAYED,
    MAX_TAKES,
    MIDI,
    Channel,
    Scene,
)
from engine.sequencer import cues, looping
from engine.sequencer.looping import RECORDING, EndTake, StartTake
from engine.storage import files, folders, gathering, spare_takes
from engine.storage.keeping import aside
from engine.storage.midi import loops as midi_loops

# The most that a take adds to the project's file. It cannot be refused once it has been played.
_TAKE_BYTES = {AUDIO: 4096, MIDI: 160 * MAX_PLAYED}


def _ask(session: Session, channel: Channel, scene: Scene, *after: cues.Cue) -> None:
    if scene != channel.current:
        session.commit(session.project.with_channel(channel.with_scene(scene)), after=after)
    else:
        session.machine.post(*after)


def _start_transport(session: Session) -> Answer | None:
    if session.performance.playing:
        return None
    if session.config.midi.clock_in:  # the leader's Start would cut short a take begun before it
        return done("Waiting for the clock's leader to start, or for play")
    live.play(session)
    return None


def _is_recording(session: Session, channel: Channel) -> bool:
    """Whether the current scene is recording, or is waiting to record."""
    state = state_of(session, channel)
    return state.coming in RECORDING or (state.state in RECORDING and state.scene == channel.scene)


def _refuse_overdub(session: Session, channel: Channel, closing: bool) -> None:
    scene, project = channel.current, session.project
    if len(scene.takes) + closing >= MAX_TAKES:
        raise UserError(f"a scene holds at most {MAX_TAKES} takes; use loop undo, or another scene")
    if channel.kind != AUDIO or not (scene.takes or closing):
        return
    if channel.tap == channel.target if channel.tap else channel.source == MASTER:
        raise UserError(
            f"{channel.name} records what it plays through, so an overdub would feed back; "
            "use another scene, or another source"
        )
    if scene.beats * 60 / (project.bpm * project.speed) > LONGEST_TAKE + 30:
        raise UserError(f"at this tempo the loop is over the limit of {LONGEST_TAKE // 60} minutes")


@command("loop record [CHANNEL]")
def record(session: Session, name: str = "") -> Answer | None:
    """Records a channel's scene from the next bar line, or overdubs it if it has a loop. Given
    again, it closes the take. It starts the music if that is stopped."""
    channel = channel_or_selected(session, name)
    if state_of(session, channel).coming in RECORDING:
        return play(session, channel.name)
    _refuse_overdub(session, channel, closing=_is_recording(session, channel))
    if channel.kind == AUDIO and channel.target is None:
        raise UserError(f"{channel.name} has no strip to play through; set its strip first")
    session.require_room(_TAKE_BYTES[channel.kind])
    buffer = session.service(LooperService).buffer(channel) if channel.kind == AUDIO else None
    order = StartTake(channel.id, channel.scene, buffer)
    _ask(session, channel, channel.current.but(paused=False), order)
    return _start_transport(session)


def _end_take(session: Session, channel: Channel, *, paused: bool) -> Answer | None:
    state = state_of(session, channel)
    under_way = state.state in RECORDING and state.scene == channel.scene
    filled = bool(channel.current.takes) or under_way
    _ask(session, channel, channel.current.but(paused=paused and filled), EndTake(channel.id))
    if not filled:
        waiting = state.coming in RECORDING
        return done("The take is cancelled" if waiting else f"{channel.name} has no loop here")
    return None if paused else _start_transport(session)


@command("loop play [CHANNEL]")
def play(session: Session, name: str = "") -> Answer | None:
    """Closes a take and loops it, or resumes a paused loop, on the next bar line. It starts the
    music if that is stopped."""
    return _end_take(session, channel_or_selected(session, name), paused=False)


@command("loop pause [CHANNEL]")
def pause(session: Session, name: str = "") -> Answer | None:
    """Silences a channel's scene on the next bar line. It keeps its place, and any take."""
    return _end_take(session, channel_or_selected(session, name), paused=True)


@command("loop cycle [CHANNEL]")
def cycle(session: Session, name: str = "") -> Answer | None:
    """For one foot switch: records, then plays, then overdubs, then plays again. A loop that is
    paused or stopped plays."""
    channel = channel_or_selected(session, name)
    coming = state_of(session, channel).coming
    silent = coming == looping.PAUSED or (
        coming == looping.LOOPING and not session.performance.playing
    )
    return (play if silent else record)(session, channel.name)


@command("loop clear [CHANNEL]")
def clear(session: Session, name: str = "") -> None:
    """Empties a channel's scene at once, and drops a take in progress there."""
    channel = channel_or_selected(session, name)
    dropping = [EndTake(channel.id, keep=False)] * _is_recording(session, channel)
    if state_of(session, channel).scene != channel.scene:  # another scene's take is left to close
        dropping = [EndTake(channel.id)]
    _ask(session, channel, channel.current.emptied(), *dropping)


@command("loop undo [CHANNEL]")
def undo_take(session: Session, name: str = "") -> Answer:
    """Drops a take in progress, or else removes the scene's last take, whatever has been edited
    since."""
    channel = channel_or_selected(session, name)
    scene = channel.current
    if _is_recording(session, channel):
        elsewhere = state_of(session, channel).scene != channel.scene
        session.machine.post(EndTake(channel.id, keep=elsewhere))
        return done("Dropped the take in progress")
    if not scene.takes:
        return done(f"{channel.name} has no loop here")
    _ask(
        session, channel, scene.but(takes=scene.takes[:-1]) if scene.takes[1:] else scene.emptied()
    )
    return done(f"Removed take {len(scene.takes)} of {channel.name}")


@command("loop export PATH [CHANNEL]")
def export(session: Session, word: str, name: str = "") -> Answer:
    """Writes one pass of a channel's scene, with its overdubs: audio as .wav, .flac or .ogg, and
    MIDI as .mid."""
    channel, path = channel_or_selected(session, name), files.resolved(word, session.folder)
    if not channel.current.takes:
        raise UserError(f"{channel.name} has no loop in scene {channel.number_of(channel.scene)}")
    gathering.refuse_overwrite(session.project, path)
    replaced = aside.project_at(path)
    if channel.kind == AUDIO:
        session.service(LooperService).export(channel, channel.current, path)
    else:
        seated = midi_loops.export_plan(session.project, channel, channel.current)
        midi_loops.write(path, channel.current, seated)
    return done(". ".join((f"Exported to {files.shown(path)}", *replaced)))


def _unused(session: Session) -> list[Path]:
    takes.flush(session)
    if session.work.path is None:
        raise UserError("the project has no file yet, and so no folder of loops")
    steps = session.history.steps()
    return spare_takes.beside(
        session.work.path,
        [session.project, session.restore_point, *(step.project for step in steps)],
        [data for step in steps for data in step.files.values() if data],
        [folders.from_home(entry) for entry in session.config.setlist.projects],
    )


def _amount(paths: list[Path]) -> str:
    megabytes = sum(path.stat().st_size for path in paths) / files.MB
    return f"{counted(len(paths), 'unused take')}, {megabytes:.1f} MB"


@command("loop unused")
def list_unused(session: Session) -> Answer:
    """Lists the takes in the project's folder of loops that nothing needs: no project beside it or
    in the set list, no snapshot or recovery file, and no step of undo."""
    unused = _unused(session)
    said = f"{_amount(unused)}; loop prune clears them away" if unused else "No take is unused"
    return done(said, unused=[str(path) for path in unused])


@command("loop prune")
def prune(session: Session) -> Answer:
    """Moves the unused takes to `pruned` in the data folder, where they stay until you delete
    them."""
    if not (unused := _unused(session)):
        return done("No take is unused")
    amount, where = _amount(unused), spare_takes.retire(unused)
    return done(f"Moved {amount}, to {files.shown(where)}; delete that to free the space")
