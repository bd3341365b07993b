"""Changing the key. Degrees and a sound's own pitch follow it as they play; whatever else is
written as a note is moved here."""

from typing import Any, TypeVar

from engine.model.arrangement.song import Setup, Slice, Song
from engine.model.arrangement.timeline import AutomationContent, Clip, Sequence
from engine.model.harmony import progression
from engine.model.harmony.pitched import has_own_note, is_drum, routes_pitch
from engine.model.kinds import Number
from engine.model.pattern import Step, Track
from engine.model.project import Project, Strip
from engine.model.scales import KEYS, folded_note
from engine.model.sound import Sound

T = TypeVar("T")


def with_key(project: Project, key: str) -> Project:
    """The whole piece in another key, apart from drums and fixed pitches."""
    return project if key == project.key else _KeyChange(project, key).project()


class _KeyChange:
    def __init__(self, project: Project, key: str) -> None:
        self._old, self._new = project, project.but(key=key)
        self._semitones = KEYS.index(key) - KEYS.index(project.key)
        self._sounds = {sound.id: sound for sound in project.sounds()}

    def project(self) -> Project:
        old = self._old
        timeline = old.timeline.but(sequences=tuple(map(self._sequence, old.timeline.sequences)))
        return self._new.but(
            chords=self._chords(old.chords),
            strips=tuple(_kept(strip, self._strip(strip)) for strip in old.strips),
            song=_kept(old.song, self._song(old.song)),
            timeline=_kept(old.timeline, timeline),
        )

    def _chords(self, text: Any) -> Any:
        if not (text and progression.Progression().accepts(text)):
            return text
        return progression.moved(text, self._semitones, self._new.tuning)

    def _sound(self, sound: Sound) -> Sound:
        if not sound.step_source.generates or is_drum(self._named(sound)):
            return sound
        root = folded_note(sound.turing.root + self._semitones)
        return sound.but(turing=sound.turing.but(root=root))

    def _named(self, sound: Sound) -> Sound:
        """A snapshot has no name, and a name can make a drum."""
        return sound.but(name=self._sounds.get(sound.id, sound).name)

    def _track(self, track: Track, sound: Sound) -> Track:
        drum, own = is_drum(sound), has_own_note(sound) and not routes_pitch(sound)

        def moved(step: Step) -> Step:
            if drum and step.note is not None:  # it keeps the notes that it had
                return step.but(note=None, degrees=(), pitches=step.notes(self._old.tuning))
            if own and "pitch" in step.locks:
                pitch = self._pitch_param(sound, step.locks["pitch"])
                return step.but(locks={**step.locks, "pitch": pitch})
            return step

        return _kept(track, track.but(steps={n: moved(step) for n, step in track.steps.items()}))

    def _pitch_param(self, sound: Sound, value: Any) -> Any:
        kind = sound.spec.params["pitch"].kind
        assert isinstance(kind, Number)
        return folded_note(value + self._semitones, kind.low, kind.high)

    def _strip(self, strip: Strip) -> Strip:
        patterns = tuple(
            each.but(tracks={k: self._track(t, self._sounds[k]) for k, t in each.tracks.items()})
            for each in strip.patterns
        )
        return strip.but(sounds=tuple(map(self._sound, strip.sounds)), patterns=patterns)

    def _song(self, song: Song) -> Song:
        snapshots = {
            key: tuple(
                each.but(
                    sound=self._sound(each.sound),
                    track=self._track(each.track, self._named(each.sound)),
                )
                for each in kept
            )
            for key, kept in song.snapshots.items()
        }
        return song.but(
            slices=tuple(map(self._slice, song.slices)),
            snapshots=snapshots,
            displaced=self._setup(song.displaced),
            before=self._setup(song.before),
        )

    def _slice(self, row: Slice) -> Slice:
        return row.but(chords=self._chords(row.chords))

    def _setup(self, setup: Setup) -> Setup:
        sounds = {key: self._sound(sound) for key, sound in setup.sounds.items()}
        tracks = {
            key: {
                pattern: self._track(track, self._named(sounds.get(key) or self._sounds[key]))
                for pattern, track in own.items()
            }
            for key, own in setup.tracks.items()
        }
        return setup.but(chords=self._chords(setup.chords), sounds=sounds, tracks=tracks)

    def _sequence(self, sequence: Sequence) -> Sequence:
        if sequence.sound is None:
            return _kept(sequence, sequence.but(clips=tuple(map(self._clip, sequence.clips))))
        if is_drum(self._sounds[sequence.sound]):
            return sequence
        notes = (n.but(pitch=folded_note(n.pitch + self._semitones)) for n in sequence.notes)
        return sequence.but(notes=tuple(notes))

    def _clip(self, clip: Clip) -> Clip:
        content = clip.content
        if not isinstance(content, AutomationContent) or content.target.field != "chords":
            return clip
        points = tuple(point.but(value=self._chords(point.value)) for point in content.points)
        return clip.but(content=content.but(points=points))


def _kept(old: T, new: T) -> T:
    """What has not changed stays the same object, so that nothing plans or sends it again."""
    return old if new == old else new
