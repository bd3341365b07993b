"""The music over a real sshd while its client is killed, frozen and attached again."""

import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import pytest

from benchmarks.figure import Figure, InvalidRunError, at_most

_FROZEN = 30  # seconds, for ssh and then for the app


def measure() -> Iterator[Figure]:
    bad_link = import_module("tests.bad_link")  # the tests' own performance, at full length
    with tempfile.TemporaryDirectory(prefix="sd-") as home, pytest.MonkeyPatch.context() as patch:
        for kind in ("CONFIG", "DATA", "STATE"):
            patch.setenv(f"XDG_{kind}_HOME", f"{home}/{kind}")
        patch.setenv("JACK_NO_START_SERVER", "1")
        try:
            verdict = bad_link.judge(*bad_link.perform(patch, Path(home), _FROZEN))
        except (AssertionError, pytest.skip.Exception) as error:
            raise InvalidRunError(str(error)) from error
    what = f"ssh and the app each killed, and frozen for {_FROZEN} s"
    yield at_most(f"{what}: steps unlike the render's", verdict.wrong, 0, f"of {verdict.steps}")
    yield at_most("Frames gained or lost by the end", abs(verdict.slip), 0, "frames")
