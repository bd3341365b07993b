"""What a MIDI file becomes, and that it plays as it was written."""

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.model.errors import UserError
from tests.storage.midi.midi_files import (
    BEAT,
    control,
    hits,
    in_file,
    meta,
    midi,
    note,
    played,
    sysex,
    tempo,
    times,
    track,
)
from tests.studio import RATE, Studio

STEP, BAR = BEAT // 4, 4 * BEAT
BEATS = range(0, BAR, BEAT)


def steps(project, name):
    return project.track_of(project.sound_named(name)).steps


def engines(project):
    return {sound.name: sound.engine for sound in project.sounds()}


def loose(project):
    return [note for sequence in project.timeline.sequences for note in sequence.notes]


def test_a_drum_loop_becomes_a_pattern_on_fitting_sounds(imported):
    drums = [*hits(36, *BEATS), *hits(38, BEAT + 30), *hits(42, 2 * STEP - 12), *hits(46, 6 * STEP)]
    project, said = imported(midi([tempo(0, 133), *drums], kind=0))
    assert said == "Imported 7 notes for 4 sounds: 7 on the grid, 0 in sequences"
    assert (project.bpm, project.mode, len(project.strips)) == (133, "pattern", 1)
    assert list(engines(project).values()) == ["kick", "snare", "hihat", "hihat"]
    assert list(steps(project, "Kick")) == [1, 5, 9, 13]
    assert (steps(project, "Snare")[5].nudge, steps(project, "Closed Hat")[3].nudge) == (0.25, -0.1)
    assert [sound.choke for sound in project.sounds()] == [0, 0, 1, 1]


def test_drums_on_another_channel_are_suspected_and_can_be_asked_for(imported):
    loop = midi(hits(36, *BEATS, channel=1))
    project, said = imported(loop)
    assert engines(project) == {"Soft Keys": "juno"}
    assert "drums on channel 1" in said
    assert engines(imported(loop, "1")[0]) == {"Kick": "kick"}
    assert engines(imported(midi(hits(36, 0)), "NONE")[0]) == {"Soft Keys": "juno"}
    with pytest.raises(UserError, match="from 1 to 16"):
        imported(loop, "17")


@pytest.mark.parametrize(
    "switch",
    [
        [control(0, 0, 120, channel=2)],
        [sysex(0, "43 10 4c 00 00 7e 00 f7"), control(0, 0, 127, channel=2)],
        [sysex(0, "41 10 42 12 40 12 15 01 18 f7")],
    ],
    ids=["GM2", "XG", "GS"],
)
def test_a_file_can_make_any_channel_a_kit(imported, switch):
    assert engines(imported(midi([*switch, *hits(38, 0, channel=2)]))[0]) == {"Snare": "snare"}


def test_a_tune_keeps_its_chords_lengths_program_and_place_in_the_mix(imported):
    chord = [event for pitch in (60, 64, 67) for event in note(BEAT, pitch, 3 * STEP, 127)]
    project, _ = imported(midi([(0, b"\xc0\x30"), control(0, 7, 64), control(0, 10, 127), *chord]))
    (sound,) = project.sounds()
    assert (sound.preset, sound.volume, sound.pan) == ("Strings", 0.5, 1)
    step = steps(project, "Strings")[5]
    assert (step.pitches, step.length, step.velocity) == ((60, 64, 67), 3, 1)


def test_a_roll_is_a_ratchet_and_a_flam_goes_to_a_sequence(imported):
    project, _ = imported(midi(hits(38, 0, 40, 80, BEAT - 15, BEAT)))
    assert {n: step.ratchet for n, step in steps(project, "Snare").items()} == {1: 3, 5: 1}
    assert [note.start for note in loose(project)] == [1 - 15 / BEAT]
    assert project.mode == "timeline"


def test_a_tune_is_split_only_if_most_of_it_fits(imported):
    tune = [event for tick in BEATS for event in note(tick)]
    project, said = imported(midi([*tune, *note(10, 72)]))
    assert "4 on the grid, 1 in sequences" in said
    spread = [event for n in range(1, 6) for event in note(5 * n, 60 + n)]
    project, _ = imported(midi([*tune, *spread]))
    assert (len(loose(project)), steps(project, "Soft Keys")) == (9, {})


def test_a_loop_keeps_its_rests_and_its_metre(imported):
    project, _ = imported(midi(track(hits(36, 0), 2 * BAR)))
    assert times(played(project, bars=3)) == [0, 4]
    waltz = [meta(0, 0x58, b"\x03\x02\x18\x08"), *hits(36, 0)]
    assert times(played(imported(midi(waltz))[0], bars=2)) == [0, 1.5]


def test_a_long_file_uses_each_pattern_again(imported):
    project, _ = imported(midi([*hits(36, *range(0, 24 * BAR, BEAT)), *hits(49, 8 * BAR)]))
    assert len(project.strips[0].patterns) == 2
    assert [clip.length for clip in project.timeline.main.clips] == [32, 16, 48]


def test_the_pedal_holds_notes_and_a_note_with_no_end_lasts_to_the_files(imported):
    pedalled = [control(0, 64, 127), *note(0, 60), control(BEAT, 64, 0)]
    project, _ = imported(midi(track([*pedalled, note(2 * BEAT, 62)[0]], BAR)))
    assert [note.end for note in played(project)] == [0.5, 2]


