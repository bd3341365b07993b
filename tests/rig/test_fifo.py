"""Commands through a real named pipe."""

import os
import stat
import subprocess

import pytest

from engine.model.errors import UserError
from tests.services import served, stepdeck
from tests.terminal import eventually


def write(path, data):
    with path.open("wb") as pipe:
        pipe.write(data if isinstance(data, bytes) else data.encode())


def test_a_shell_drives_a_rig_and_bad_lines_are_logged_and_skipped(tmp_path):
    pipe, log = tmp_path / "pipe", tmp_path / "log"
    with (
        log.open("w") as errors,
        served("--fifo", "pipe", cwd=tmp_path, stderr=errors) as (process, client),
    ):
        assert stat.S_IMODE(pipe.stat().st_mode) == 0o600
        script = "echo frobnicate > pipe; echo 'set project bpm 99' > pipe"
        subprocess.run(["sh", "-c", script], cwd=tmp_path, check=True)
        eventually(lambda: client.run("get project bpm") == 99)
        write(pipe, "save here.json\nquit\n")
        assert process.wait(60) == 0
    assert "99" in (tmp_path / "here.json").read_text()
    assert "FIFO: skipped 'frobnicate': no command named" in log.read_text()


def test_no_line_is_lost_as_writers_come_and_go(start_rig, home):
    rig = start_rig(fifo=str(home / "pipe"))
    rig.run("set project bpm 40")
    for _ in range(200):
        write(home / "pipe", "nudge project bpm 1\n")
    eventually(lambda: rig.session.project.bpm == 240)
    assert rig.notices.since(0)[0] == []


def test_a_line_may_come_in_pieces_or_lack_its_end(start_rig, home):
    rig = start_rig(fifo=str(home / "pipe"))
    with (home / "pipe").open("wb", buffering=0) as pipe:
        pipe.write(b"\xef\xbb\xbfstrip add One\r\n# nothing\n\nstrip ad")
        eventually(lambda: rig.session.project.strips)
        pipe.write(b"d Two")
    eventually(lambda: [strip.name for strip in rig.session.project.strips] == ["One", "Two"])
    assert rig.notices.since(0)[0] == []


def test_junk_costs_only_its_own_line(start_rig, home):
    rig = start_rig(fifo=str(home / "pipe"))
    write(home / "pipe", b"\xff\0\x1b[2J\n" + b"x" * 1_000_000 + b"\n'open\nset project bpm 77\n")
    eventually(lambda: rig.session.project.bpm == 77)
    junk, long, unclosed = rig.notices.since(0)[0]
    assert junk.isprintable()
    assert "at most 64 KB" in long
    assert "quotation" in unclosed


def test_an_old_pipe_is_closed_to_others_and_a_removed_one_comes_back(start_rig, home):
    pipe = home / "pipe"
    os.mkfifo(pipe)
    pipe.chmod(0o666)
    rig = start_rig(fifo=str(pipe))
    assert stat.S_IMODE(pipe.stat().st_mode) == 0o600
    pipe.unlink()
    eventually(pipe.is_fifo)
    write(pipe, "play\n")
    eventually(lambda: rig.session.performance.playing)


def test_a_file_in_the_way_is_left_alone_and_the_rig_can_start_afterwards(start_rig, home):
    (home / "notes").write_text("mine")
    done = stepdeck("serve", "--audio=none", "--fifo", home / "notes")
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert "something else is there" in done.stderr
    with pytest.raises(UserError, match="no such file"):
        start_rig(fifo=str(home / "no" / "pipe"))
    assert (home / "notes").read_text() == "mine"
    start_rig(fifo=str(home / "pipe"))
    with pytest.raises(UserError, match="another program is reading it"):
        start_rig(name="second", fifo=str(home / "pipe"))


def test_the_pipe_can_be_moved_while_running_even_from_itself(start_rig, home):
    rig = start_rig()
    rig.run("set remote fifo first", home)
    with pytest.raises(UserError, match="no such file"):
        rig.run("set remote fifo no/pipe", home)
    write(home / "first", f"set remote fifo {home}/second\n")
    eventually((home / "second").is_fifo)
    write(home / "second", "play\n")
    eventually(lambda: rig.session.performance.playing)
