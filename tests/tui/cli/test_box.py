"""serve, service and doctor."""

import os
import re
import signal
import subprocess
import sys

import pytest

from engine.model.errors import UserError
from engine.rig.options import RigOptions
from engine.storage import config, folders
from engine.storage.recovery import Recovery
from tests.services import STEPDECK, jack_server, require, running, served, stepdeck, when_running
from tests.terminal import PATIENCE, Terminal, eventually
from tui.cli import doctor, unit


def test_serve_logs_what_happens_and_on_sigterm_keeps_the_last_edit(tmp_path):
    log = tmp_path / "log"
    with log.open("w") as errors:
        place = os.fstat(errors.fileno())
        env = {**os.environ, "JOURNAL_STREAM": f"{place.st_dev}:{place.st_ino}"}
        with served(stderr=errors, env=env) as (rig, client):
            steps = {"open demo:house": "Opened", "play": "Playing", f"save {log}.json": "Saved"}
            for line, word in steps.items():
                client.run(line)
                eventually(lambda word=word: word in log.read_text())
            client.run("set project bpm 77")
            rig.send_signal(signal.SIGTERM)
            assert rig.wait(PATIENCE) == 0
    lines = log.read_text().splitlines()
    assert lines[0] == f"<6>The rig default has started, as process {rig.pid}"
    assert "<6>Playing at 124 BPM" in lines
    assert lines[-2:] == ["<6>Ending on SIGTERM", "<6>The rig has ended"]
    last = Recovery(folders.rig("default")).latest()[0]
    assert (last.closed, last.work.project.bpm) == (True, 77)
    assert not [path for path in folders.rig("default").iterdir() if path.is_socket()]


def as_systemd_reads(line):
    words = (word.strip('"').encode() for word in re.findall(r'"[^"]*"|\S+', line))
    raw = (word.decode("unicode_escape").encode("latin-1") for word in words)
    return [os.fsdecode(word).replace("%%", "%").replace("$$", "$") for word in raw]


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


def test_doctor_finds_a_good_machine_well(monkeypatch):
    require("tmux")
    with jack_server(monkeypatch), Terminal((*STEPDECK, "doctor"), size=(120, 30)) as terminal:
        screen = terminal.shows("exit status")
    assert "ok    Audio      system (JACK Audio Connection Kit) opens at 48000 Hz" in screen
    assert "ok    Terminal   120x" in screen
    assert "exit status 0" in screen


def test_doctor_gives_a_mend_for_each_fault(monkeypatch, capsys):
    def refuse(*arguments):
        raise PermissionError

    config.path().parent.mkdir(parents=True)
    config.path().write_text("keymop = 1\n[audio]\ndevice = 'Absent'\n[link]\nenabled = true\n")
    monkeypatch.setitem(sys.modules, "soxr", None)
    monkeypatch.setattr(doctor, "find_spec", lambda name: name != "aalink")
    monkeypatch.setattr(doctor, "_LEAST_ROOM", 1 << 60)
    monkeypatch.setattr(os, "sched_setscheduler", refuse, raising=False)
    assert doctor.doctor("default") == 1
    mended = re.findall(r"^(\w+) +(\w+) .*\n {17}\S", capsys.readouterr().out, re.MULTILINE)
    faults = [title for verdict, title in mended if verdict == "FAULT"]
    assert faults == ["Libraries", "Config", "Disk", "Audio", "Link"]
    assert ("note", "Terminal") in mended
    assert sys.platform != "linux" or ("note", "Priority") in mended
