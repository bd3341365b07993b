"""Progressions, chord following and transposing, in patterns, a song and the timeline."""

import mido
import pytest

import engine
from engine.sequencer.events import Note
from tests.studio import Studio


def triads(take):
    pitches = take.of("Keys", "pitch")
    return [sorted(pitches[index : index + 3]) for index in range(0, len(pitches), 3)]


def test_root_moves_by_at_most_six_semitones_and_chord_takes_the_nearest_tones(band):
    band.do("set project chords 'Cm Ab Eb Bb'\nset sound Bass follow root")
    band.do("set sound Keys follow chord")
    take = band.take(bars=5)
    assert take.of("Bass", "pitch") == [None, 32, 39, 34, None]
    assert triads(take)[:4] == [[48, 51, 55], [48, 51, 56], [46, 51, 55], [46, 50, 53]]
    assert take.of("Kick", "pitch") == [None] * 5


def test_a_chord_lasts_a_bar_of_the_metre_and_brackets_share_one(band):
    band.do("set project metre 7/8\nsteps Bass x......x\nset sound Bass follow root")
    take = band.take("set project chords 'D [Eb F] N.C.'", bars=3)
    assert take.of("Bass", "pitch") == [38, 38, 39, 41, None, None]


def test_an_early_note_takes_the_chord_and_the_transposition_of_its_own_bar(band):
    band.do("set step Bass 1 nudge -0.4\nset sound Bass follow root\nset project chords 'D E'")
    assert band.take(bars=2).of("Bass", "pitch") == [38, 40, 38]
    band.do("slice link A 1\nslice link B 1\nset slice B transpose 12\nset slice B chords F")
    assert band.take("set project mode song", bars=2).of("Bass", "pitch") == [38, 53]


def test_transposing_moves_all_but_drums(band):
    band.add("Break", "sampler", "x").add("Pads", "midi", "x", channel=10)
    band.do("set step Kick 1 pitches 40\nset step Bass 5 pitches 50\nset project transpose -3")
    take = band.take("@1.5 press Keys 70")
    assert (take.of("Bass", "pitch"), take.of("Keys", "pitch")) == ([33, 47], [45, 48, 52, 67])
    assert [take.of(name, "pitch") for name in ("Kick", "Break", "Pads")] == [[40], [None], [None]]
    assert band.take("set sound Kick drum off").of("Kick", "pitch") == [37]
    assert band.take("set sound Bass drum on").of("Bass", "pitch") == [None, 50]


def test_a_drum_machine_and_a_loop_keep_their_notes_in_any_key():
    studio = Studio().add("Snare", "midi", "x").add("Bassline", "sampler", "x")
    take = studio.add("Sub", "bia-clone", "x").take("set project key D")
    assert [note.pitch for note in take.notes] == [None, None, 45]


def test_a_midi_export_has_the_notes_as_they_sound(band, tmp_path):
    commands = "set project transpose 2\nset step Keys 1 length 3\nset arp Keys mode down"
    engine.export(band.project, tmp_path / "out.mid", bars=1, commands=commands)
    (keys,) = (
        track for track in mido.MidiFile(tmp_path / "out.mid").tracks if track.name == "Keys"
    )
    assert [each.note for each in keys if each.type == "note_on"] == [57, 53, 50]


def test_a_slices_progression_starts_with_it_and_a_timeline_made_from_it_plays_the_same(band):
    band.do("set sound Bass follow root\nset project chords 'C D E F'")
    for name, bars in zip("ABCDE", (1, 2, 1, 2, 1), strict=True):
        band.do(f"slice link {name} {bars}")
    band.do("set slice C chords 'Bb A'\nset slice D transpose 12\nset slice E chords 'Bb A'")
    expected = [None, 38, 40, 34, 45, 46, 46]
    assert band.take("set project mode song", bars=7).of("Bass", "pitch") == expected
    located = band.take("set project mode song\nlocate 16", bars=3)
    assert located.of("Bass", "pitch") == expected[4:]
    assert band.take("timeline from-song", bars=7).of("Bass", "pitch") == expected


def test_leaving_song_mode_keeps_typed_chords_and_takes_back_a_slices_transposition(band):
    band.do("slice link A 1\nset slice A transpose 5\nset project mode song")
    band.do("set project chords 'D E'\nset project mode pattern")
    assert (band.project.chords, band.project.transpose) == ("D E", 0)


def test_on_the_timeline_points_hold_and_sequences_follow(band):
    band.do(
        """set sound Bass follow root
        sequence add Line Bass
        note add Line 0 40 1
        set sequence Line loop 4
        clip add Line sequence Line 0 24
        clip add Chords automation 'project chords' 4 16
        point add Chords 0 'D Eb'
        point add Chords 12 F
        clip add Up automation 'project transpose' 0 24
        point add Up 20 12
        set project mode timeline"""
    )
    assert band.take(bars=6).of("Bass", "pitch") == [40, 42, 43, 42, 45, 52]


def test_a_turing_machine_follows_too(band):
    band.do("set sound Keys sequencer turing\nset sound Keys follow chord")
    take = band.take("set project chords 'D F#m'", bars=2)
    played = [(note.frame // 96000, note.pitch % 12) for note in take.notes if note.sound == "Keys"]
    assert {bar for bar, _ in played} == {0, 1}
    assert all(tone in ((2, 6, 9), (6, 9, 1))[bar] for bar, tone in played)


def test_a_slide_leaves_the_pitch_that_was_heard():
    studio = Studio().add("Bass", "neuro", "x")
    studio.do("set step Bass 2 pitches 48\nset step Bass 2 slide on\nset project transpose 5")
    _, (_, second) = studio.take().all(Note)
    assert (second.after.pitch, second.pitch) == (41, 53)


def test_without_a_length_a_render_covers_the_progression_that_is_followed(band):
    band.do("set project chords 'C F G'\nset sound Bass follow root")
    assert band.take(bars=None).of("Bass", "pitch") == [None, 41, 31]


@pytest.mark.parametrize(("times", "notes"), [(1, [51, 55, 60]), (-2, [39, 43, 48])])
def test_an_inversion_is_set_for_a_sound_or_written_on_a_step(band, times, notes):
    assert triads(band.take(f"set sound Keys inversion {times}")) == [notes]
    assert triads(band.take(f"step invert Keys 1 {times}\nset project key D")) == [
        [note + 2 for note in notes]
    ]
