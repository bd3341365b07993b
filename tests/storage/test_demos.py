"""The two arranged demos, each rendered once from end to end."""

from collections import Counter
from functools import cache
from itertools import accumulate, pairwise

import numpy as np
import pytest

from engine.model.arrangement.arranging import running_time
from engine.model.arrangement.timeline import AutomationContent, SequenceContent
from tests import measure as m
from tests.studio import RATE, Studio

TAIL = 1  # seconds
KEYS = {"song": {5, 7, 8, 10, 0, 1, 3}, "timeline": {9, 11, 0, 2, 4, 6, 7}}  # F minor, A dorian
TIMELINE_BEATS = {"Intro": (0, 16), "Theme": (32, 64), "Break": (64, 80), "Peak": (96, 128)}

each_demo = pytest.mark.parametrize("name", list(KEYS))


@cache
def opened(name):
    studio = Studio()
    studio.do(f"open demo:{name}")
    return studio.project


@pytest.fixture(scope="module")
def rendered():
    return cache(lambda name: Studio(opened(name)).take(bars=None, tail=TAIL, block=4096))


def sections(name):
    """Where each starts and ends, in seconds."""
    project = opened(name)
    if name == "timeline":
        return {key: np.multiply(span, 60 / project.bpm) for key, span in TIMELINE_BEATS.items()}
    rows = project.song.slices
    tempos = accumulate((row.bpm for row in rows), lambda before, own: own or before)
    lengths = (row.bars * 240 / bpm for row, bpm in zip(rows, tempos, strict=True))
    spans = pairwise(accumulate(lengths, initial=0))
    return {row.name: span for row, span in zip(rows, spans, strict=True)}


@each_demo
def test_it_opens_in_its_mode_and_plays_to_its_end_without_warnings(rendered, name):
    assert opened(name).mode == name
    assert not rendered(name).warnings
    assert 60 < len(rendered(name).audio) / RATE - TAIL < 120


@each_demo
def test_every_sound_plays_and_all_are_in_key(rendered, name):
    notes = rendered(name).notes
    assert {note.sound for note in notes} == {sound.name for sound in opened(name).sounds()}
    assert {note.pitch % 12 for note in notes if note.pitch is not None} == KEYS[name]


@each_demo
def test_its_peak_is_full_centred_and_hardly_limited(rendered, name):
    audio = rendered(name).audio
    top = m.part(audio, *sections(name)["Peak"])
    assert -18.5 < m.loudness(top, window=60) < -15.5
    assert abs(m.db(m.rms(top[:, 0]) / m.rms(top[:, 1]))) < 1
    assert -8 < m.db(m.peak(audio)) < -5
    assert m.db(m.peak(top) / m.rms(top)) > 11


@pytest.fixture(scope="module")
def house():
    return Studio(opened("house")).take(bars=4, block=4096).audio


@each_demo
def test_it_is_as_loud_as_the_house_demo_and_as_full_in_the_bass(rendered, house, name):
    audio, usual = rendered(name).audio, m.loudness(house, window=60)
    top = m.part(audio, *sections(name)["Peak"])
    assert m.loudness(top, window=60) == pytest.approx(usual, abs=1)
    assert m.loudness(audio, window=120) > usual - 2  # with its intro, break and ending
    assert abs(m.db(m.rms(m.band(top, 30, 120)) / m.rms(m.band(house, 30, 120)))) < 2


@each_demo
def test_it_holds_up_in_mono_and_has_no_dc(rendered, name):
    audio = rendered(name).audio
    middle, side = (audio[:, 0] + audio[:, 1]) / 2, (audio[:, 0] - audio[:, 1]) / 2
    assert m.db(m.rms(middle) / m.rms(audio)) > -0.5
    assert m.db(m.rms(m.band(side, 30, 100)) / m.rms(m.band(middle, 30, 100))) < -30
    assert m.db(abs(middle.mean())) < -66


@each_demo
def test_the_intro_and_the_break_are_quieter_and_lighter_than_the_peak(rendered, name):
    parts = {key: m.part(rendered(name).audio, *span) for key, span in sections(name).items()}
    loud = {key: m.loudness(x, window=60) for key, x in parts.items()}
    assert loud["Peak"] > max(loud.values()) - 0.5
    bass = m.rms(m.band(parts["Peak"], 30, 100))
    for key in "Intro", "Break":
        assert 3 < loud["Peak"] - loud[key] < 10, key
        assert m.db(m.rms(m.band(parts[key], 30, 100)) / bass) < -6, key


@each_demo
def test_it_has_no_gaps_and_dies_away(rendered, name):
    audio = rendered(name).audio
    body = m.part(audio, 0, -TAIL - 4)
    halves = np.array_split(body, 2 * len(body) // RATE)  # of a second
    assert m.db(min(map(m.rms, halves))) > -45
    assert m.db(m.peak(m.part(audio, -TAIL - 0.25))) < -50


def test_the_song_starts_at_the_top_and_calls_up_snapshots_patterns_mutes_and_tempos(rendered):
    project = opened("song")
    song, rows = project.song, project.song.slices
    assert song.active == rows[0].id
    assert 8 <= len(rows) <= 12
    kept = {(sound, each.id) for sound, all_its in song.snapshots.items() for each in all_its}
    assert {cell for row in rows for cell in row.cells.items()} == kept
    assert sum(len(snapshots) >= 3 for snapshots in song.snapshots.values()) >= 3
    assert len({pattern for row in rows for pattern in row.patterns.values()}) >= 4
    assert any(row.sound_mutes for row in rows)
    assert len({row.bpm for row in rows} - {None}) > 1
    seconds = len(rendered("song").audio) / RATE - TAIL
    assert seconds == pytest.approx(running_time(project), abs=0.001)


def test_the_timeline_has_patterns_notes_nesting_and_automation():
    timeline = opened("timeline").timeline
    assert {clip.content.kind for clip in timeline.clips()} == {"pattern", "sequence", "automation"}
    assert max(clip.row for clip in timeline.main.clips) < 12
    contents = [clip.content for clip in timeline.main.clips]
    placed = Counter(each.sequence for each in contents if isinstance(each, SequenceContent))
    assert any(timeline.sequence(key).clips and times > 1 for key, times in placed.items())
    assert any(timeline.sequence(key).notes for key in placed)
    moved = {each.target.field for each in contents if isinstance(each, AutomationContent)}
    assert moved >= {"cutoff", "filter", "reverb", "delay", "volume"}


def test_between_them_they_show_the_sequencer():
    sounds, tracks = [], []
    for project in map(opened, KEYS):
        snapshots = [each for kept in project.song.snapshots.values() for each in kept]
        patterns = [pattern for strip in project.strips for pattern in strip.patterns]
        sounds += [*project.sounds(), *(each.sound for each in snapshots)]
        tracks += [each.track for each in snapshots]
        tracks += [track for pattern in patterns for track in pattern.tracks.values()]
    steps = [step for track in tracks for step in track.steps.values() if step.active]
    assert all(sound.preset for sound in sounds)
    assert any(sound.sequencer == "turing" for sound in sounds)
    assert any(sound.duck_source for sound in sounds)
    assert any(step.locks for step in steps)
    assert any(step.condition != "always" for step in steps)
    assert any(step.ratchet > 1 for step in steps)
    assert any(step.slide for step in steps)
