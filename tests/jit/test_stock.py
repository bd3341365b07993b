"""The stock compiler runs the whole product, and agrees with the tuned one.

A process has one compiler, so the stock one runs in children. The first of them compiles.
"""

import os
import subprocess
import sys

import numpy as np
import pytest
import soundfile

import engine
from engine.jit import cache
from tests.conftest import ROOT
from tests.release import audio_files


def with_stock(*arguments):
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST_")}
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=environment | {"STEPDECK_COMPILER": "stock"},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def test_the_other_tests_run_on_the_tuned_compiler():
    assert cache.why_stock() is None


@pytest.mark.parametrize("name", ["engines", "distortion", "sends", "audio-loop"])
def test_a_render_agrees_sample_by_sample_and_says_that_it_used_stock_numba(name, home):
    audio_files.write_projects(home)
    project, tuned, stock = (home / each for each in (f"{name}.stepdeck", "tuned.wav", "stock.wav"))
    engine.render(engine.load(project), tuned, bars=2)
    done = with_stock("-m", "tui.cli.main", "render", project, "-o", stock, "--bars", 2)
    assert "stock numba, because STEPDECK_COMPILER is set to stock" in done.stderr
    expected = soundfile.read(tuned)[0]
    assert abs(expected).max() > 0.1
    np.testing.assert_allclose(soundfile.read(stock)[0], expected, atol=1e-4, rtol=0)


@pytest.mark.parametrize(
    "tests",
    [
        "tests/jit/test_primitives.py tests/jit/test_realtime_safety.py",
        "tests/realtime/test_ordering.py tests/realtime/test_threads.py",
        "tests/release/test_sound.py -k as_released",
    ],
    ids=["primitives and safety", "rings", "the released sound"],
)
def test_it_passes_the_same_tests(tests):
    slow = ("demo:song", "demo:timeline")
    skipped = "--deselect=tests/release/test_sound.py::test_a_project_plays_as_released[{}]"
    options = ["-q", "--tb=short", "-p", "no:cacheprovider", *map(skipped.format, slow)]
    with_stock("-m", "pytest", *options, *tests.split())


def test_it_imports_none_of_the_tuned_compiler_and_has_a_cache_of_its_own():
    imported = with_stock("-c", "import sys, engine.jit.self_test; print(*sys.modules)").stdout
    assert "engine.jit.stock" in imported
    assert "engine.jit.tuned." not in imported
    assert cache.folder(stock=True) != cache.folder(stock=False)
