import subprocess
import sys

import pytest

from engine.jit import build, cache
from engine.model.errors import UserError


@pytest.fixture
def fresh_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("STEPDECK_KERNELS", str(tmp_path))
    return tmp_path


def test_a_warm_start_and_play_compile_nothing():
    code = """
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    from engine import load
    from tests.studio import Studio
    assert abs(Studio(load("demo:house")).take("@1 panic\\n@2 metronome on").audio).max() > 0.1
print(len(compiled.buffer))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout == "0\n"


def test_an_unfinished_cache_is_emptied_and_built_once(fresh_cache, monkeypatch):
    leftover = cache.folder() / "kick.render-1.py311.nbi"
    leftover.touch()
    runs, progress = [], []
    monkeypatch.setattr(build, "_run_compiler", lambda report: runs.append(leftover.exists()))
    build.compile_once(progress.append)
    build.compile_once(progress.append)
    assert (runs, progress) == ([False], [0, 1])


def test_a_failed_compile_is_a_plain_message_and_is_tried_again(fresh_cache, monkeypatch):
    monkeypatch.setattr(sys, "executable", "false")
    for _ in range(2):
        with pytest.raises(UserError, match="would not compile"):
            build.compile_once()


def test_a_cache_folder_that_cannot_be_made_gives_way_to_a_temporary_one(fresh_cache, monkeypatch):
    (fresh_cache / "file").touch()
    monkeypatch.setenv("STEPDECK_KERNELS", str(fresh_cache / "file" / "kernels"))
    assert cache.folder().is_dir()
