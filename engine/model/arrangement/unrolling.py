"""Turning the song into a timeline that plays the same."""

from collections.abc import Hashable

from engine.model.arrangement import arranging
from engine.model.arrangement.song import CARRIED, Setup, Slice, settings_of
from engine.model.arrangement.timeline import (
    MAX_CLIPS,
    ROWS,
    AnyContent,
    AutomationContent,
    Clip,
    MetrePoint,
    PatternContent,
    Point,
    SnapshotContent,
)
from engine.model.errors import UserError
from engine.model.looper import AUDIO
from engine.model.names import Namer, free_name, new_id
from engine.model.pattern import Pattern
from engine.model.project import MAX_PATTERNS, Project, Strip
from engine.model.targets import Target

_NAMES = {"bpm": "Tempo"}  # of clips


def unrolled(project: Project) -> Project:
    """Each slice gives a pattern clip for each strip that plays, so that a strip's mutes become
    gaps. Fills, and the snapshots, mutes and settings that differ from the project's own, get
    clips. Snapshots' steps become new patterns, and slices' metres the timeline's."""
    # Leaving song mode in the usual way would take back edits that the song plays.
    state = arranging.rewound(project)
    base = _unmuted(state).but(mode="timeline", song=state.song.but(before=Setup()))
    lanes, snapshots, start = _Lanes(base), dict[str, str](), 0.0
    patterns = {strip.id: _Patterns(strip) for strip in base.strips}
    looped, has_chords = _looped(base), False
    metres = [MetrePoint(0.0, base.metre)]
    for row in base.song.slices:
        state = arranging.applied(state, arranging.setup_of(state, row))
        snapshots |= row.cells
        span = start, state.bar.beats * row.bars
        for now, own in zip(state.strips, base.strips, strict=True):
            is_open = now.solo or not now.mute
            if is_open and (now.current.tracks or _generates_notes(now)):
                pattern = patterns[own.id].playing(now.current, row)
                lanes.add(
                    own.id, f"{own.name} {row.name}", PatternContent(own.id, pattern.id), span
                )
            if now.mute != own.mute and own.id in looped:
                lanes.hold(Target("strip", "mute", own.id), own.name, now.mute, span)
            for sound, usual in zip(now.sounds, own.sounds, strict=True):
                if sound is usual:
                    continue
                if settings_of(sound) != settings_of(usual):
                    content = SnapshotContent(sound.id, snapshots[sound.id])
                    lanes.add(("sound", sound.id), f"{sound.name} {row.name}", content, span)
                if sound.mute != usual.mute:
                    lanes.hold(Target("sound", "mute", sound.id), sound.name, sound.mute, span)
        has_chords |= row.chords is not None
        if has_chords and (state.chords or base.chords):  # a slice starts its progression afresh
            chords = AutomationContent(Target("project", "chords"), (Point(0.0, state.chords),))
            lanes.add(chords.target, "Chords", chords, span, afresh=bool(row.chords))
        if state.metre != metres[-1].metre:
            metres.append(MetrePoint(start, state.metre))
        for name in (name for name in CARRIED if name not in ("chords", "metre")):
            if (value := getattr(state, name)) != getattr(base, name):
                lanes.hold(Target("project", name), _NAMES.get(name, name.title()), value, span)
        if row.fill != "off":
            beats = span[1] if row.fill == "on" else span[1] / row.bars
            lanes.hold(Target("project", "fill"), "Fill", True, (sum(span) - beats, beats))
        start += span[1]
    if max((clip.end for clip in lanes.clips()), default=0) < start:  # it ends in silence
        lanes.hold(Target("project", "bpm"), "Rest", state.bpm, span)
    timeline = base.timeline.with_sequence(
        base.timeline.main.but(clips=lanes.clips(), rows=lanes.names())
    )
    timeline = timeline.but(metres=tuple(metres[1:]))
    strips = tuple(each.strip for each in patterns.values())
    end = start if base.song_loop else None
    return base.but(strips=strips, timeline=timeline, loop_start=0.0, loop_end=end)


def _unmuted(project: Project) -> Project:
    """Lifts the mute from whatever some slice unmutes, so that a clip of it plays anywhere."""
    strips, sounds = dict[str, bool](), dict[str, bool]()
    for row in project.song.slices:
        strips |= {key: False for key, mute in row.strip_mutes.items() if not mute}
        sounds |= {key: False for key, mute in row.sound_mutes.items() if not mute}
    return arranging.applied(project, Setup(strip_mutes=strips, sound_mutes=sounds))


