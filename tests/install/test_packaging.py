"""Installed by wheel or from git, it runs from outside the checkout, with its data."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
import soundfile

from tests.conftest import ROOT
from tests.services import require, stepdeck
from tests.terminal import Terminal


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy_of_the_source(folder):
    for name in ("engine", "tui", "themes"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def as_wheel(source):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", source)
    return next((source / "dist").glob("*.whl"))


def as_repository(source):
    require("git")
    author = "-c", "user.name=Test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"
    for command in (("init",), ("add", "."), (*author, "commit", "-m", "All")):
        run("git", *command, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_repository])
def test_an_install_renders_and_opens_the_app(package, tmp_path):
    require("tmux")
    source, venv = copy_of_the_source(tmp_path / "source"), tmp_path / "venv"
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    python = venv / "bin" / "python"
    # It borrows the dependencies, so nothing is fetched. Their .pth files, one of which
    # leads to the checkout, are not followed.
    packages = run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip()
    Path(packages, "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"
    run(python, "-m", "pip", "install", *offline, package(source))
    shutil.rmtree(source)
    homes = run(python, "-c", "import engine, tui, themes; print(engine, tui, themes)", cwd=venv)
    assert homes.count(str(venv)) == 3

    program = venv / "bin" / "stepdeck"
    (tmp_path / "script").write_text("preset list Kick")
    arguments = "render", "demo:house", "--bars=1", "--script=script", "-o", "out.wav"
    done = stepdeck(*arguments, command=[program], cwd=tmp_path)
    assert done.stdout.count('"factory": true') >= 10, done.stderr
    assert abs(soundfile.read(tmp_path / "out.wav")[0]).max() > 0.3
    with Terminal([program, "--audio", "none"], folder=tmp_path) as terminal:
        try:
            terminal.shows("Kick, step 1")
            terminal.press("Space", "C")
            terminal.shows("midnight")
            terminal.shows("Bar 1.2")
        finally:
            terminal.press("C-q")
        terminal.shows("exit status 0")
