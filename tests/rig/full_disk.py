"""A rig whose disk fills up. It runs as a program, in a mount namespace of its own."""

import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import pytest
import soundfile

from engine.model.errors import UserError
from engine.rig.options import RigOptions
from engine.rig.rig import Rig
from engine.storage import config, folders, projects
from engine.storage.recovery import Recovery
from tests.terminal import eventually


def fill(path):
    with suppress(OSError), path.open("ab", buffering=0) as file:
        while True:
            file.write(bytes(1 << 16))


def run_out_of_room(rig, disk):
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


def main():
    disk = Path(sys.argv[1])
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=16800k", "small", disk], check=True)
    os.environ.update(XDG_DATA_HOME=f"{disk}/data", XDG_CONFIG_HOME=f"{disk}/config")
    rig = Rig(RigOptions(audio="none", midi_api="none"), "demo:house")
    threading.Thread(target=rig.serve).start()
    try:
        rig.wait_until_ready()
        run_out_of_room(rig, disk)
    finally:
        rig.ending.set()


if __name__ == "__main__":
    main()
