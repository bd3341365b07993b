"""Whatever reaches the systemd unit stays one value, and a service that would be silent says so."""

import grp
import os
import pwd
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest

from engine.model.errors import UserError
from engine.rig.options import RigOptions
from tests.services import require, running, stepdeck, when_running
from tui.cli import audio_group, doctor, unit

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="systemd is Linux's")

AWKWARD = ["a\nExecStartPre=b", "a\rb", "a\\", "it's", 'a "b"', "%h", "${HOME}", "a ; b", "ä\u2028"]
AUDIO, OWN = 29, 1000  # group ids


def as_systemd_reads(line):
    words = (word.strip('"').encode() for word in re.findall(r'"[^"]*"|\S+', line))
    raw = (word.decode("unicode_escape").encode("latin-1") for word in words)
    return [os.fsdecode(word).replace("%%", "%").replace("$$", "$") for word in raw]


def values(text, key):
    return [as_systemd_reads(value) for value in re.findall(f"^{key}=(.*)", text, re.MULTILINE)]


def test_the_unit_is_valid_and_its_command_starts_the_rig_from_anywhere(tmp_path):
    require("systemd-analyze")
    name = 'Bäss "100%" $HOME\\.json'
    options = "--rig=stage", "--audio=none", "--fifo=my pipe", "--play"
    done = stepdeck("service", name, *options, cwd=tmp_path)
    assert "loginctl enable-linger" in done.stdout
    path = unit.unit_path("stage")
    env = {**os.environ, "XDG_RUNTIME_DIR": str(tmp_path)}
    verify = "systemd-analyze", "--user", "--man=no", "verify", path
    checked = subprocess.run(verify, capture_output=True, text=True, env=env)
    assert (checked.returncode, path.name in checked.stderr) == (0, False), checked.stderr
    entries = [line.partition("=")[::2] for line in path.read_text().splitlines()]
    assert ("WantedBy", "default.target") in entries
    env = dict(as_systemd_reads(v)[0].split("=", 1) for k, v in entries if k == "Environment")
    command = [*as_systemd_reads(dict(entries)["ExecStart"]), "--midi-api=none"]
    with running(command, cwd="/", env=env), when_running("stage") as client:
        status = client.run("status")
    assert (status["path"], status["playing"]) == (str(tmp_path / name), True)
    assert (tmp_path / "my pipe").is_fifo()


def test_enable_asks_systemd_for_boot_and_linger_and_passes_on_a_refusal(tmp_path, monkeypatch):
    for name, status in (("systemctl", 0), ("loginctl", 1)):
        script = f'#!/bin/sh\necho "$@" >>{tmp_path}/calls; echo Denied >&2; exit {status}\n'
        (tmp_path / name).write_text(script)
        (tmp_path / name).chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(UserError, match=r"loginctl enable-linger .* failed: Denied"):
        unit.install(RigOptions(), "demo:house", play=False, enable=True)
    assert "--user enable stepdeck.service\n" in (tmp_path / "calls").read_text()
    unit.remove("default")
    assert not unit.unit_path("default").exists()


def test_a_unit_of_the_users_own_and_a_broken_project_are_refused(tmp_path):
    (tmp_path / "broken.json").write_text("{")
    with pytest.raises(UserError, match=r"broken\.json"):
        unit.install(RigOptions(), str(tmp_path / "broken.json"), play=False, enable=False)
    path = unit.unit_path("default")
    path.parent.mkdir(parents=True)
    path.write_text("[Unit]\n")
    with pytest.raises(UserError, match="did not write it"):
        unit.install(RigOptions(), None, play=False, enable=False)
    with pytest.raises(UserError, match="did not write it"):
        unit.remove("default")
    assert path.read_text() == "[Unit]\n"


def test_print_refuses_a_rigs_name_with_a_newline():
    done = stepdeck("service", "--print", "--rig", AWKWARD[0])
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "a rig's name is" in done.stderr


@pytest.mark.parametrize("name", [*AWKWARD, "a\n", "bühne"])
def test_a_rigs_name_is_checked_for_a_unit_that_is_only_printed(name):
    with pytest.raises(UserError, match="a rig's name"):
        unit.unit_text(RigOptions(name=name), None, play=False)


