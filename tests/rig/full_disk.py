"""Rigs whose data disk fills up. Each case runs as a program, in a mount namespace of its own."""

import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
import soundfile

from engine.model.errors import UserError
from engine.model.project import Project
from engine.rig.options import RigOptions
from engine.rig.resume import starting_work
from engine.rig.rig import Rig
from engine.storage import config, folders, projects
from engine.storage.keeping import rescue_folders
from engine.storage.keeping.recovery import Recovery
from engine.storage.work import Work
from tests.services import STEPDECK, served, when_running
from tests.terminal import PATIENCE, Terminal, eventually


def fill(path):
    with suppress(OSError), path.open("ab", buffering=0) as file:
        while True:
            file.write(bytes(1 << 16))


def run_out_of_room(disk, other):
    rig = started()

    def told(text):
        return eventually(lambda: [each for each in rig.notices.since(0)[0] if text in each])[0]

    for line in ("save set.json", "set link offset 1", "play", "capture to take"):
        rig.run(line, disk)
    assert "the disk is full" in told("Recording has stopped")
    frames, rate = soundfile.read(disk / "take.wav")
    assert len(frames) > rate / 2
    assert abs(frames).max() > 0.1
    rig.run("save")  # for which it left room

    before = {path: path.read_bytes() for path in (disk / "set.json", config.path())}
    eventually(lambda: Recovery(folders.rig("default")).latest()[0].work.path)
    fill(disk / "filler")
    rig.run("set project bpm 99")
    rig.run("set link offset 2")
    for line in ("save", "save other.json", "open demo:song", "snapshot save One", "capture"):
        with pytest.raises(UserError, match=r"no space left|disk is full"):
            rig.run(line, disk)
    assert "no space left" in told("Autosave is failing")
    assert "no space left" in told("only until the rig ends")
    assert {path: path.read_bytes() for path in before} == before
    assert {path.name for path in disk.iterdir() if path.is_file()} == {
        *("set.json", "take.wav", "filler")
    }
    assert (rig.run("status")["playing"], rig.session.project.bpm) == (True, 99)

    (disk / "filler").unlink()
    eventually(lambda: Recovery(folders.rig("default")).latest()[0].work.project.bpm == 99)
    told("Autosave works again")
    rig.run("save")
    assert projects.load(disk / "set.json").bpm == 99


def started():
    rig = Rig(RigOptions(audio="none", midi_api="none"), "demo:house")
    rig.thread = threading.Thread(target=rig.serve, daemon=True)
    rig.thread.start()
    rig.wait_until_ready()
    return rig


def record_a_loop(run):
    run("channel add Loop audio")
    for line in ("source master", "bars 1"):
        run(f"set channel Loop {line}")
    run("set project bpm 300")
    run("loop record")
    eventually(lambda: run("get channel Loop state") == "looping")


def is_loud(project):
    (take,) = project.channels[0].current.takes
    return abs(soundfile.read(take.path)[0]).max() > 0.05


def quit_and_save_elsewhere(disk, other):
    rig = started()
    fill(disk / "filler")
    record_a_loop(rig.run)
    with pytest.raises(UserError, match=r"not quitting.*no space left.*quit force"):
        rig.run("quit")
    status = rig.run("status")
    assert status["playing"]
    assert "no space left" in status["autosave_problem"] == rig.info().autosave_problem
    assert rig.run("sample missing") == {"missing": []}
    rig.run("loop export loop.wav", other)
    assert abs(soundfile.read(other / "loop.wav")[0]).max() > 0.05
    assert rig.run("gather gathered", other)["missing"] == []
    assert is_loud(projects.load(other / "gathered" / "house.stepdeck"))

    projects.save(Project(bpm=55), other / "song.stepdeck")
    aside = rig.run("save song.stepdeck", other)["message"].rpartition(" is in ")[2]
    assert (Path(aside).parent, projects.load(aside).bpm) == (other, 55)
    assert is_loud(projects.load(other / "song.stepdeck"))
    rig.run("quit")
    work, _ = resumed(rig)
    assert (work.path, work.unsaved, rig.goodbye.text) == (other / "song.stepdeck", False, "")


def room_for_the_project_but_not_the_loop(disk, other):
    rig = started()
    (disk / "spare").write_bytes(bytes(150_000))
    fill(disk / "filler")
    (disk / "spare").unlink()
    record_a_loop(rig.run)
    eventually(lambda: "takes/" in (rig.info().autosave_problem or ""))
    for line in ("quit", "new", "open demo:song", "snapshot save One"):
        with pytest.raises(UserError, match="takes/"):
            rig.run(line)
    (disk / "filler").unlink()
    rig.run("quit")
    assert is_loud(resumed(rig)[0].project)


