"""A sampler's file, layers and slices, by command."""

from pathlib import Path

import numpy as np
import pytest
import soundfile

from engine.model.errors import UserError
from engine.storage import projects
from tests import measure as m
from tests.recorded import hits, sampler, written
from tests.studio import RATE, Studio


@pytest.fixture(autouse=True)
def tones(tmp_path, monkeypatch):
    """Files that are named for their frequencies, in the current folder."""
    monkeypatch.chdir(tmp_path)
    for hz in (500, 1000, 2000):
        written(tmp_path / f"{hz}.wav", m.sine(hz, 0.1))


def heard(studio, commands="", at=0.0):
    x = m.play(studio, commands, seconds=at + 0.1)[:, 0]
    return round(m.frequency(m.part(x, at)))


def test_a_sample_is_held_by_its_whole_path_and_undone(tmp_path):
    studio = sampler("500.wav")
    assert studio.do("set sound A sample 1000.wav\nget sound A sample") == f"{tmp_path}/1000.wav"
    assert heard(studio) == 1000
    studio.do("undo")
    assert heard(studio) == 500
    studio.do("set sound A sample none")
    assert not m.play(studio, seconds=0.1).any()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("set sound A sample gone.wav", "gone.wav: no such file"),
        ("set layer A 1 sample words.wav", "words.wav: it is not an audio file"),
        ("layer add A words.wav", "words.wav: it is not an audio file"),
        ("sample preview words.wav", "words.wav: it is not an audio file"),
        ("set sound K sample 500.wav", "K is a kick; set its engine to sampler"),
        ("sample slice Bare", "Bare has no sample"),
        ("sample slice A 8 4", "STEPS must be .*8"),
        ("layer remove A 2", "layer"),
        ("clip add C automation 'sound A sample' 0 1", "cannot be automated"),
    ],
)
def test_a_refusal_names_the_cause_and_changes_nothing(line, cause):
    Path("words.wav").write_text("no sound in here")
    studio = sampler("500.wav").add("K", "kick").add("Bare", "sampler")
    before = studio.project
    with pytest.raises(UserError, match=cause):
        studio.do(line)
    assert studio.project is before


def test_a_script_changes_the_sample_as_it_plays():
    assert heard(sampler("500.wav", "x...x"), "@0.5 set sound A sample 2000.wav", at=0.5) == 2000


def test_layers_make_room_and_close_gaps(tmp_path):
    studio = sampler("500.wav")

    def ranges():
        layers = studio.project.sound_named("A").all_layers()
        return [(Path(x.sample).stem, round(x.low, 2), round(x.high, 2)) for x in layers]

    studio.do("layer add A 1000.wav\nlayer add A 2000.wav")
    assert ranges() == [("500", 0, 0.33), ("1000", 0.33, 0.67), ("2000", 0.67, 1)]
    studio.do("layer remove A 3\nset layer A 1 sample 2000.wav")
    assert ranges() == [("2000", 0, 0.5), ("1000", 0.5, 1)]
    studio.do("set layer A 1 high 0.2\nlayer add A 500.wav")
    assert ranges() == [("2000", 0, 0.2), ("1000", 0.5, 1), ("500", 0, 1)]
    studio.do("set sound A engine kick\nset sound A engine sampler")
    assert ranges() == []


@pytest.mark.parametrize(
    "carrying",
    [
        "copy sound A\npaste sound B\nset sound B volume 1",
        "preset save A Mine\npreset load B Mine",
        "preset save A Mine\npreset preview B Mine",
    ],
)
def test_layers_go_with_a_copy_or_a_preset(carrying):
    studio = sampler("500.wav").add("B", "sampler", "x")
    studio.do("layer add A 1000.wav\nset param A tune 12\nset sound A volume 0")
    assert heard(studio, carrying) == 2000


def test_a_song_changes_the_sample_with_its_snapshots_after_a_reload():
    studio = sampler("500.wav")
    studio.do(
        """set sound A length 16
        sound snapshot A Low
        set sound A sample 2000.wav
        sound snapshot A High
        set sound A sample 1000.wav
        slice add One 1
        slice add Two 1
        slice cell One A Low
        slice cell Two A High
        set project mode song
        save song.stepdeck"""
    )
    again = Studio(projects.load("song.stepdeck"))
    assert again.project == studio.project
    assert (heard(again), heard(again, at=2)) == (500, 2000)


