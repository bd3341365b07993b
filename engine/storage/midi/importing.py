"""Adding a MIDI file to a project."""

import math
from collections import Counter
from collections.abc import Collection
from pathlib import Path

from engine.model.arrangement.timeline import LAST_BEAT, MAX_CLIPS
from engine.model.bars.lines import BarLines, bar_lines
from engine.model.bars.metre import COMMON_TIME, STEPS_A_BEAT, metre_of
from engine.model.general_midi import DRUM_CHANNEL
from engine.model.pattern import STEPS, Pattern, Step, Track
from engine.model.project import MAX_PATTERNS, Project, Strip
from engine.storage import files
from engine.storage.import_names import numbered_pattern
from engine.storage.midi import chunks, part_mapping
from engine.storage.midi.grid import StepLayout, fitted
from engine.storage.midi.metres import commonest, with_metres
from engine.storage.midi.parts import ImportedMusic, ImportedNote, Part
from engine.storage.midi.placing import Placer
from engine.storage.midi.tempo_changes import TempoChanges

_DRUM_BEATS = 0.125  # how long a hit is drawn
_OVERHANG = 0.25  # steps by which a note or a track may pass a bar line without adding a bar
_BARS_A_PATTERN = 4  # of a file that needs several
_KIT = range(35, 60)  # kicks, snares, toms and cymbals


def imported(
    project: Project, path: Path, drums: Collection[int] = (DRUM_CHANNEL,)
) -> tuple[Project, list[str]]:
    """The project with the file's music on new strips, and a report.

    An empty project takes the file's tempos and metres. Any other keeps its own.
    """
    with files.about(path, "import"):
        file = chunks.read(path)
        played = ImportedMusic(file, drums)
        arranged = project.timeline.main.clips or project.song.slices
        is_empty = not (any(project.sounds()) or project.channels or arranged)
        timing = TempoChanges(
            file, played.tempos, None if is_empty else project.bpm * project.speed
        )
        signed = ((min(timing.beat(at), LAST_BEAT), metre) for at, metre in played.metres.items())
        bars = bar_lines(metre_of(COMMON_TIME), signed)
        in_beats = (_in_beats(part, timing, bars, played) for part in played.parts.values())
        found = [part for part in in_beats if part.notes]
        parts = part_mapping.within_limits(project, found)
        said = _remarks(played, parts, drums)
        if not parts:
            return project, [f"{files.shown(path)} has no notes", *said]
        end = max(note.end for part in parts for note in part.notes)
        tempos = [tempo for tempo in timing.tempos if tempo[0] < end or not tempo[0]]
        if is_empty:
            mode = "timeline" if project.mode == "timeline" else "pattern"
            project = project.but(bpm=tempos[0][1], swing=50.0, speed=1.0, sync=0, mode=mode)
            project = project.but(loop_start=0.0, loop_end=None)
            said += ["Tempos outside 40-300 BPM are doubled or halved"] * timing.stretched
        elif file.ticks_a_beat and (len(tempos) > 1 or tempos[0][1] != project.bpm):
            changes = ", which changes" * (len(tempos) > 1)
            said += [f"It plays at the project's tempo, not its own {tempos[0][1]:g} BPM{changes}"]
        if is_empty:
            project, beyond = with_metres(project, bars, end)
            said += [f"Left out: the last {_counted(beyond, 'changes')} of metre"] * bool(beyond)
        elif played.metres and (own := {s.metre for s in bars.sections}) != {project.bar}:
            metres = ", ".join(map(str, sorted(own)[:4]))
            said += [f"The project stays in {project.metre}; the file is in {metres}"]
        if len(parts) < len(found):
            said += ["Tracks on one channel share a sound, to stay within the limits"]
        grid = _grid(parts, bars, timing.beat(played.end))
        project, summary = _with_parts(project, parts, played, grid, tempos if is_empty else [])
    return project, [*summary, *said]


def notes_by_channel(path: Path) -> Counter[int]:
    """Counts the notes on each channel that is not a drum channel."""
    with files.about(path, "import"):
        parts = ImportedMusic(chunks.read(path), (DRUM_CHANNEL,)).parts.values()
    return Counter(part.channel for part in parts if part.drum is None for _ in part.notes)


def _in_beats(
    part: Part, timing: TempoChanges, bars: BarLines[float], played: ImportedMusic
) -> Part:
    """A note ends no later than the next of its pitch starts, since that cuts it off."""
    notes: list[ImportedNote] = []
    following: dict[int, float] = {}
    for note in reversed(part.notes):
        start, end = timing.beat(note.start), min(timing.beat(note.end), LAST_BEAT)
        if start >= LAST_BEAT - 1:
            played.left_out[f"notes after the limit of {LAST_BEAT:,} beats"] += 1
            continue
        if part.drum is not None:
            end = min(start + _DRUM_BEATS, bars.start_of(bars.bar_at(start) + 1))
        cut, following[note.pitch] = following.get(note.pitch, end), start
        notes.append(
            ImportedNote(start, min(end, cut) if cut > start else end, note.pitch, note.velocity)
        )
    part.notes = notes[::-1]
    return part


