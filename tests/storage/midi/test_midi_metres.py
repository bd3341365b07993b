"""Time signatures, into a project and out again."""

import mido
import pytest

from engine.render.midi_export import export
from tests.storage.midi.midi_files import BEAT, hits, meta, midi, played, times
from tests.studio import Studio


def signature(beat, pulses, power):
    return meta(round(beat * BEAT), 0x58, bytes([pulses, power, 24, 8]))


@pytest.fixture
def exported(tmp_path):
    """The beat and the text of each time signature that a project exports."""

    def run(project, **options):
        export(project, tmp_path / "out.mid", **options)
        file, now, found = mido.MidiFile(tmp_path / "out.mid"), 0, []
        for message in file.tracks[0]:
            now += message.time / file.ticks_per_beat
            if message.type == "time_signature":
                found.append((now, f"{message.numerator}/{message.denominator}"))
        return found

    return run


def test_a_waltz_comes_in_and_goes_out_in_three_four(imported, exported):
    project, said = imported(midi([signature(0, 3, 2), *hits(36, 0, 3 * BEAT)]))
    assert (project.metre, project.mode, "Left out" in said) == ("3/4", "pattern", False)
    assert project.track_of(project.sound_named("Kick")).length is None
    assert times(played(project, bars=4)) == [0, 1.5, 3, 4.5]
    assert exported(project) == [(0, "3/4")]


def test_changes_of_metre_go_on_the_timeline_and_move_no_note(imported, exported):
    changes = [(0, "1/4"), (1, "7/8"), (15, "4/4")]
    signatures = [signature(0, 1, 2), signature(1, 7, 3), signature(8, 7, 3), signature(15, 4, 2)]
    beats = [0, 1, 4.5, 8, 11.5, 15, 18]
    project, _ = imported(midi([*signatures, *hits(36, *(round(b * BEAT) for b in beats))]))
    assert (project.metre, project.mode) == ("7/8", "timeline")
    assert times(played(project)) == [beat / 2 for beat in beats]
    assert exported(project) == changes


@pytest.mark.parametrize(
    ("pulses", "power", "metre"), [(2, 0, "4/2"), (6, 5, "3/16"), (36, 3, "18/4"), (7, 5, None)]
)
def test_a_signature_out_of_range_becomes_one_as_long_or_is_reported(
    imported, pulses, power, metre
):
    project, said = imported(midi([signature(0, pulses, power), *hits(36, 0)]))
    assert (project.metre, "Left out: 1 time signature" in said) == (metre or "4/4", not metre)


def test_a_project_with_music_keeps_its_own_metre_and_says_so(imported):
    own = Studio().add("Hat", "hihat").project
    project, said = imported(midi([signature(0, 3, 2), *hits(36, 0)]), into=own)
    assert "The project stays in 4/4; the file is in 3/4" in said
    assert times(played(project, bars=1)) == [0, 1.5]


def test_a_song_and_a_script_export_each_change_on_its_bar_line(studio, exported):
    studio.add("Kick", "kick", "x")
    assert exported(studio.project, bars=3, commands="@1 set project metre 5/8") == [
        (0, "4/4"),
        (4, "5/8"),
    ]
    studio.do("slice add A 1\nslice add B 1\nset slice A metre 7/8\nset slice B metre 6/8")
    assert exported(studio.project, commands="set project mode song") == [(0, "7/8"), (3.5, "6/8")]
