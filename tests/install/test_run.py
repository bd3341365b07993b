"""`./run`, on pretend machines."""

import shutil
import signal
import subprocess
import sys

import pytest

from tests.install.machine import Machine
from tests.services import require

ONLY_STARTS = "python3.12 -P -m tui.cli.main a song\n"
CUT_SHORT = "kill -9 $PPID; exit 1"  # as by a power cut


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_root_installs_at_once(machine):
    log = machine.start()
    assert ("libportaudio2" in log, "sudo" in log, "g++" in log) == (True, False, False)


def test_a_second_run_starts_no_program_but_dirname_cmp_env_and_the_app(machine):
    machine.start()
    for program in machine.programs.iterdir():
        if not program.name.startswith(("python", "cmp", "dirname", "env", "true")):
            machine.fake(program.name, 'echo "$0" >>"$LOG"')
    python = machine.programs / "python3.12"
    python.write_text(python.read_text().replace("\nsite=", '\necho called >>"$LOG"; site='))
    assert (machine.start(), machine.said) == (f"called\n{ONLY_STARTS}", "")


@pytest.mark.skipif(sys.platform != "linux", reason="it takes GNU's env")
def test_python_starts_with_ctrl_c_blocked(machine):
    machine.start()
    python = machine.programs / "python3.12"
    python.write_text(f"#!{sys.executable}\nprint(open('/proc/self/status').read())")
    assert machine.run() == 0
    assert f"SigBlk:\t{1 << signal.SIGINT - 1:016x}" in machine.said


def test_it_starts_with_an_equals_sign_in_its_path_and_with_another_env(machine, tmp_path):
    machine.start(STEPDECK_VENV=tmp_path / "a=b")
    machine.fake("env", "exit 1")
    machine.start()


def test_a_changed_dependency_is_installed(machine):
    machine.start()
    with (machine.checkout / "pyproject.toml").open("a") as file:
        file.write("\n")
    log = machine.start()
    assert ("-m pip install" in log, "-m venv" in log) == (True, False)


@pytest.mark.parametrize(
    ("manager", "command"),
    [
        ("apt", "install -y --no-install-recommends --no-remove libportaudio2\n"),
        ("dnf", "dnf -q install -y --setopt=install_weak_deps=False portaudio\n"),
        ("pacman", "pacman -S --needed --noconfirm portaudio\n"),
    ],
)
def test_others_are_asked_first(tmp_path, manager, command):
    machine = Machine(tmp_path, manager)
    log = machine.start(FAKE_UID=1000, answers="\n")
    assert f"sudo {manager}? [Y/n]" in machine.said
    assert log.index("sudo") < log.index(command)


@pytest.mark.parametrize(
    ("manager", "sound", "midi"),
    [
        (
            "apt",
            "apt install libportaudio2",
            "install g++ pkg-config libasound2-dev python3.12-dev",
        ),
        ("dnf", "dnf install portaudio", "pkgconf-pkg-config alsa-lib-devel python3.12-devel"),
        ("pacman", "pacman -S portaudio", "sudo pacman -S gcc pkgconf alsa-lib"),
        ("brew", "", "Install a C++ compiler"),
        (None, "", "Install a C++ compiler, pkg-config and the headers of ALSA and Python"),
    ],
)
def test_with_nothing_installed_or_built_it_starts_and_names_the_cures(
    tmp_path, manager, sound, midi
):
    machine = Machine(tmp_path, manager)
    faults = {"NO_WHEEL": 1, "NO_HEADERS": 1, "IN_BUILD": "echo no compiler >&2; false"}
    assert "sudo" not in machine.start(FAKE_UID=1000, answers="n\nn\n", **faults)
    assert sound in machine.said
    assert f"{midi}; then: '{machine.venv}/bin/python' -m pip install python-rtmidi" in machine.said
    assert (machine.venv / "rtmidi.log").read_text() == "no compiler\n"
    assert machine.start() == ONLY_STARTS


def test_without_a_wheel_rtmidi_is_built(machine):
    log = machine.start(NO_WHEEL=1)
    assert log.index("libasound2-dev") < log.index("build rtmidi")
    assert "could not be built" not in machine.said


def test_debians_python_is_given_its_venv_module(machine):
    assert machine.run(NO_ENSUREPIP=1, FAKE_UID=1000, answers="n\n") == 1
    assert "Run: sudo apt install python3.12-venv" in machine.said
    assert "python3.12-venv" in machine.start(NO_ENSUREPIP=1)