@pytest.mark.parametrize("word", AWKWARD)
def test_an_awkward_folder_reaches_the_rig_whole(word, tmp_path, monkeypatch):
    require("systemd-analyze")
    (folder := tmp_path / word).mkdir()
    (python := folder / "python").write_text('#!/bin/sh\nprintf "%s\\0" "$0" "$@"\n')
    python.chmod(0o700)
    monkeypatch.setattr(sys, "executable", str(python))
    monkeypatch.setenv("STEPDECK_KERNELS", str(folder))
    text = unit.unit_text(RigOptions(), str(folder / "song.json"), play=False)
    assert all(line.isascii() and line.isprintable() for line in text.split("\n"))
    assert [f"STEPDECK_KERNELS={folder}"] in values(text, "Environment")
    (command,) = values(text, "ExecStart")
    given = subprocess.run(command, capture_output=True).stdout.decode().split("\0")
    assert (given[0], given[-2]) == (str(python), str(folder / "song.json"))
    (path := tmp_path / "stepdeck.service").write_text(text)
    verify = "systemd-analyze", "--user", "--man=no", "verify", path
    checked = subprocess.run(verify, capture_output=True, text=True)
    assert (checked.returncode, path.name in checked.stderr) == (0, False), checked.stderr


@pytest.mark.parametrize("option", ["audio", "fifo", "osc", "midi_api"])
@pytest.mark.parametrize("word", AWKWARD)
def test_an_awkward_option_is_refused_or_stays_one_word(option, word):
    word += ":9000" * (option == "osc")
    try:
        text = unit.unit_text(RigOptions(**{option: word}), None, play=False)
    except UserError:
        return
    assert all(line.isascii() and line.isprintable() for line in text.split("\n"))
    (command,) = values(text, "ExecStart")
    assert command[-2] == "serve"
    assert command[-1].endswith(word)


def test_a_variable_that_systemd_would_drop_is_refused(monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", os.fsdecode(b"/caf\xe9"))
    with pytest.raises(UserError, match="XDG_CACHE_HOME to be UTF-8"):
        unit.unit_text(RigOptions(), None, play=False)


@pytest.fixture
def log_in(monkeypatch):
    def as_user(listed, held, uid=1000, groups=(("audio", AUDIO),)):
        user = pwd.struct_passwd(("pi", "x", uid, OWN, "", "/", "sh"))
        monkeypatch.setattr(pwd, "getpwuid", lambda uid: user)
        monkeypatch.setattr(
            grp, "getgrnam", lambda name: SimpleNamespace(gr_gid=dict(groups)[name])
        )
        fake = SimpleNamespace(
            getuid=lambda: uid,
            getgid=lambda: OWN,
            getgrouplist=lambda name, own: [own, *listed],
            getgroups=lambda: held,
        )
        monkeypatch.setattr(audio_group, "os", fake)

    return as_user


def test_outside_the_audio_group_service_warns_and_doctor_then_finds_a_fault(log_in, capsys):
    log_in(listed=[], held=[])
    cure = "Run `sudo usermod -aG audio pi`, and reboot"
    assert doctor._group("default")[::2] == ("note", cure)
    unit.show(RigOptions(), None, play=False)
    printed = capsys.readouterr()
    assert (cure in printed.err, "audio group" in printed.out) == (True, False)
    unit.install(RigOptions(), None, play=False, enable=False)
    assert cure in capsys.readouterr().err
    assert doctor._group("default")[::2] == ("FAULT", cure)


def test_a_group_that_was_only_just_joined_does_not_count_yet(log_in):
    log_in(listed=[AUDIO], held=[])
    assert "after this login began" in doctor._group("default").text


@pytest.mark.parametrize(
    "user",
    [
        {"listed": [AUDIO], "held": [AUDIO]},
        {"listed": [], "held": [], "uid": 0},
        {"listed": [], "held": [], "groups": ()},
    ],
)
def test_a_member_root_and_a_system_with_no_such_group_are_not_warned(log_in, capsys, user):
    log_in(**user)
    unit.install(RigOptions(), None, play=False, enable=False)
    assert (capsys.readouterr().err, doctor._group("default").verdict) == ("", "ok")
