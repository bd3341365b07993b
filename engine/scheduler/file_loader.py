"""Loads the audio files that samplers and clips play, at the mixer's rate."""

import threading
from collections import deque
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakValueDictionary

from engine.model.arrangement.timeline import Timeline
from engine.model.errors import UserError
from engine.model.paths import paths_in, with_samples
from engine.model.project import Project
from engine.model.sound import Sound
from engine.sequencer import cues
from engine.storage import audio, files

if TYPE_CHECKING:
    from engine.scheduler.mixer import Mixer

MAX_MEMORY = 4096 * files.MB  # for samples, and again for clips
_PATIENCE = 0.25  # seconds that an edit waits for its samples, so that both are heard together
_AUDITION = 30  # seconds

# A file is loaded once for the rig, its pictures and its exports.
_SHARED: WeakValueDictionary[tuple[object, ...], Any] = WeakValueDictionary()


class _LoadedFiles:
    """Loaded files of one kind. A file is read again only if it has changed."""

    def __init__(self, read: Callable[[Path, int], Any], rate: int) -> None:
        self.loaded: Mapping[str, Any] = {}
        self.failed: dict[str, str] = {}  # the reason, by path
        self.lock = threading.Lock()  # each kind has its own, so a long clip holds no sample up
        self._read, self._rate = read, rate
        self._versions: Mapping[str, object] = {}

    def keep_only(self, paths: Collection[str]) -> list[str]:
        """Loads these and forgets all others. Returns each fault the first time."""
        loaded, failed, versions, room = {}, {}, {}, MAX_MEMORY
        for path in paths:
            version = versions[path] = files.version(Path(path))
            # What is loaded plays on if its file is taken away.
            if path in self.loaded and version in (None, self._versions[path]):
                loaded[path] = self.loaded[path]
            elif path in self.failed and version == self._versions[path]:
                failed[path] = self.failed[path]
            else:
                try:
                    loaded[path] = self._load(Path(path), version, room)
                except UserError as error:
                    failed[path] = str(error)
            room -= loaded[path].nbytes if path in loaded else 0
        faults = [fault for path, fault in failed.items() if fault != self.failed.get(path)]
        self.loaded, self.failed, self._versions = loaded, failed, versions
        return faults

    def _load(self, path: Path, version: object, room: int) -> Any:
        key = self._read, self._rate, path, version
        if (found := _SHARED.get(key)) is None:
            needed = audio.seconds_of(path) * self._rate * 8
            with files.about(path, "play"):
                if needed > room:
                    raise UserError(
                        f"loaded audio would pass {MAX_MEMORY // files.MB} MB, the limit"
                    )
            try:
                found = _SHARED[key] = self._read(path, self._rate)
            except MemoryError:
                raise UserError(f"cannot play {files.shown(path)}: memory is full") from None
        return found


def _read_sample(path: Path, rate: int) -> Any:
    from engine.synths import samples

    return samples.load(path, rate)