def test_what_is_left_out_is_counted(imported):
    extras = [(1, b"\xe0\0\x50"), (2, b"\xe0\0\x40"), (3, b"\xd0\x10"), (4, b"\xc0\x05")]
    _, said = imported(midi([*note(0), *extras, control(5, 1, 9), meta(6, 5, b"la")]))
    assert said.endswith(
        "Left out: 2 pitch bends, 1 aftertouch message, 1 later program change, "
        "1 controller move, 1 lyric"
    )
    assert "has no notes" in imported(midi([]))[1]


def test_tracks_share_sounds_when_there_are_too_many(imported):
    project, said = imported(midi(*(note(STEP * n, channel=1 + n % 2) for n in range(70))))
    assert (len(project.strips), len(played(project))) == (2, 70)
    assert "share a sound" in said


_NOTES = st.tuples(
    st.integers(0, 12 * 16).map(lambda step: step * STEP) | st.integers(0, 12 * BAR),
    st.sampled_from([36, 38, 60, 0, 127]),
    st.sampled_from([0, 1, STEP, BEAT, 9 * BAR]),
    st.sampled_from([1, 100, 127]),
    st.sampled_from([1, 2, 10]),
)
_TEMPOS = st.tuples(st.integers(0, 12 * BAR), st.floats(20, 900))


@settings(max_examples=80)
@given(st.lists(_NOTES, min_size=1, max_size=25), st.lists(_TEMPOS, max_size=4), st.integers(1, 40))
def test_every_note_plays_at_its_time_through_tempo_changes(
    imported, tmp_path, notes, tempos, crowding
):
    events = [event for tick, *rest in notes for event in note(tick // crowding, *rest)]
    project, _ = imported(midi([tempo(*change) for change in tempos], events))
    written, heard = in_file(tmp_path / "in.mid"), played(project)
    assert times(heard) == pytest.approx(times(written), abs=2e-4)
    assert sorted(n.velocity for n in heard) == sorted(n.velocity for n in written)
    tunes = [name for name, engine in engines(project).items() if engine == "juno"]
    assert sorted(n.pitch for n in heard if n.sound in tunes) == sorted(
        pitch for _, pitch, _, _, channel in notes if channel != 10
    )


def test_each_of_thousands_of_tempos_is_followed(imported, tmp_path):
    tempos = [tempo(10 * n, 150 + n % 97) for n in range(1200)]
    project, _ = imported(midi(tempos, hits(36, *range(0, 12100, 700))))
    assert times(played(project)) == pytest.approx(times(in_file(tmp_path / "in.mid")), abs=2e-4)


def test_the_notes_are_heard_in_the_audio(imported, tmp_path):
    blocks = hits(37, 0, 500, 1000, 1530, 2222)
    project, _ = imported(midi([tempo(0, 100), tempo(BEAT + 7, 71), tempo(3 * BEAT, 140)], blocks))
    level = abs(Studio(project).take(bars=None).left)
    loud = np.flatnonzero(level > level.max() / 10)
    onsets = loud[np.diff(loud, prepend=-RATE) > RATE // 5] / RATE
    assert list(onsets) == pytest.approx(times(in_file(tmp_path / "in.mid")), abs=1e-3)


def test_a_project_with_music_keeps_it_and_its_tempo(imported, studio):
    studio.add("Kick", "kick", "x.......x.......")
    project, said = imported(midi([tempo(0, 90), *hits(36, BEAT, BEAT + 9)]), into=studio.project)
    assert "not its own 90 BPM" in said
    heard = [(note.sound, round(note.seconds, 2)) for note in played(project)]
    assert heard == [("Kick", 0), ("Kick 2", 0.5), ("Kick 2", 0.51), ("Kick", 1)]


def test_an_import_while_playing_is_one_undo_step(studio, tmp_path):
    (tmp_path / "a.MID").write_bytes(midi(hits(38, 3 * BEAT), note(2 * BEAT)))
    studio.add("Kick", "kick", "x...x...x...x...")
    take = studio.take(f"@1 IMPORT {tmp_path}/a.MID\n@4 undo", bars=2)
    assert (take.when("Snare"), take.when("Soft Keys")) == ([12], [8])
    assert take.when("Kick") == list(range(0, 32, 4))
    assert take.project == studio.project


def test_an_import_that_needs_the_timeline_lets_the_patterns_play_on(studio, tmp_path):
    (tmp_path / "a.mid").write_bytes(midi(hits(38, BEAT, BEAT + 30)))
    studio.add("Kick", "kick", "x" + "." * 19 + "x")
    take = studio.take(f"@9 import {tmp_path}/a.mid", bars=6)
    assert take.project.mode == "timeline"
    assert take.when("Kick") == [0, 20, 32, 52, 64, 84]
    assert take.when("Snare") == [36, 36.25, 68, 68.25]


def test_a_kit_is_imported_by_the_same_command(studio, tmp_path):
    soundfile.write(tmp_path / "thump.wav", np.sin(np.arange(999) / 9), RATE)
    with pytest.raises(UserError, match="this is a kit"):
        studio.do(f"import {tmp_path} 1")
    studio.do(f"import {tmp_path}")
    assert [sound.sample for sound in studio.project.sounds()] == [f"{tmp_path}/thump.wav"]
    studio.do("undo")
    assert not studio.project.strips
