"""Writes takes in progress to disk each second, and recovers them after a crash."""

import secrets
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import msgspec
import numpy as np

from engine.commands.session import Session
from engine.looper.audio_player import AudioPlayer
from engine.looper.channel_player import ChannelPlayer
from engine.looper.looper import Looper
from engine.looper.recorder import FRAME_BYTES, Recorder
from engine.looper.timing import ticks_of
from engine.model.errors import UserError
from engine.model.looper import AUDIO, MIDI, Scene, Take
from engine.realtime.loop_layouts import FADE
from engine.sequencer.looping import StartTake, Taken
from engine.storage import files, takes
from engine.storage.midi import loops as midi_loops
from engine.storage.work import Work

_EVERY = 1.0  # seconds
_SHORT = 10  # seconds; an overdub on such a loop may have gone right round, and is written whole


class _Draft(msgspec.Struct):
    """A take as a stop would have left it. Its audio is beside it, as bare frames."""

    owner: str
    taken: Taken
    beneath: int  # the takes that its scene had
    frames: int = 0  # in its loop
    rate: int = 0
    seating: midi_loops.ExportPlan | None = None  # for MIDI, in case its project is not there


@dataclass
class _DraftFile:
    order: StartTake
    path: Path
    written: int | None = None  # the place in its buffer


class TakeRecovery:
    def __init__(self, folder: Path, looper: Looper) -> None:
        self._folder, self._looper = folder, looper
        self._files: list[_DraftFile] = []
        self._stranded: list[Path] = []  # an earlier run's files, which could not be made takes
        self._due = 0.0

    def has_work(self) -> bool:
        return bool(self._is_taking() or self._files) and time.monotonic() >= self._due

    def write(self, work: Work) -> None:
        """A disk that fails is told of by the autosave, and the takes go on in memory."""
        self._due = time.monotonic() + _EVERY
        old, self._files = self._files, []
        for player in self._looper.players.values():
            if order := player.taking:
                new = _DraftFile(order, self._folder / f"{secrets.token_hex(4)}.json")
                self._files.append(next((s for s in old if s.order is order), new))
                with suppress(OSError, UserError):
                    self._write(player, self._files[-1], work)
        for path in {draft_file.path for draft_file in old} - {
            draft_file.path for draft_file in self._files
        }:
            for each in (path, _audio_of(path)):
                with suppress(OSError):
                    each.unlink()

    def recover(self, session: Session) -> list[str]:
        """Gives the open project the takes that it was cut off in. Returns what to tell of it."""
        news = []
        for path in sorted(self._folder.glob("*.json")):
            try:
                with suppress(OSError, ValueError, msgspec.DecodeError):
                    draft = msgspec.json.decode(path.read_bytes(), type=_Draft)
                    if said := _recovered(session, draft, _audio_of(path)):
                        news.append(said)
            except UserError as error:
                news.append(f"A take that was cut off waits for the next start: {error}")
                self._stranded += path, _audio_of(path)
        self._clear()
        return news

    def close(self) -> None:
        """If the scheduler has stuck, a take is still open, and its draft is all there is."""
        if not self._is_taking():
            self._clear()

    def _is_taking(self) -> bool:
        return any(player.taking for player in self._looper.players.values())

    def _clear(self) -> None:
        with suppress(OSError):
            for path in set(self._folder.iterdir()).difference(self._stranded):
                path.unlink()
            self._folder.rmdir()

    def _write(self, player: ChannelPlayer, draft_file: _DraftFile, work: Work) -> None:
        with self._looper.lock:
            beneath, taken = len(player.scene.takes), player.draft()
            recorder = player.recorder if isinstance(player, AudioPlayer) else None
        if (
            taken is None
            or player.taking is not draft_file.order
            or (taken.take.path and not recorder)
        ):
            return
        self._folder.mkdir(exist_ok=True)
        draft = _Draft(_owner(work), taken, beneath)
        if recorder:
            _write_audio(recorder, draft_file)
            span = round(self._looper.timing.span(ticks_of(taken.beats)))
            draft.frames = len(recorder.buffer.frames) if beneath else span
            draft.rate = recorder.buffer.rate
        else:
            draft.seating = midi_loops.export_plan(work.project, player.channel, _alone(taken))
        files.write_bytes(draft_file.path, msgspec.json.encode(draft))


def _owner(work: Work) -> str:
    return ascii((work.title, work.path))


def _audio_of(path: Path) -> Path:
    return path.with_suffix(".raw")


def _write_audio(recorder: Recorder, draft_file: _DraftFile) -> None:
    buffer = recorder.buffer
    frames, at = buffer.frames, recorder.at
    first = (recorder.place or 0) if draft_file.written is None else draft_file.written
    spans = [(first, at)] if first <= at else [(first, len(frames)), (0, at)]
    with _audio_of(draft_file.path).open("wb" if draft_file.written is None else "r+b") as file:
        for start, end in [(0, len(frames))] if len(frames) < _SHORT * buffer.rate else spans:
            file.seek(start * FRAME_BYTES)
            file.write(frames[start:end].data)
    draft_file.written = at


def _recovered(session: Session, draft: _Draft, audio: Path) -> str | None:
    """What to tell, unless it has closed in time after all. One with no place becomes a file."""
    taken, project = draft.taken, session.project
    if draft.owner != _owner(session.work):
        return f"A take that another project was recording is in {_filed(draft, audio)}"
    kind = AUDIO if taken.take.path else MIDI
    channel = next((c for c in project.channels if (c.id, c.kind) == (taken.channel, kind)), None)
    scene = channel and channel.scene_with_id(taken.scene)
    if scene and len(scene.takes) > draft.beneath:
        return None
    if not (channel and scene and _lies_on(scene, draft)):
        return f"A take whose loop is not in this project is in {_filed(draft, audio)}"
    if taken.take.path:
        taken = taken._replace(take=Take(_finished(draft, audio, channel.name)))
    session.acting(taken.label).commit(taken.applied_to(project))
    return f"Recovered the take that {channel.name} was recording"


def _lies_on(scene: Scene, draft: _Draft) -> bool:
    fits = not scene.takes or scene.beats == draft.taken.beats
    return fits and len(scene.takes) == draft.beneath


def _alone(taken: Taken) -> Scene:
    return Scene(beats=taken.beats, takes=(taken.take,))


def _filed(draft: _Draft, audio: Path) -> str:
    """Makes an audio or a MIDI file of a draft, and returns its path for a message."""
    taken = draft.taken
    if draft.seating:
        takes.make_pool()
        path = takes.new_path(taken.channel, ".mid")
        midi_loops.write(Path(path), _alone(taken), draft.seating)
    else:
        path = _finished(draft, audio, taken.channel)
    return files.shown(Path(path))


def _finished(draft: _Draft, audio: Path, channel: str) -> str:
    """Makes a take's file of a draft's frames, and returns its path."""
    samples, path = np.fromfile(audio, np.float32, 2 * draft.frames), takes.new_path(channel)
    heard = samples[: len(samples) // 2 * 2].reshape(-1, 2)
    if not draft.beneath:
        ending = heard[-round(FADE * draft.rate) :]
        ending *= np.cos(np.pi / 2 * (np.arange(len(ending)) + 0.5) / len(ending))[:, None] ** 2
    takes.write(path, np.pad(heard, ((0, draft.frames - len(heard)), (0, 0))), draft.rate)
    return path
