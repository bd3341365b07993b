"""The set list: the next project is loaded ahead, and takes over on a bar line."""

import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec

from engine.commands import recording
from engine.commands.looper import takes
from engine.commands.rig import EMPTY_SET_LIST, SetListService
from engine.model.config import RigConfig
from engine.model.errors import UserError
from engine.model.project import Project
from engine.protocol.messages import Info
from engine.protocol.rig_state import SetListInfo
from engine.rig.live_engine import MARGIN
from engine.rig.service import RigContext, RigService
from engine.rig.services.looper import LiveLooper
from engine.sequencer import cues
from engine.sequencer.looping import Taken
from engine.storage import files, folders, projects
from engine.storage.work import Work, title_of

_LOOK_EVERY = 0.02  # seconds
_CLOSING = 3.0  # seconds
_HANDOVER = 0.1  # seconds before it must, from when the session may change to the next project


@dataclass(frozen=True)
class _Loaded:
    place: int
    entry: str
    version: object  # of the file
    work: Work


class SetList(RigService, SetListService):
    def __init__(self, rig: RigContext) -> None:
        super().__init__(rig)
        self._place = -1  # the last that was played; another project may have been opened since
        self._placed_for: object = None
        self._is_open = self._preloaded = False
        self._ahead: _Loaded | None = None
        self._queued: _Loaded | None = None
        self._kept: Project | None = None  # what was last set aside
        self._starting = threading.Lock()
        self._faults: dict[str, str] = {}
        self._prepared_for: object = None
        self._worker: threading.Thread | None = None

    @property
    def _entries(self) -> tuple[str, ...]:
        return self.rig.session.config.setlist.projects

    def neighbour(self, by: int) -> int:
        if not self._entries:
            raise UserError(EMPTY_SET_LIST)
        current = self._current()
        place = self._place + by + (current is None and by < 0)
        if not 0 <= place < len(self._entries):
            raise UserError(f"this is the {'end' if by > 0 else 'start'} of the set list")
        return place

    def go(self, place: int) -> str:
        session, ahead, entry = self.rig.session, self._ahead, self._entries[place]
        fresh = ahead and (ahead.entry, ahead.version) == (entry, _version(entry))
        loaded = replace(ahead, place=place) if ahead and fresh else self._load(place, entry)
        waits = session.performance.playing and self.rig.engine.output
        if not waits:
            takes.close(session)
        kept = takes.set_work_aside(session)  # now, while a full disk can still refuse it
        self._kept = session.work.project
        if waits:
            self._queued = loaded
            self.tend()
            message = f"{loaded.work.title} takes over on the bar"
        else:
            self._take_over(loaded, None)
            message = f"Opened {loaded.work.title}"
        return f"{message}. {kept}" if kept else message

    def cancel(self) -> None:
        self._queued = None

    def configure(self, old: RigConfig, new: RigConfig) -> None:
        if old.setlist != new.setlist:
            self._queued = None

    def state(self) -> SetListInfo:
        entries, current, queued, ahead = self._entries, self._current(), self._queued, self._ahead
        faults = self._faults
        return SetListInfo(
            tuple(projects.demo_name(entry) or title_of(Path(entry)) for entry in entries),
            None if current is None else current + 1,
            queued.place + 1 if queued else None,
            ahead.place + 1 if ahead else None,
            tuple((n, faults[entry]) for n, entry in enumerate(entries, 1) if entry in faults),
        )

    def describe(self, info: Info) -> Info:
        return msgspec.structs.replace(info, setlist=self.state()) if self._entries else info

    def tend(self) -> None:
        with self._starting:
            if not (self._worker and self._worker.is_alive()):
                self._current()
                wanted = self._entries, self._place, self.rig.engine.file_loader
                if self._queued or (
                    wanted != self._prepared_for and (self._preloaded or wanted[0])
                ):
                    self._prepared_for = None if self._queued else wanted
                    self._worker = threading.Thread(target=self._work, name="set list", daemon=True)
                    self._worker.start()

    def close(self) -> None:
        """The last project may be on its way to being set aside."""
        if self._worker:
            self._worker.join(_CLOSING)

    def _current(self) -> int | None:
        """The place of the open project. If it is listed twice, the one that was gone to."""
        entries, work = self._entries, self.rig.session.work
        if (key := (entries, work.path, work.title)) != self._placed_for:
            places = [place for place, entry in enumerate(entries) if _is(entry, work)]
            if places:
                self._place = min(places, key=lambda place: abs(place - self._place))
            self._place = min(self._place, len(entries) - 1)
            self._placed_for, self._is_open = key, bool(places)
        return self._place if self._is_open else None

    def _load(self, place: int, entry: str) -> _Loaded:
        version = _version(entry)
        try:
            work = Work.open(entry, Path.home())
        except UserError as error:
            self._faults[entry] = str(error)
            raise
        self._faults.pop(entry, None)
        return _Loaded(place, entry, version, work)

    def _preload(self, *others: Project) -> None:
        if file_loader := self.rig.engine.file_loader:
            file_loader.also(others)
            self.rig.session.service(LiveLooper).also(others)
            self._preloaded = bool(others)

    def _work(self) -> None:
        with self.rig.noticing():
            if queued := self._queued:
                self._hand_over(queued)
            else:
                self._load_ahead()

    def _load_ahead(self) -> None:
        entries, place, self._ahead = self._entries, self._place + 1, None
        while not self.rig.engine.cue_queue.settled and not self.rig.ending.is_set():
            time.sleep(_LOOK_EVERY)  # the last project needs its samples until the bar line
        if place >= len(entries):
            self._preload()
            return
        try:
            ahead = self._load(place, entries[place])
        except UserError as error:
            raise UserError(f"The set list's next project will not play: {error}") from None
        self._preload(ahead.work.project)
        self._ahead = ahead

    def _hand_over(self, queued: _Loaded) -> None:
        """The session changes a moment early, and its cues wait for the bar line. So no edit of
        the old project can come after the new one."""
        self._preload(queued.work.project, self.rig.session.project)
        while self._queued is queued and not self.rig.ending.is_set():
            if self._bar_in_reach() is not None:
                with self.rig.commanding() as session:
                    takes.collect(session)
                    if self._queued is queued and (bar := self._bar_in_reach()) is not None:
                        recording.close_notes(session)
                        late = session.service(LiveLooper).divert()
                        session.catch_up()
                        old = session.work
                        self._take_over(queued, bar)
                        break
            time.sleep(_LOOK_EVERY)
        else:
            return
        self._set_aside(old, late)

    def _set_aside(self, old: Work, late: Iterable[Taken]) -> None:
        """With the takes that went on to the bar line."""
        engine, project = self.rig.engine, old.project
        if project.channels:
            engine.sequencer_state()
        for taken in list(late):
            project = taken.applied_to(project)
        if project is not self._kept and (kept := engine.keep(replace(old, project=project))):
            unwritten = takes.played_by(project, self.rig.session.service(LiveLooper).flush())
            self.rig.notices.add(kept + ", but its last loop is only in memory" * bool(unwritten))

    def _bar_in_reach(self) -> int | None:
        """The clock's tick of the next bar line that cues can still make, once that is near."""
        engine = self.rig.engine
        assert engine.output
        settled = engine.cue_queue.settled  # or a play may be on its way
        state, rate = engine.latest_state(), engine.output.rate
        soonest = state.position + round(state.clock.ticks(MARGIN * rate))
        bar = state.bars.ceiling(soonest)
        near = state.clock.frames(bar - soonest) < _HANDOVER * rate
        return bar + state.zero if (near if state.playing else settled) else None

    def _take_over(self, loaded: _Loaded, bar: int | None) -> None:
        session, self._queued = self.rig.session, None
        with self.rig.engine.cue_queue.holding(bar):
            session.machine.post(*takes.endings(session.project))
            session.open(loaded.work)
            session.run("locate 0")
            sequencer = self.rig.engine.latest_state()
            if bar is not None and sequencer.playing and sequencer.following:
                # The leader counts on, and would otherwise pull the new project to that count.
                session.machine.post(cues.CountFrom(sequencer.pulse_origin))
        self._place, self._placed_for = loaded.place, None
        self._ahead = self._prepared_for = None


def _is(entry: str, work: Work) -> bool:
    if demo := projects.demo_name(entry):
        return work.path is None and work.title == demo
    return work.path == folders.from_home(entry)


def _version(entry: str) -> object:
    return files.version(folders.from_home(entry))
