"""Link announces itself to the network, so here it is on only in namespaces made for it."""

import asyncio
import subprocess
import sys
import tomllib
import warnings
from importlib.util import find_spec

import pytest

from engine.devices import link
from engine.model.errors import UserError
from engine.storage import config
from tests.conftest import ROOT
from tests.namespaces import unshared
from tests.terminal import PATIENCE


@pytest.fixture
def without_aalink(monkeypatch):
    monkeypatch.setitem(sys.modules, "aalink", None)


def test_two_rigs_on_two_networks_share_tempo_phase_and_transport():
    namespaces = unshared("--net")
    if not find_spec("aalink"):
        pytest.skip("the link extra is not installed")
    command = *namespaces, sys.executable, "-m", "tests.rig.link_pair"
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=2 * PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr


async def test_aalink_is_given_no_deprecated_argument_whether_or_not_a_loop_is_running():
    aalink = pytest.importorskip("aalink")
    with warnings.catch_warnings(action="error"):  # these are not enabled, so they send nothing
        assert link._new_link(aalink, 97).tempo == pytest.approx(97, abs=0.01)
        made = await asyncio.to_thread(link._new_link, aalink, 133)
        assert made.tempo == pytest.approx(133, abs=0.01)


def test_the_advice_has_the_bounds_of_the_extra():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["optional-dependencies"]["link"] == [link.REQUIREMENT]
    assert link.REQUIREMENT in project["optional-dependencies"]["check"]


def test_it_is_off_by_default_and_without_the_extra_gives_the_mend(without_aalink, start_rig):
    rig = start_rig()
    assert rig.run("status")["link_peers"] is None
    with pytest.raises(UserError, match="-m pip install 'aalink>"):
        rig.run("set link enabled on")
    assert rig.run("get link enabled") is False
    with pytest.raises(UserError, match="-m pip install 'aalink>"):
        start_rig(name="second", link=True)


def test_a_file_that_asks_for_two_leaders_gets_the_midi_clock(without_aalink, start_rig):
    text = "[link]\nenabled = true\n[midi]\nclock_in = true\n"
    config.path().parent.mkdir(parents=True)
    config.path().write_text(text)
    rig = start_rig()
    assert "Link is off: Link and MIDI clock_in cannot both" in rig.notices.since(0)[0][0]
    with pytest.raises(UserError, match="set midi clock_in off"):
        rig.run("set link enabled on")
    rig.run("set link offset 5")
    rig.ending.set()
    rig.thread.join()
    assert config.load().link.enabled
