"""The table of system packages, and its copies in the set-up scripts and the manual."""

import platform
import re
import shlex
import sys

import pytest

from engine.devices import packages
from tests.conftest import ROOT
from tests.install.machine import RELEASES, Machine

VERSION = "{}.{}".format(*sys.version_info)


@pytest.fixture(params=RELEASES)
def manager(request, monkeypatch):
    release = dict(pair.split("=") for pair in shlex.split(RELEASES[request.param]))
    monkeypatch.setattr(platform, "freedesktop_os_release", lambda: release)
    monkeypatch.setattr(sys, "platform", "darwin" if request.param == "brew" else "linux")
    return request.param


def test_the_advice_is_in_this_machines_words(manager):
    assert packages.manager() == manager
    assert (
        packages.advice(packages.PORTAUDIO, packages.ALSA)
        == {
            "apt": "Run: sudo apt install libportaudio2 libasound2-dev",
            "dnf": "Run: sudo dnf install portaudio alsa-lib",
            "pacman": "Run: sudo pacman -S portaudio alsa-lib",
            "brew": "Run: brew install portaudio",
            None: "Install PortAudio and ALSA's library",
        }[manager]
    )


def test_a_system_that_does_not_name_itself_gets_plain_words(monkeypatch):
    def missing():
        raise FileNotFoundError

    monkeypatch.setattr(platform, "freedesktop_os_release", missing)
    monkeypatch.setattr(sys, "platform", "win32")
    assert packages.advice(packages.JACK) == "Install JACK"


def test_the_shell_gives_the_same_advice(manager, tmp_path):
    machine, needs = Machine(tmp_path, manager), ("PORTAUDIO", "MIDI_BUILD", "PYTHON_HEADERS")
    for need in needs:
        package = getattr(packages, need)
        assert machine.shell(f'advice "{package.title}" $(packages {need})', version=VERSION) == 0
        assert machine.said == f"{packages.advice(package)}\n"


def test_the_manuals_table_has_the_same_names():
    rows = re.findall(r"^\|[^|]+\| (`.*)\|$", (ROOT / "docs/install.md").read_text(), re.MULTILINE)
    shown = {tuple(cell.strip(" `") for cell in row.split("|"))[:3] for row in rows}
    usually_there = packages.ALSA, packages.SNDFILE
    assert shown == {
        tuple(names.format(python="3.14") for names in (package.apt, package.dnf, package.pacman))
        for package in vars(packages).values()
        if isinstance(package, packages.Package) and package not in usually_there
    }
