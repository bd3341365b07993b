import ast
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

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
    import importlib, pkgutil
    for found in pkgutil.walk_packages(["engine/realtime"], "engine.realtime."):
        importlib.import_module(found.name)
    from engine import load
    from tests.studio import Studio
    assert abs(Studio(load("demo:house")).take("@1 panic\\n@2 metronome on").audio).max() > 0.1
print(len(compiled.buffer))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout == "0\n"


def test_the_cache_is_named_for_every_constant_that_compiled_code_takes():
    sources = cache.sources()
    compiled = [path.read_text("utf-8") for path in sources if "model" not in path.parts[-3:]]
    taken = {
        (node.module, alias.name)
        for node in ast.walk(ast.parse("".join(compiled)))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("engine")
        for alias in node.names
        if alias.name.isupper() and Path(find_spec(node.module).origin) not in sources
    }
    assert taken == {(module, name) for module, names in cache.CONSTANTS.items() for name in names}


def test_another_limit_in_the_model_gives_another_cache(monkeypatch):
    before = cache._hash_of_sources.__wrapped__()
    monkeypatch.setattr("engine.model.project.MAX_SOUNDS", 3)
    assert cache._hash_of_sources.__wrapped__() != before


def test_a_rig_imports_no_compiled_code_before_the_build_has_chosen_a_compiler():
    code = """
import os, sys
from engine.jit import build
from tui.cli.main import main
build.compile_once = lambda progress: os._exit(10 + ("numba" in sys.modules))
sys.argv[1:] = "serve demo:house --audio none --midi-api none".split()
main()
"""
    assert subprocess.run([sys.executable, "-c", code], timeout=120).returncode == 10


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