@pytest.mark.parametrize("version", ["3.11", "3.13", "3.14"])
def test_the_systems_python_is_taken(machine, version):
    machine.set_python(version)
    assert f"python{version} -P" in machine.start()


@pytest.mark.parametrize("version", ["3.9", "3.10", "3.15"])
def test_a_python_out_of_range_is_passed_over_or_refused(tmp_path, version):
    machine = Machine(tmp_path, "dnf")
    machine.set_python(version)
    assert machine.run(PYTHON="python3") == 1
    assert f"needs Python 3.11 to 3.14, and python3 is {version}" in machine.said
    assert machine.start().endswith(ONLY_STARTS)
    (machine.programs / "python3.12").unlink()
    assert machine.run() == 1
    assert "Run: sudo dnf install python3.14" in machine.said
    assert (machine.venv / "installed-app").exists()


def upgraded(machine):
    machine.set_python("3.14")


def upgraded_in_place(machine):
    machine.add_python("3.14", file="python3.12")
    machine.library("3.12").unlink()


def removed(machine):
    machine.add_python("3.14")
    for name in ("python3", "python3.12"):
        (machine.programs / name).unlink()


@pytest.mark.parametrize("change", [upgraded, upgraded_in_place, removed])
def test_after_the_systems_python_changes_it_is_set_up_again_with_link(machine, change):
    machine.start()
    (machine.venv / "lib/python3.12/site-packages/aalink-0.2.3.dist-info").mkdir()
    change(machine)
    assert machine.run(IN_PIP=CUT_SHORT) != 0
    assert "Python has changed" in machine.said
    assert "aalink" in machine.start()
    assert not (machine.venv / "lib/python3.12").exists()
    assert (machine.start(), machine.said) == (ONLY_STARTS.replace("3.12", "3.14"), "")


def test_a_patch_release_or_an_older_environment_is_not_set_up_again(machine):
    machine.start()
    machine.set_python("3.12", file="python3.12.9")
    assert (machine.start(), machine.said) == (ONLY_STARTS, "")
    (machine.venv / "base").unlink()
    assert (machine.start(), machine.said) == (ONLY_STARTS, "")


def test_naming_another_python_switches_to_it_for_good(machine):
    machine.start()
    machine.add_python("3.14")
    assert machine.start(PYTHON="python3.12") == ONLY_STARTS
    assert machine.run(PYTHON="pyhton") == 1
    assert "pyhton is not a Python" in machine.said
    assert "python3.14 -m venv" in machine.start(PYTHON="python3.14")
    assert machine.start() == ONLY_STARTS.replace("3.12", "3.14")


def test_a_moved_checkout_is_set_up_again(machine):
    machine.start()
    machine.checkout = machine.checkout.rename(machine.checkout.with_name("elsewhere"))
    assert "-m venv" in machine.start()


@pytest.mark.parametrize("step", ["IN_VENV", "IN_PIP", "IN_BUILD"])
def test_an_interrupted_set_up_goes_on_from_that_step(machine, step):
    assert machine.run(NO_WHEEL=1, **{step: CUT_SHORT}) != 0
    log = machine.start(NO_WHEEL=1)
    assert ("-m venv" in log, "build rtmidi" in log) == (step == "IN_VENV", True)


@pytest.mark.parametrize("shell", ["sh", "bash"])
def test_ctrl_c_in_the_build_is_not_taken_for_its_failure(machine, shell):
    require(shell)
    command = shutil.which(shell), machine.checkout / "run"
    assert machine.call(*command, NO_WHEEL=1, IN_BUILD="kill -INT $PPID; exit 1") == 130
    assert "build rtmidi" in machine.start(NO_WHEEL=1)


def test_with_no_network_it_says_how_to_go_on(machine):
    assert machine.run(IN_PIP="exit 1") == 1
    assert "again to go on from there" in machine.said
    assert "-m venv" not in machine.start()


def test_two_first_runs_at_once_set_up_once(machine, tmp_path):
    require("flock")
    env = machine.environment(IN_VENV="sleep 0.3")
    runs = [subprocess.Popen([machine.checkout / "run"], env=env) for _ in range(2)]
    assert [run.wait(60) for run in runs] == [0, 0]
    assert (tmp_path / "log").read_text().count("-m venv") == 1


def test_a_folder_that_is_no_environment_is_not_emptied(machine, tmp_path):
    (tmp_path / "songs").mkdir()
    (tmp_path / "songs" / "mine").touch()
    assert machine.run(STEPDECK_VENV=tmp_path / "songs") == 1
    assert "something other than a Python environment" in machine.said
    assert (tmp_path / "songs" / "mine").exists()