def _looped(project: Project) -> set[str]:
    """The ids of the strips that the looper may play through. A gap would not silence those."""
    found: set[str] = set()
    for channel in project.channels:
        if channel.kind == AUDIO:
            found |= {channel.target or ""}
        else:
            played = {p.sound for s in channel.scenes for take in s.takes for p in take.played}
            keys = {channel.target} if channel.target else played
            found |= {s.id for s in project.strips if any(own.id in keys for own in s.sounds)}
    return found


def _generates_notes(strip: Strip) -> bool:
    return any(sound.step_source.generates for sound in strip.sounds)


class _Patterns:
    """A strip, to which the patterns that the song plays are added."""

    def __init__(self, strip: Strip) -> None:
        self.strip = strip
        self._known: dict[int, tuple[Pattern, Pattern]] = {}  # asked for and found, by identity

    def playing(self, asked: Pattern, row: Slice) -> Pattern:
        """A pattern of the strip that plays what another does, added if there is none."""
        if id(asked) not in self._known:
            self._known[id(asked)] = asked, self._found_or_added(asked, row)
        return self._known[id(asked)][1]

    def _found_or_added(self, wanted: Pattern, row: Slice) -> Pattern:
        strip = self.strip
        for sound in strip.sounds:
            if (fitted := (track := wanted.track(sound.id)).fitted(sound.spec)) is not track:
                wanted = wanted.with_track(sound.id, fitted)
        if alike := [pattern for pattern in strip.patterns if pattern.tracks == wanted.tracks]:
            return next((pattern for pattern in alike if pattern.id == wanted.id), alike[0])
        if len(strip.patterns) >= MAX_PATTERNS:
            raise UserError(
                f"{strip.name} would need more than the limit of {MAX_PATTERNS} patterns"
            )
        name = free_name(row.name, strip.patterns)
        new = wanted.but(id=new_id(name, {pattern.id for pattern in strip.patterns}), name=name)
        self.strip = strip.but(patterns=(*strip.patterns, new))
        return new


class _Lanes:
    """Clips by what they are about. Each subject gets a row: the strips first."""

    def __init__(self, project: Project) -> None:
        elsewhere = [clip for sequence in project.timeline.sequences[1:] for clip in sequence.clips]
        self._namer, self._id = Namer(elsewhere), max((clip.id for clip in elsewhere), default=0)
        self._room = MAX_CLIPS - len(elsewhere)
        self._strips: dict[Hashable, str] = {strip.id: strip.name for strip in project.strips}
        self._lanes: dict[Hashable, list[Clip]] = {strip.id: [] for strip in project.strips}

    def add(
        self,
        subject: Hashable,
        name: str,
        content: AnyContent,
        span: tuple[float, float],
        *,
        afresh: bool = False,
    ) -> None:
        lane = self._lanes.setdefault(subject, [])
        # A pattern restarts with each slice, but a setting can simply carry on.
        carries_on = lane and (lane[-1].content, lane[-1].end) == (content, span[0])
        if carries_on and not (afresh or isinstance(content, PatternContent)):
            lane[-1] = lane[-1].but(length=lane[-1].length + span[1])
        else:
            self._id, self._room = self._id + 1, self._room - 1
            if self._room < 0:
                raise UserError(f"the song would need more than the limit of {MAX_CLIPS} clips")
            lane.append(Clip(self._id, self._namer.take(name), content, *span))

    def hold(
        self, target: Target, owner: str, value: float | str, span: tuple[float, float]
    ) -> None:
        name = owner if target.scope == "project" else f"{owner} {'off' if value else 'on'}"
        self.add(target, name, AutomationContent(target, (Point(0.0, value),)), span)

    def names(self) -> dict[int, str]:
        """Of the strips' rows."""
        subjects = [subject for subject, lane in self._lanes.items() if lane]
        return {row: self._strips[key] for row, key in enumerate(subjects) if key in self._strips}

    def clips(self) -> tuple[Clip, ...]:
        rows = enumerate(lane for lane in self._lanes.values() if lane)
        return tuple(clip.but(row=min(row, ROWS - 1)) for row, lane in rows for clip in lane)
