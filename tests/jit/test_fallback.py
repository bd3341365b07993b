"""The stock compiler takes over when numba is not as expected.

Each test changes numba in the build's children, which compile only the self-test and the ring.
"""

import logging
import os
from pathlib import Path

import pytest

from engine.jit import build, cache
from engine.model.errors import UserError
from tests.conftest import ROOT
from tui.cli import doctor

_IF_TUNED = "from engine.jit import cache\nif not cache.why_stock():\n    "
CHANGES = {
    "_optimize_functions is missing": """
from numba.core.codegen import CPUCodeLibrary as library
library._renamed = library._optimize_functions
del library._optimize_functions
library.add_llvm_module = lambda self, module: self._final_module.link_in(module)
""",
    "lower_block has other parameters": """
from numba.core.lowering import BaseLower
lower = BaseLower.lower_block
BaseLower.lower_block = lambda self, block, added=None: lower(self, block)
""",
    "the self-test gave a wrong answer": _IF_TUNED
    + "import engine.jit.tuned.shuffles as s; s._PAIRED = s._PAIRED[::-1]",
    "it crashed": _IF_TUNED
    + "import engine.jit.self_test as t, os, resource as r;"
    + "r.setrlimit(r.RLIMIT_CORE, (0, 0)); t.run = os.abort",
}


@pytest.fixture
def change_numba(monkeypatch, home):
    """Takes code for each child to run first."""
    monkeypatch.setenv("STEPDECK_KERNELS", str(home / "kernels"))
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join((str(home), str(ROOT))))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setattr(build, "_shares", lambda: [["engine.realtime.ring"]])
    return (home / "sitecustomize.py").write_text


@pytest.mark.parametrize("reason", CHANGES)
def test_the_stock_compiler_takes_over_and_the_log_says_why(reason, change_numba, caplog):
    change_numba(CHANGES[reason])
    with caplog.at_level(logging.WARNING):
        build.compile_once()
        build.compile_once()
    assert reason in cache.why_stock()
    assert caplog.messages == [build.notice()]
    assert cache.folder() == cache.folder(stock=True)
    assert (cache.folder() / "complete").exists()
    assert list(cache.folder().rglob("ring.*.nbi"))
    assert not (cache.folder(stock=False) / "complete").exists()


def test_doctor_gives_the_notice_and_deleting_the_named_file_undoes_the_switch(change_numba):
    with cache.trying_stock("it crashed"):
        pass
    finding = doctor._engine("default")
    assert "it crashed" in " ".join(finding)
    Path(build.notice().rpartition("delete ")[2]).unlink()
    assert build.notice() is None


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import os; os.kill(os.getpid(), 9)", "it was killed"),
        ("import sys; sys.modules['numba'] = None", "numba"),
        ("import sys; sys.modules['engine.realtime.ring'] = None", "engine.realtime.ring"),
    ],
    ids=["the build is killed", "neither compiler works", "a module of ours fails"],
)
def test_another_failure_is_reported_and_switches_nothing(code, message, change_numba):
    change_numba(code)
    with pytest.raises(UserError, match=f"would not compile: .*{message}"):
        build.compile_once()
    assert cache.why_stock() is None