def test_a_looped_note_on_the_timeline_ends_with_its_length():
    studio = sampler("500.wav", "", loop="on", release=10)
    studio.do("sequence add Tune A\nnote add Tune 0 72 1\nclip add C sequence Tune 0 4")
    x = m.play(studio, "set project mode timeline")[:, 0]
    assert round(m.frequency(m.part(x, 0.3, 0.5))) == 1000
    assert m.peak(m.part(x, 0.6)) < 1e-4


PLACES = [0, 0.25, 0.4, 0.75, 1.0, 1.3, 1.5, 1.75]


@pytest.mark.parametrize("pieces", ["", "4", "transients"])
def test_slices_at_the_loops_own_tempo_give_the_loop_back(tmp_path, pieces):
    loop = hits(PLACES, 2)
    studio = sampler(written(tmp_path / "loop.wav", loop))
    answer = studio.do(f"sample slice A {pieces}")
    assert (answer["slices"], answer["steps"]) == ({"": 16, "4": 4}.get(pieces, 8), 16)
    assert "120 BPM" in answer["message"]
    x = m.play(studio, seconds=4)[:, 0]
    assert all(np.corrcoef(lap, loop)[0, 1] > 0.98 for lap in x.reshape(2, -1))


def test_slices_follow_the_tempo_and_keep_their_pitch(tmp_path):
    studio = sampler(written(tmp_path / "loop.wav", hits(PLACES, 2)))
    studio.do("sample slice A transients\nset project bpm 80")
    x = m.play(studio, seconds=3)[:, 0]
    for index, place in enumerate(PLACES[1:], 1):
        around = m.part(x, 1.5 * place - 0.02, 1.5 * place + 0.1)
        assert m.onset(around, below=20) / RATE == pytest.approx(0.02, abs=0.002)
        assert m.frequency(around) == pytest.approx(300 * (index + 1), rel=0.02)


def test_cuts_move_between_their_neighbours_and_outlast_the_file(tmp_path):
    studio = sampler(written(tmp_path / "loop.wav", hits(PLACES, 2)))
    studio.do("sample slice A 4\nset cut A 2 place 0.2\nlayer add A 500.wav")
    with pytest.raises(UserError, match="must be"):
        studio.do("set cut A 2 place 0.6")
    assert studio.do("set sound A sample 1000.wav\nget sound A cuts") == (0, 0.2, 0.5, 0.75, 1)
    studio.do("set step A 2 active on\nsample unslice A")
    sound = studio.project.sound_named("A")
    assert (sound.cuts, studio.project.track_of(sound).triggers()) == ((), [2])


def test_randomising_keeps_the_part_of_the_file_and_its_key():
    studio = sampler("500.wav", start=0.2, root=50, loop="on")
    sound = studio.do("random sound A\nget param A")
    assert (sound["start"], sound["root"], sound["loop"]) == (0.2, 50, "on")
    assert sound["cutoff"] < 20000


def test_a_sound_is_exported_whole_and_drawn(tmp_path):
    studio = sampler(written(tmp_path / "long.wav", m.sine(500, 3)))
    studio.do("sound export A out.wav")
    assert soundfile.info("out.wav").duration == pytest.approx(3, abs=0.1)
    assert studio.do("sound shape A 2")["file"]["peaks"] == [0.5, 0.5]
    studio.do("layer add A 500.wav")
    Path("long.wav").unlink()
    assert "long.wav: no such file" in studio.do("sound shape A")["fault"]


def test_a_preview_plays_over_a_muted_project_until_the_next(tmp_path):
    studio = sampler(written(tmp_path / "long.wav", m.sine(700, 3)))
    script = "set strip Strip mute on\nsample preview long.wav\n@1 sample preview"
    x = m.play(studio, script)[:, 0]
    assert round(m.frequency(m.part(x, 0.1, 0.4))) == 700
    assert not m.part(x, 0.6).any()