class FileLoader:
    def __init__(self, mixer: "Mixer", post: Callable[[Sequence[cues.Cue]], None]) -> None:
        self._mixer, self._post = mixer, post
        self._samples = _LoadedFiles(_read_sample, mixer.rate)
        self._clips = _LoadedFiles(audio.read, mixer.rate)
        self._project = Project()
        self._sampled: object = None  # all that decides which samples the project needs
        self._timeline: Timeline | None = None
        self._tended: Project | None = None
        self._loaders: dict[str, threading.Thread] = {}
        self._faults: deque[str] = deque()
        self._previewed: Sound | None = None
        self._clip_paths: Collection[str] = ()
        self._others: Sequence[Project] = ()

    def load_for(self, batch: Sequence[cues.Cue]) -> list[str]:
        """For a render: loads all that some cues need. Returns why any of it will be silent."""
        for cue in batch:
            if self._changes_samples(cue):
                self._load_samples()
            if isinstance(cue, cues.SetProject) and cue.clip_index:
                self._clip_paths = cue.clip_index.paths
                self._load_clips()
        return self._news()

    def expect(self, batch: Sequence[cues.Cue]) -> None:
        """For a rig: starts loading what some cues need, and waits a little for it."""
        for cue in batch:
            if self._changes_samples(cue):
                self._start("samples", self._load_samples).join(_PATIENCE)

    def with_previews(self, batch: Sequence[cues.Cue]) -> list[cues.Cue]:
        """Gives each audition its frames. It is short, and so is loaded there and then."""
        return [
            cue._replace(frames=audio.read(Path(cue.path), self._mixer.rate, _AUDITION))
            if isinstance(cue, cues.Audition) and cue.path
            else cue
            for cue in batch
        ]

    def tend(self, project: Project) -> list[str]:
        """For a rig's main loop. At each edit, what failed is tried again. Returns new faults."""
        # The first project may have been posted before anything was here to expect it.
        missed = self._tended is None and self._changes_samples(cues.SetProject(project))
        edited, self._tended = project is not self._tended, project
        if missed or (edited and self._samples.failed):
            self._start("samples", self._load_samples)
        if self._clips.failed and edited:
            self._timeline = None
        loader, timeline = self._loaders.get("clips"), project.timeline
        if timeline is not self._timeline and not (loader and loader.is_alive()):
            self._timeline = timeline
            self._clip_paths = {path for each in timeline.sequences for path in each.audio_paths()}
            self._start("clips", self._load_clips)
        return self._news()

    def also(self, others: Sequence[Project]) -> None:
        """Loads the files of more projects, such as a set list's next, and keeps them loaded."""
        self._others = others
        self._load_samples()
        self._load_clips()

    def _news(self) -> list[str]:
        return [self._faults.popleft() for _ in range(len(self._faults))]

    def _start(self, name: str, work: Callable[[], None]) -> threading.Thread:
        loader = self._loaders[name] = threading.Thread(target=work, name=name, daemon=True)
        loader.start()
        return loader

    def _changes_samples(self, cue: cues.Cue) -> bool:
        """Takes note of a cue."""
        match cue:
            case cues.Play(on=True):  # a file may have been edited, or put back
                return bool(self._samples.loaded or self._samples.failed)
            case cues.Preview(sound):
                before, self._previewed = self._previewed, sound if sound and sound.sample else None
                return bool(before or self._previewed)
            case cues.SetProject(project):
                song, known = project.song, self._sampled
                own = [(sound.sample, sound.layers) for sound in project.sounds() if sound.sample]
                self._project = project
                self._sampled = own, song.snapshots, song.before.sounds, song.displaced.sounds
                return self._sampled != known
        return False

    def _load_samples(self) -> None:
        with self._samples.lock:  # whichever thread comes last loads what is wanted last
            paths, previewed = paths_in(self._project, with_samples), self._previewed
            paths += [layer.sample for layer in previewed.all_layers()] if previewed else []
            paths += [path for other in self._others for path in paths_in(other, with_samples)]
            self._faults.extend(_brief(self._samples.keep_only(dict.fromkeys(paths))))
            self._mixer.samples = self._samples.loaded

    def _load_clips(self) -> None:
        with self._clips.lock:
            before, paths = self._clips.loaded, self._clip_paths
            others = [s.audio_paths() for p in self._others for s in p.timeline.sequences]
            self._faults.extend(_brief(self._clips.keep_only(sorted({*paths}.union(*others)))))
            loaded = self._mixer.clips = self._clips.loaded
        if any(loaded.get(path) is not before.get(path) for path in paths):
            self._post([cues.ClipsLoaded()])


def _brief(faults: list[str]) -> list[str]:
    """A kit that has moved would fill the screen."""
    if len(faults) <= 8:
        return faults
    return [f"{len(faults)} audio files cannot be played; see `sample missing`", *faults[:4]]
