"""A session runs commands on the open project. The rig has one, and so has each render."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, Protocol

from engine.commands import registry, words
from engine.commands.history import History
from engine.model import dice
from engine.model.project import FILTER_FLAT, Project
from engine.model.sound import Sound
from engine.sequencer import cues
from engine.sequencer.sequencer import Sequencer
from engine.storage import library
from engine.storage.work import Work


class Machine(Protocol):
    """Whatever plays the session's project, live or into a file."""

    def post(self, *batch: cues.Cue) -> None:
        """Hands over cues, to be taken together and in order."""

    def settled(self) -> Sequencer:
        """The sequencer, once it has taken every cue. It is only to be read."""

    def sprung(self) -> list[tuple[str, float]]:
        """The filters that have sprung back since the last call: strip id and position."""

    def heard_tick(self) -> int:
        """The place in the music that is coming out of the speakers."""

    def seconds(self) -> float: ...

    def status(self) -> dict[str, Any]: ...

    def render_sound(self, project: Project, sound: Sound) -> Any:
        """One note of a sound by itself, as stereo frames at 48 kHz."""

    def keep(self, work: Work) -> str | None:
        """Keeps unsaved work that is being replaced, and says where."""

    def quit(self) -> None: ...


@dataclass
class Performance:
    """What is asked of the instrument, and is no part of the project."""

    playing: bool = False
    recording: bool = False
    metronome: bool = False
    previewing: bool = False
    taps: list[float] = field(default_factory=list)
    last_recorded: tuple[str, int] | None = None  # sound id and tick


class Session:
    def __init__(self, work: Work, machine: Machine) -> None:
        self.machine = machine
        self.performance = Performance()
        self.clipboard: dict[str, Any] = {}  # one slot for each kind of thing
        self.folder = Path()  # for relative paths in the command being run
        self._label = ""
        self._rolls: Counter[str] = Counter()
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
        self.folder, self._label = folder or Path(), words.join(*said)
        result = command.run(self, *arguments)
        return {"ok": True} if result is None else None if result is NULL else result

    def open(self, work: Work) -> None:
        self.history = History(work.project)
        self.work = work  # replaced whole, so other threads may read it without a lock
        self.restore_point = work.project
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
        self.history.commit(project, self._label, gesture, files)
        self.publish(before, after)

    def publish(self, before: Sequence[cues.Cue] = (), after: Sequence[cues.Cue] = ()) -> None:
        self.work = replace(self.work, project=self.history.project)
        if self.performance.previewing:
            self.performance.previewing = False
            before = (cues.Preview(None), *before)
        self.machine.post(*before, cues.Adopt(self.project), *after)

    def catch_up(self) -> None:
        """Lets the project follow filters that have sprung back. A sweep leaves no undo step."""
        for strip_id, position in self.machine.sprung():
            if any(s.id == strip_id and s.filter == position for s in self.project.strips):
                self.history.rewrite(partial(_flattened, strip_id))
                self.work = replace(self.work, project=self.history.project)
                self.machine.post(cues.Adopt(self.project))

    def dice(self, sound: Sound) -> Random:
        """Fresh dice for a random tool: new on every use, and the same on every run of a script."""
        self._rolls[sound.id] += 1
        seed = dice.sound_seed(self.project.seed, sound.id)
        return Random(dice.scramble(seed, self._rolls[sound.id] * 16 + dice.TOOLS))

    def with_live_register(self, project: Project, sound: Sound) -> Project:
        """The project with a sound's Turing register as it stands at this moment."""
        if sound.sequencer != "turing" or not self.performance.playing:
            return project
        strip, track = project.strip_of(sound), project.track_of(sound)
        player = self.machine.settled().strips.get(strip.id)
        playhead = player and player.pattern.id == strip.pattern and player.playheads.get(sound.id)
        if not playhead or playhead.register in ((), project.register_of(sound, track)):
            return project
        return project.with_track(sound, track.but(register=playhead.register))


NULL = object()  # what a command returns when its answer is JSON's null


def _flattened(strip_id: str, project: Project) -> Project:
    for strip in project.strips:
        if strip.id == strip_id and strip.filter != FILTER_FLAT and not strip.latch:
            return project.with_strip(strip.but(filter=FILTER_FLAT))
    return project
