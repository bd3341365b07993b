"""Loading samples for a rig that is playing."""

import threading
import weakref

import numpy as np
import pytest

from engine.render.job import Render
from engine.scheduler import file_loader
from engine.storage import audio, projects
from tests import measure as m
from tests.recorded import sampler, written
from tests.studio import RATE
from tests.terminal import eventually


@pytest.fixture
def project(tmp_path):
    studio = sampler(written(tmp_path / "a.wav"), "x" * 16)
    studio.do("set sound A length 16")
    projects.save(studio.project, tmp_path / "song.stepdeck")
    return str(tmp_path / "song.stepdeck")


def loud(rig):
    return rig.engine.play_state().peak[0] > -20


def test_files_are_never_opened_with_the_scheduler_held_up(
    start_rig, project, tmp_path, monkeypatch
):
    held, opened, rig = [], audio.opened, start_rig(project)
    monkeypatch.setattr(
        audio, "opened", lambda p: held.append(rig.engine.looper.lock._is_owned()) or opened(p)
    )
    rig.run("play")
    eventually(lambda: loud(rig))
    rig.run(f"set sound A sample {written(tmp_path / 'b.wav', m.sine(440, 0.1, 1e-3))}")
    eventually(lambda: not loud(rig))
    rig.run(f"sample preview {written(tmp_path / 'c.wav', m.sine(440, 9))}")
    eventually(lambda: loud(rig))
    assert set(held) == {False}


def test_the_music_goes_on_while_a_file_is_slow_to_load(start_rig, project, tmp_path, monkeypatch):
    rig, ready, read = start_rig(), threading.Event(), audio.decoded
    monkeypatch.setattr(audio, "decoded", lambda path: ready.wait(30) and read(path))
    rig.run(f"open {project}")
    rig.run("play")
    eventually(lambda: rig.run("status")["beat"] > 0.5)
    assert not loud(rig)
    ready.set()
    eventually(lambda: loud(rig))


def test_a_missing_file_is_told_and_is_heard_once_it_is_back(start_rig, project, tmp_path):
    (tmp_path / "a.wav").unlink()
    rig = start_rig(project)
    with rig.attach() as client:
        eventually(lambda: any("a.wav: no such file" in notice for notice in client.notices))
    written(tmp_path / "a.wav")
    rig.run("play")
    eventually(lambda: loud(rig))


def test_a_file_that_was_edited_is_read_again_at_the_next_start(start_rig, project, tmp_path):
    written(tmp_path / "a.wav", np.zeros(9))
    rig = start_rig(project)
    eventually(lambda: rig.engine._thread.scheduler.mixer.samples)
    written(tmp_path / "a.wav")
    rig.run("play")
    eventually(lambda: loud(rig))


def test_a_replaced_sample_rings_out_and_only_then_is_freed(tmp_path):
    studio, path = m.solo("sampler", "x"), written(tmp_path / "old.wav", m.sine(440, 0.3))
    job, block = Render(studio.project, RATE, 256, print), np.zeros((4800, 2), np.float32)
    job.session.run(f"set sound A sample {path}")
    job.session.run("play")
    job.renderer.fill(block)
    (old,) = map(weakref.ref, job.renderer.mixer.samples.values())
    job.session.run(f"set sound A sample {written(tmp_path / 'new.wav')}")
    for sounding in (True, None, None, False):
        job.renderer.fill(block)
        job.session.run("metronome off")  # any command frees what is spent
        if sounding is not None:
            assert (m.peak(block) > 0.1, old() is not None) == (sounding, sounding)


def test_a_kit_that_has_moved_is_told_in_a_few_lines(tmp_path):
    studio = m.solo("sampler", "x")
    for number in range(12):
        studio.do(f"layer add A {written(tmp_path / 'kit' / f'{number}.wav')}")
    (tmp_path / "kit").rename(tmp_path / "moved")
    first, *named = studio.take(bars=0.1).warnings
    assert first.startswith("12 audio files cannot be played")
    assert [("no such file" in line) for line in named] == [True] * 4


def test_samples_past_the_limit_of_memory_are_named_and_silent(tmp_path, monkeypatch):
    monkeypatch.setattr(file_loader, "MAX_MEMORY", 100_000)
    studio = sampler(written(tmp_path / "small.wav")).add("B", "sampler", "....x")
    studio.do(f"set sound B sample {written(tmp_path / 'large.wav', m.sine(440, 1))}")
    take = studio.take(bars=0.5)
    assert len(take.warnings) == 1
    assert "large.wav: loaded audio would pass" in take.warnings[0]
    assert m.peak(m.part(take.left, 0.5)) < 1e-4 < m.peak(take.left)
