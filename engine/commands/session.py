"""A session runs commands on the open project. The rig has one, and so has each render."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, Protocol, TypeVar

from engine.commands import registry, words
from engine.commands.arrangement.clip_lookup import ClipLookup
from engine.commands.history import History
from engine.commands.performance import Cursor, Performance
from engine.commands.services import Service
from engine.model import dice
from engine.model.arrangement import arranging
from engine.model.arrangement.song import Setup
from engine.model.config import RigConfig
from engine.model.errors import UserError
from engine.model.project import FILTER_FLAT, Project
from engine.model.sound import Sound
from engine.sequencer import cues
from engine.sequencer.looping import Taken
from engine.sequencer.reports import Ended, Entered, FilterReturned, Report
from engine.sequencer.state import SequencerState
from engine.sequencer.timeline.clip_index import ClipIndex
from engine.sequencer.timeline.tempo_map import TempoMap, tempo_of
from engine.storage import library
from engine.storage.format.size import ProjectSize
from engine.storage.work import Work

S = TypeVar("S", bound=Service)


class Machine(Protocol):
    """Whatever plays the session's project, live or into a file."""

    def post(self, *batch: cues.Cue) -> None:
        """Hands over cues, to be taken together and in order."""

    def sequencer_state(self) -> SequencerState:
        """A snapshot of the sequencer, once it has taken every cue."""

    def reports(self) -> list[Report]:
        """What the sequencer has done by itself since the last call."""

    def heard_tick(self) -> int:
        """The place in the music that is coming out of the speakers."""

    def seconds(self) -> float: ...

    def status(self) -> dict[str, Any]: ...

    def render_sound(self, project: Project, sound: Sound) -> Any:
        """One note of a sound by itself, as stereo frames at 48 kHz."""

    def export_midi(self, project: Project, path: Path, bars: float | None) -> list[str]:
        """Writes what a render plays to a MIDI file, and returns any warnings."""

    def keep(self, work: Work) -> str | None:
        """Keeps unsaved work that is being replaced, and says where."""

    def quit(self, *, force: bool) -> None:
        """Unless forced, it refuses if the work cannot be kept."""


