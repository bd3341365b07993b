"""serve and doctor."""

import io
import os
import re
import signal
import sys

from engine.storage import config, folders
from engine.storage.keeping.recovery import Recovery
from tests.services import STEPDECK, jack_server, require, served
from tests.terminal import PATIENCE, Terminal, eventually
from tui.cli import doctor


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


def test_doctor_notes_an_output_that_pipewire_may_move(monkeypatch):
    info = {"name": "default", "api": "ALSA", "index": 0, "caution": "it may move. Run: this"}
    info |= {"max_output_channels": 2, "default_samplerate": 48000, "preferred": True}
    for module in (doctor.survey, doctor.listing):
        monkeypatch.setattr(module, "outputs", lambda: [info])
    monkeypatch.setattr(doctor.portaudio, "open_stream", lambda *arguments: io.BytesIO())
    text = "default (ALSA) opens at 48000 Hz, but it may move"
    assert doctor._audio("default") == ("note", text, "Run: this")


def test_to_doctor_a_missing_rtmidi_is_a_note_with_the_cure(monkeypatch):
    monkeypatch.setitem(sys.modules, "rtmidi", None)
    assert doctor._libraries("default").verdict == "ok"
    verdict, _, cure = doctor._midi("default")
    assert (verdict, cure.endswith(" -m pip install python-rtmidi")) == ("note", True)
