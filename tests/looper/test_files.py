"""Loops in project files, exports and renders."""

import json
import os
import shutil

import numpy as np
import pytest
import soundfile

from engine.model.errors import UserError
from engine.render.bounce import render
from engine.storage import projects, spare_takes, takes
from tests.looper.takes import BAR, SEAM, bar, noise, played, roughness, same, sine
from tests.services import stepdeck
from tests.studio import RATE, Studio

RECORDED = """strip add S; sound add S Pad juno; set strip S volume 0; channel add M midi
    loop record; channel add L audio; loop record; @1 hit Pad 60; @3 loop play M; @3 loop play;"""


def test_saving_as_carries_the_loops_and_the_folder_can_move(tmp_path):
    heard, first, second = noise(3), tmp_path / "one", tmp_path / "two"
    first.mkdir(), second.mkdir()
    take = played(f"{RECORDED} @4 loop record; @7 loop play; @8 save {first}/a.sd", heard, bars=3)
    shutil.rmtree(takes.pool())
    Studio().do(f"open {first}/a.sd\nsave {second}/b.sd\nsave")
    shutil.rmtree(first)
    project = projects.load(second.rename(tmp_path / "moved") / "b.sd")
    assert len(list((tmp_path / "moved" / "b.loops").iterdir())) == 2
    assert project.channels[0] == take.project.channels[0]
    again = played("", project=project, bars=1)
    same(bar(again.audio, 0.01, 0.99), bar(heard, 0.01, 0.99) + bar(heard, 1.01, 0.99))
    assert again.warnings == []


def test_gathering_takes_a_loop_that_has_only_just_closed_and_keeps_one_copy(tmp_path):
    soundfile.write(tmp_path / "hit.wav", sine(0.1), RATE)
    sampler = f"sound add S Hit sampler; set sound Hit sample {tmp_path}/hit.wav"
    played(f"{RECORDED} {sampler}; @5 gather {tmp_path}/set; @6 save", noise(2), bars=2)
    shutil.rmtree(takes.pool())
    moved = (tmp_path / "set").rename(tmp_path / "moved")
    assert sorted(p.parent.name for p in moved.rglob("*.wav")) == ["samples", "untitled.loops"]
    assert Studio().do(f"open {moved}/untitled.stepdeck\nsample missing") == {"missing": []}


def test_a_second_save_keeps_the_loops_though_the_folder_that_they_came_from_has_gone(tmp_path):
    played(f"{RECORDED} @5 save {tmp_path}/a.sd", noise(1), bars=2)
    studio = Studio()
    studio.do(f"open {tmp_path}/a.sd\nsave {tmp_path}/b.sd")
    shutil.rmtree(tmp_path / "a.loops")
    assert studio.do(f"save\nopen {tmp_path}/b.sd\nsample missing") == {"missing": []}


def test_a_loop_that_was_cleared_and_saved_over_can_still_be_had_back(tmp_path):
    heard = noise(1)
    played(f"{RECORDED} @5 save {tmp_path}/a.sd", heard, bars=2)
    shutil.rmtree(takes.pool())
    again = played(f"open {tmp_path}/a.sd; loop clear; save; undo", bars=2)
    same(bar(again.audio, 1), bar(heard, 0))


def test_a_save_that_fails_leaves_no_copies(tmp_path):
    (tmp_path / "a.sd").write_text("not a project")
    with pytest.raises(UserError, match="not saved"):
        played(f"{RECORDED} @5 save {tmp_path}/a.sd", noise(1), bars=2)
    assert [path.name for path in tmp_path.iterdir()] == ["a.sd"]


def test_a_missing_take_is_reported_once_and_stays_in_the_project(tmp_path):
    project = played(RECORDED, noise(1), bars=2).project
    shutil.rmtree(takes.pool())
    again = played(f"@1 set channel L level 0.5; @2 save {tmp_path}/a.sd", project=project, bars=1)
    assert len(again.warnings) == 1
    assert "no such file" in again.warnings[0]
    assert projects.load(tmp_path / "a.sd").channels[1].scenes == project.channels[1].scenes


def test_at_another_sample_rate_a_loop_keeps_its_pitch_and_its_seam():
    project = played("channel add L audio; @3 loop record; @7 loop play", sine(5), bars=3).project
    audio = played("", project=project, bars=3, rate=44100).audio[4410:-4410]
    assert abs(np.fft.rfft(audio[:44100, 0])).argmax() == 220
    assert roughness(audio) < 3 * roughness(sine(1))