class Session:
    def __init__(self, work: Work, machine: Machine, config: RigConfig | None = None) -> None:
        self.machine = machine
        self.config = config or RigConfig()  # replaced whole, like `work`
        self.services: list[Service] = []
        self.performance = Performance()
        self.clipboard: dict[str, Any] = {}  # one slot for each kind of thing
        self.folder = Path()  # for relative paths in the command being run
        self._label = ""
        self._remark = ""  # a side effect of the command being run, for its answer to mention
        self._clip_index: ClipIndex | None = None
        self._tempo: TempoMap | None = None
        self._clip_lookup: ClipLookup | None = None
        self._slices_heard = 0
        self._rolls: Counter[str] = Counter()
        self.opened = -1  # projects that have replaced the first
        self.open(work)

    @property
    def project(self) -> Project:
        return self.work.project

    def run(self, line: str, folder: Path | None = None) -> Any:
        """Runs one line. A refusal raises UserError, and changes nothing."""
        said = words.split(line)
        if not said:
            return {"ok": True}
        command, arguments = registry.look_up(said)
        command.check(arguments)
        self.catch_up()
        self.folder, self._label, self._remark = folder or Path(), words.join(*said), ""
        result = command.run(self, *arguments)
        if self._remark:
            result = result or {"ok": True}
            result["message"] = ". ".join(filter(None, (result.get("message"), self._remark)))
        return {"ok": True} if result is None else None if result is NULL else result

    def acting(self, label: str) -> "Session":
        """Prepares for an edit that does not come from a command line. Undo shows the label."""
        self.catch_up()
        self._label = label
        return self

    def service(self, kind: type[S]) -> S:
        for service in self.services:
            if isinstance(service, kind):
                return service
        raise UserError("only a running rig can do that")

    def configure(self, config: RigConfig) -> None:
        """Changes the rig's settings, unless a service refuses."""
        old, configured = self.config, []
        try:
            for service in self.services:
                service.configure(old, config)
                configured.append(service)
        except UserError:
            for service in configured:
                service.configure(config, old)
            raise
        self.config = config

    def open(self, work: Work) -> None:
        self.history, self._clip_lookup = History(work.project), None
        self.work = work  # replaced whole, so other threads may read it without a lock
        self.opened += 1
        self.performance.cursor = Cursor(moves=self.performance.cursor.moves)
        self.restore_point, self._size = work.project, ProjectSize(work.project)
        self.publish(after=[cues.SwitchNow(realign=True)])

    def commit(
        self,
        project: Project,
        *,
        gesture: Hashable = None,
        files: library.Changes | None = None,
        before: Sequence[cues.Cue] = (),
        after: Sequence[cues.Cue] = (),
    ) -> None:
        """Makes an edit. The cues reach the sequencer with it, just before or just after."""
        self._size.require_room(self.history.project, project)
        if arranging.puts_sounds_back(self.history.project, project):
            self._remark = "The sounds are as before song mode; undo brings back edits made in it"
        self.history.commit(project, self._label, gesture, files)
        self.publish(before, after)

    def require_room(self, size: int) -> None:
        """Refuses if so many more bytes would make the project too large to save."""
        self._size.require_room(self.project, self.project, size)

    def publish(
        self,
        before: Sequence[cues.Cue] = (),
        after: Sequence[cues.Cue] = (),
        *,
        keep_preview: bool = False,
    ) -> None:
        self.work = replace(self.work, project=self.history.project)
        if self.performance.previewing and not keep_preview:
            self.performance.previewing = False
            before = (cues.Preview(None), *before)
        if self._clip_lookup:
            self._clip_lookup.follow(self.project.timeline)
        for service in self.services:
            service.expect(self.project)
        self.machine.post(*before, self._project_cue(), *after)

    def _project_cue(self, *, catching_up: bool = False) -> cues.SetProject:
        """The cue that hands the project over. A timeline that is playing is indexed here, to spare
        the scheduler that work."""
        project = self.project
        cue = cues.SetProject(project, None, self._slices_heard, catching_up)
        if not (project.mode == "timeline" and self.performance.playing):
            return cue
        if not (self._clip_index and self._clip_index.timeline is project.timeline):
            self._clip_index = ClipIndex(project.timeline, self._clip_index)
        if self._clip_index.paths:
            source = tempo_of(project)
            if not (self._tempo and self._tempo.source == source):
                self._tempo = TempoMap(source)
        return cue._replace(clip_index=self._clip_index, tempo=self._tempo)

    def clip_lookup(self) -> ClipLookup:
        """The index of clips. It is built when first needed, and then updated by each edit."""
        self._clip_lookup = self._clip_lookup or ClipLookup(self.project.timeline)
        self._clip_lookup.follow(self.project.timeline)
        return self._clip_lookup

    def catch_up(self) -> None:
        """Applies the sequencer's reports to the project. A filter's return and a slice's start are
        not undo steps."""
        reports = self.machine.reports()
        for report in reports:
            match report:
                case FilterReturned(key, position):
                    if any(
                        (s.id, s.filter) == (key, position) for s in self.history.project.strips
                    ):
                        self.history.rewrite(partial(_flattened, key))
                case Entered():
                    self._slices_heard += 1
                    self.follow_song(report.applied_to(self.history.project))
                case Taken():
                    self.history.commit(report.applied_to(self.history.project), report.label)
                case Ended():
                    self.performance.playing = self.machine.sequencer_state().playing
                    self.performance.recording &= self.performance.playing
        if reports:
            self.work = replace(self.work, project=self.history.project)
            taken = (report for report in reports if isinstance(report, Taken))
            self.machine.post(self._project_cue(catching_up=True), *taken)

    def follow_song(self, project: Project) -> None:
        """Takes the project as slices have changed it. If that overwrites edits which no snapshot
        holds, it is an undo step, so that they can be restored."""
        if arranging.lost_edits(self.history.project, project) != Setup():
            self.history.commit(project, "the song, which overwrote edits")
        else:
            self.history.amend(project)

    def after_undo_or_redo(self) -> None:
        """Publishes the restored project. A song that is playing stays in its slice, with the
        restored edits."""
        project = self.history.project
        if self.performance.playing and self.project.mode == project.mode == "song":
            playing = self.machine.sequencer_state().slice
            index = project.song.index(playing)
            if index is not None and project.song.active != playing:
                moved = arranging.arrived(project, index)
                self.history.amend(arranging.applied(moved, arranging.lost_edits(project, moved)))
        self.publish()

    def dice(self, sound: Sound | None) -> Random:
        """A generator for a random tool: different on every use, and the same on every run of a
        script."""
        key = sound.id if sound else ""
        self._rolls[key] += 1
        seed = dice.sound_seed(self.project.seed, key)
        return Random(dice.scramble(seed, self._rolls[key] * 16 + dice.TOOLS))

    def entry_length(self) -> float:
        """The steps that an entered note lasts."""
        return self.performance.cursor.length or self.config.record.length

    def with_live_register(self, project: Project, sound: Sound) -> Project:
        """The project with a sound's Turing register as it stands at this moment."""
        if not (sound.step_source.generates and self.performance.playing):
            return project
        strip, track = project.strip_of(sound), project.track_of(sound)
        player = self.machine.sequencer_state().strips.get(strip.id)
        register = player and player.pattern.id == strip.pattern and player.registers.get(sound.id)
        if not register or register == project.register_of(sound, track):
            return project
        return project.with_track(sound, track.but(register=register))


NULL = object()  # what a command returns when its answer is JSON's null


def _flattened(strip_id: str, project: Project) -> Project:
    for strip in project.strips:
        if strip.id == strip_id and strip.filter != FILTER_FLAT and not strip.latch:
            return project.with_strip(strip.but(filter=FILTER_FLAT))
    return project