def _grid(parts: list[Part], bars: BarLines[float], file_end: float) -> StepLayout:
    """Whole bars that hold every note. A loop also keeps the rest at its end."""
    starts = max(part.notes[-1].start for part in parts) * STEPS_A_BEAT + _OVERHANG
    ends = (note.end for part in parts if part.drum is None for note in part.notes)
    needed = max(starts, max(ends, default=0) * STEPS_A_BEAT - _OVERHANG)
    lines, bar = bars.counted_in(1), min(commonest(bars, needed / STEPS_A_BEAT).steps, STEPS)
    steps, with_rest = lines.ceiling(needed), lines.floor(file_end * STEPS_A_BEAT + _OVERHANG)
    steps = max(steps, with_rest) if with_rest <= STEPS else steps
    return StepLayout(steps, steps if steps <= STEPS else bar * min(_BARS_A_PATTERN, STEPS // bar))


def _with_parts(
    project: Project,
    parts: list[Part],
    played: ImportedMusic,
    grid: StepLayout,
    tempos: list[tuple[float, float]],
) -> tuple[Project, list[str]]:
    cast, placer = part_mapping.strips_for(project, parts, played.names), Placer(project)
    pages, end = math.ceil(grid.steps / grid.page), grid.steps / STEPS_A_BEAT
    has_room = pages <= MAX_PATTERNS and pages * len(cast) <= MAX_CLIPS // 2
    lap = placer.play_on(project, end)
    strips, loose = [], 0
    for strip, roles in cast:
        steps, left = {}, {}
        for sound, part in roles:
            found = fitted(part.notes, grid, drum=part.drum is not None) if has_room else None
            steps[sound.id], left[sound.id] = found or ({}, part.notes)
        strip, order = _with_patterns(project, strip, steps, grid)
        strips.append(strip)
        placer.patterns(strip, order, grid.page / STEPS_A_BEAT, end)
        for sound, part in roles:
            placer.notes(sound, left[sound.id], drum=part.drum is not None)
            loose += len(left[sound.id])
    if len(tempos) > 1:
        placer.tempos(tempos)
    project = project.but(strips=(*project.strips, *strips))
    total = sum(len(part.notes) for part in parts)
    said = [
        f"Imported {_counted(total, 'notes')} for {_counted(len(parts), 'sounds')}: "
        f"{total - loose} on the grid, {loose} in sequences"
    ]
    changes = len(tempos) > 1 or (tempos and project.timeline.metres)
    if loose or pages > 1 or changes or project.mode != "pattern":
        # Leaving song mode restores the sounds, so an import must not change that mode.
        mode = "song" if project.mode == "song" else "timeline"
        said += ["To hear all of it: set project mode timeline"] * (mode == "song")
        said += ["The project now plays its timeline"] * (mode != project.mode)
        project = project.but(timeline=placer.timeline(), mode=mode)
        project = project.but(loop_start=0.0, loop_end=lap) if lap else project
    return project, said


def _with_patterns(
    project: Project, strip: Strip, steps: dict[str, dict[int, Step]], grid: StepLayout
) -> tuple[Strip, list[str | None]]:
    """A pattern for each page that differs, and the id that each page plays, if any."""
    pages: dict[int, dict[str, dict[int, Step]]] = {}
    for key, own in steps.items():
        for place, step in own.items():
            page, index = divmod(place, grid.page)
            pages.setdefault(page, {}).setdefault(key, {})[index + 1] = step
    # A loop of automatic length would follow each change of metre, and no longer be the file's.
    changes = project.timeline.metres or any(row.metre for row in project.song.slices)
    blank, bar = Track(length=grid.page if changes else None), project.bar
    patterns: list[Pattern] = []
    order: list[str | None] = [None] * (max(pages, default=-1) + 1)
    for page in sorted(pages):
        tracks = {key: blank.with_loop(bar, own, grid.page) for key, own in pages[page].items()}
        pattern = next((known for known in patterns if known.tracks == tracks), None)
        if not pattern:
            patterns.append(pattern := numbered_pattern(len(patterns) + 1, tracks))
        order[page] = pattern.id
    patterns = patterns or [numbered_pattern(1)]
    return strip.but(pattern=patterns[0].id, patterns=tuple(patterns)), order


def _remarks(played: ImportedMusic, parts: list[Part], drums: Collection[int]) -> list[str]:
    left_out = [_counted(count, what) for what, count in played.left_out.most_common() if count]
    said = [f"Left out: {', '.join(left_out)}"] * bool(left_out)
    channels = {part.channel for part in parts}
    if drums and len(channels) == 1 and all(part.drum is None for part in parts):
        pitches = {note.pitch for part in parts for note in part.notes}
        if all(pitch in _KIT for pitch in pitches) and pitches & {36, 38, 42}:
            said += [f"If these are drums, import them with drums on channel {min(channels)}"]
    return said


def _counted(count: int, things: str) -> str:
    return (
        f"{count} {things}" if count != 1 else "1 " + (things + " ").replace("s ", " ", 1).strip()
    )
