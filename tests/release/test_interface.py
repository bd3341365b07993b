"""Every name that the release gave to scripts still works. More may be added."""

import subprocess
import sys

import pytest

import engine
from tests.conftest import ROOT
from tests.release import interface

RELEASED = interface.released()


def missing(released, present):
    gone = {key: set(names) - set(present.get(key, ())) for key, names in released.items()}
    return {key: names for key, names in gone.items() if names}


def test_the_package_exports_the_released_names():
    assert set(RELEASED["names"]) <= set(engine.__all__)
    assert all(callable(getattr(engine, name)) for name in RELEASED["names"])


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_function_takes_its_released_arguments(name):
    released, present = RELEASED["signatures"][name], interface.signatures()[name]
    in_order = [each for each in released if each[1] != "KEYWORD_ONLY"]
    assert present[: len(in_order)] == in_order
    assert [each for each in released if each not in present] == []
    required = [each for each in present if "_empty" in each[2]]
    assert [each for each in required if each not in released] == []


@pytest.mark.parametrize(
    "imports",
    [
        "import engine.render.bounce; from engine import render",
        "from engine import render as _; import engine.render.job; from engine import render",
        "import engine.render; render = engine.render",
        "import engine.render.bounce; from engine import *",
    ],
)
def test_render_is_the_function_though_a_package_has_its_name(imports):
    code = f"{imports}; print(type(render).__name__)"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT) == b"function\n"


def test_a_project_can_be_made_saved_loaded_rendered_and_exported(home):
    engine.save(engine.Project(), home / "new.stepdeck")
    assert engine.load(home / "new.stepdeck") == engine.Project()
    with pytest.raises(engine.UserError):
        engine.load(home / "absent.stepdeck")
    project, progress = engine.load("demo:house"), []
    options = {"bars": 1, "commands": "get project swing", "progress": progress.append}
    done = engine.render(project, home / "out.wav", rate=8000, depth="16", **options)
    assert (done.rate, done.answers, done.warnings, done.stems) == (8000, [project.swing], [], [])
    assert done.frames == pytest.approx(8000 * 240 / project.bpm, abs=1)
    assert progress[-1] == 1
    assert engine.export(project, home / "out.mid", **options).answers == [project.swing]


def test_the_command_line_has_its_released_commands_and_flags():
    assert missing(RELEASED["flags"], interface.flags()) == {}


def test_a_rig_and_its_client_have_their_released_commands_settings_and_attributes():
    assert missing(RELEASED["rig"], interface.of_a_rig()) == {}


@pytest.mark.parametrize(("project", "address"), interface.PROJECT_SCOPES)
def test_settings_keep_their_values_choices_and_limits(project, address, folder):
    released = RELEASED[address]
    present = interface.answers(folder, project, f"get {address}")[0]
    assert {field: present.get(field) for field in released} == {
        field: value for field, (value, _) in released.items()
    }
    for field, (_, accepted) in released.items():
        for word, value in accepted.items():
            commands = f"set {address} {field} '{word}'; get {address} {field}"
            assert interface.answers(folder, project, commands)[-1] == value, commands
