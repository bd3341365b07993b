"""The audio files that the timeline plays, loaded at the mixer's rate and off the audio thread."""

import threading
from collections import deque
from collections.abc import Sequence, Set
from pathlib import Path
from typing import TYPE_CHECKING

from engine.model.errors import UserError
from engine.model.project import Project
from engine.model.timeline import Timeline
from engine.sequencer import cues
from engine.storage import audio

if TYPE_CHECKING:
    from engine.rig.player import Player


class Recordings:
    def __init__(self, player: "Player") -> None:
        self._player = player
        self._failed: set[str] = set()  # each is reported once, but tried again at every edit
        self._timeline: Timeline | None = None
        self._loader: threading.Thread | None = None
        self._faults: deque[str] = deque()

    def load(self, paths: Set[str]) -> list[str]:
        """Loads these and forgets all others. Returns why any of them will be silent."""
        tapes, faults = self._player.mixer.tapes, []
        loaded = {path: frames for path, frames in tapes.recordings.items() if path in paths}
        known = len(loaded)
        for path in sorted(paths - loaded.keys()):
            try:
                loaded[path] = audio.read(Path(path), self._player.mixer.rate)
            except UserError as error:
                faults += [] if path in self._failed else [str(error)]
        self._failed = set(paths - loaded.keys())
        tapes.recordings = loaded
        if len(loaded) > known:
            self._player.inbox.append([cues.Retake()])
        return faults

    def load_soon(self, timeline: Timeline) -> list[str]:
        """Has a thread load a timeline's files, if it has changed. Returns the faults so far."""
        if timeline is not self._timeline and not (self._loader and self._loader.is_alive()):
            self._timeline = timeline
            paths = {path for sequence in timeline.sequences for path in sequence.audio_paths()}
            self._loader = threading.Thread(
                target=lambda: self._faults.extend(self.load(paths)),
                name="audio files",
                daemon=True,
            )
            self._loader.start()
        return [self._faults.popleft() for _ in range(len(self._faults))]

    def load_for(self, batch: Sequence[cues.Cue]) -> list[str]:
        """For a render: loads all that some cues need. Returns why any of it will be silent."""
        scores = [cue.score for cue in batch if isinstance(cue, cues.Adopt) and cue.score]
        return self.load(scores[-1].paths) if scores else []

    def expect(self, batch: Sequence[cues.Cue]) -> None:
        """For a rig: starts loading what some cues need, ahead of their posting."""
        for cue in batch:
            if isinstance(cue, cues.Adopt):
                self._faults.extend(self.load_soon(cue.project.timeline))

    def tend(self, project: Project) -> list[str]:
        """For a rig's main loop. Returns the faults so far."""
        return self.load_soon(project.timeline)