def resumed(ending=None):
    if ending:
        ending.thread.join()
    return starting_work(Recovery(folders.rig("default")), None)


def signal_with_room_elsewhere(disk, other):
    with served("demo:house", stderr=subprocess.PIPE, text=True) as (process, client):
        fill(disk / "filler")
        record_a_loop(client.run)
        process.terminate()
        assert process.wait(PATIENCE) == 0
        path = re.search(r"unsaved work on house is in (.*)", process.stderr.read())[1]
        assert path in eventually(lambda: client.goodbye).text
    assert Path(path).is_relative_to(other)
    assert is_loud(projects.load(path))

    (disk / "filler").unlink()
    work, news = resumed()
    assert news == [f"Recovered unsaved work on house from {path}"]
    shutil.rmtree(Path(path).parent)
    assert (work.project.bpm, work.unsaved, is_loud(work.project)) == (300, True, True)


def no_room_anywhere(disk, other):
    """Every rescue folder is on the full disk, or is a file."""
    os.environ.update(XDG_STATE_HOME=f"{disk}/state", XDG_CACHE_HOME=f"{disk}/cache")
    with ExitStack() as stack:
        for folder in rescue_folders.candidates(folders.rig("default")):
            if not folder.is_relative_to(disk) and folder.parent.is_dir():
                folder.touch()
                stack.callback(folder.unlink)
        for ending, status in (("signal", 1), ("quit force", 0)):
            (disk / "filler").unlink(missing_ok=True)
            with served(stderr=subprocess.PIPE, text=True) as (process, client):
                fill(disk / "filler")
                client.run("set project bpm 99")
                process.terminate() if ending == "signal" else client.run(ending)
                assert process.wait(PATIENCE) == status
                assert "Unsaved work on untitled is lost" in process.stderr.read()
                assert eventually(lambda: client.goodbye).lost


def quit_in_the_app(disk, other):
    with Terminal((*STEPDECK, "--audio", "none"), folder=other) as terminal:
        terminal.shows("Kick")
        with when_running() as client:
            client.run("status")
            fill(disk / "filler")
            client.run("set project bpm 99")
        terminal.shows("Autosave is failing, so save")
        terminal.press("Right", "Enter", "C-q")
        terminal.shows("Unsaved work cannot be kept")
        terminal.press("Escape")
        eventually(lambda: "cannot be kept" not in terminal.screen())
        assert "Autosave is failing, so save" in terminal.screen()
        terminal.press("C-q")
        terminal.shows("Save to another disk")
        terminal.press("Enter")
        terminal.shows("Save as")
        terminal.press("Enter")
        assert "Unsaved work" not in terminal.shows("exit status 0")
    assert projects.load(other / "house.stepdeck").bpm == 99


def start_with_no_room(disk, other):
    fill(disk / "filler")
    (other / "broken.stepdeck").write_text('{"format": 2, "bpn": 99}')
    with Terminal((*STEPDECK, "--audio", "none", "broken.stepdeck"), folder=other) as terminal:
        assert "bpn" in terminal.shows("exit status 1")

    store = Recovery(folders.rig("default"))
    store.rescue(Work(Project(bpm=99)), {})
    projects.save(Project(bpm=55), other / "song.stepdeck")
    work, (news,) = starting_work(store, str(other / "song.stepdeck"))
    aside = Path(news.rpartition(" is in ")[2])
    assert (work.project.bpm, projects.load(aside).bpm) == (55, 99)
    assert aside.is_relative_to(other)


CASES = (
    start_with_no_room,
    run_out_of_room,
    quit_and_save_elsewhere,
    room_for_the_project_but_not_the_loop,
    signal_with_room_elsewhere,
    no_room_anywhere,
    quit_in_the_app,
)


def main(case, home):
    disk, other = Path(home) / "disk", Path(home) / "other"
    disk.mkdir()
    other.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16800k", "small", disk], check=True)
    os.environ.update(XDG_DATA_HOME=f"{disk}/data", XDG_CONFIG_HOME=f"{disk}/config")
    os.environ.update(XDG_STATE_HOME=f"{other}/state")
    next(each for each in CASES if each.__name__ == case)(disk, other)
    os._exit(0)  # a rig may still be playing


if __name__ == "__main__":
    main(*sys.argv[1:])