def test_old_takes_go_unless_a_snapshot_needs_them():
    played(f"{RECORDED} @5 snapshot save Kept", noise(1), bars=2)
    kept = set(takes.pool().iterdir())
    played(RECORDED, noise(1), bars=2)
    for path in takes.pool().iterdir():
        os.utime(path, (1, 1))
    recent = played(RECORDED, noise(1), bars=2).project.channels[1].current.takes[0].path
    spare_takes.expire()
    assert set(map(str, takes.pool().iterdir())) == {*map(str, kept), recent}


def test_an_export_is_one_seamless_pass_with_its_overdubs(tmp_path):
    script = "channel add L audio; @3 loop record; @7 loop record; @7 loop record; @11 loop play"
    take = played(f"{script}; @13 loop export {tmp_path}/l.wav", sine(7), bars=5)
    exported, rate = soundfile.read(tmp_path / "l.wav")
    assert (len(exported), rate) == (BAR, RATE)
    same(exported, take.audio[3 * BAR : 4 * BAR])
    assert roughness(np.tile(exported, (2, 1))) < 6 * roughness(sine(1))


def test_an_export_fits_an_overdub_from_another_tempo(tmp_path):
    heard = np.zeros((3 * BAR, 2), np.float32)
    heard[BAR + 2 * 28800 :][:50] = 0.2  # on its third beat, at 100 BPM
    script = (
        "channel add L audio; loop record; @3 loop play; @4 set project bpm 100; @4 loop record"
    )
    played(f"{script}; @7 loop play; @9 loop export {tmp_path}/l.flac", heard, bars=3)
    exported, _ = soundfile.read(tmp_path / "l.flac")
    assert (len(exported), np.argmax(exported[:, 0] > 0.1)) == (BAR, BAR // 2)


def test_render_takes_a_file_of_any_rate_as_the_input_and_leaves_no_takes_behind(tmp_path):
    soundfile.write(tmp_path / "in.flac", 0.2 * np.sin(np.arange(44100) * np.pi / 25), 22050)
    (tmp_path / "s").write_text("channel add L audio\nloop record\n@4 loop play\n")
    words = "render", "--script=s", "--bars=2", "--input=in.flac"
    assert stepdeck(*words, "-o", "out.wav", cwd=tmp_path).returncode == 0
    audio, _ = soundfile.read(tmp_path / "out.wav")
    expected = 0.2 * np.sin(np.arange(BAR) * 2 * np.pi * 441 / RATE)
    np.testing.assert_allclose(audio[BAR:, 1][SEAM:-SEAM], expected[SEAM:-SEAM], atol=1e-3)
    assert not takes.pool().exists()
    assert "named twice" in stepdeck(*words, "-o", "in.flac", cwd=tmp_path).stderr


def test_a_render_lasts_as_long_as_the_longest_loop(tmp_path):
    project = played("channel add L audio; loop record; @11 loop play", noise(3), bars=4).project
    assert render(project, tmp_path / "out.wav").frames == 3 * BAR


def test_stems_hold_what_was_resampled(studio, tmp_path):
    studio.add("Kick", "kick", "x...x...").do("set strip Strip volume 0.3")
    script = "channel add L audio\nset channel L source master\nloop record\n@4 loop play"
    done = render(studio.project, tmp_path / "m.wav", bars=2, commands=script, stems=True)
    mix, drums, loop = (soundfile.read(path)[0] for path in (tmp_path / "m.wav", *done.stems))
    assert abs(loop).max() > 0.05
    np.testing.assert_allclose(drums + loop, mix, atol=1e-5)


@pytest.mark.parametrize(
    ("place", "value", "said"),
    [
        (("kind",), "video", "kind must be one of audio, midi"),
        (("scene",), 9, "no scene id named '9'"),
        (("target",), "gone", "no sound id named 'gone'"),
        (("scenes",), [{}, {}], "two scenes have the same id"),
        (("scenes",), [{"id": n + 1} for n in range(17)], "the limit is 16"),
        (("scenes", 0, "beats"), 0, "scene 1: beats must be"),
        (("scenes", 0, "takes", 0, "path"), "a.wav", "take 1: MIDI has no path"),
        (("scenes", 0, "takes", 0, "played", 0, "beat"), 5, "played 1: beat must be"),
        (("scenes", 0, "takes", 0, "played", 0, "number"), 200, "number must be"),
    ],
)
def test_a_faulty_channel_is_refused_with_its_place(place, value, said, tmp_path):
    note = {"beat": 1, "sound": "pad", "number": 60, "value": 0.5}
    scene = {"beats": 4, "takes": [{"played": [note]}]}
    channel = part = {"id": "m", "name": "M", "kind": "midi", "scenes": [scene]}
    for key in place[:-1]:
        part = part[key]
    part[place[-1]] = value
    (tmp_path / "a.sd").write_text(json.dumps({"format": 1, "channels": [channel]}))
    with pytest.raises(UserError, match=f"channel 'M': .*{said}"):
        projects.load(tmp_path / "a.sd")
