"""The log's limits: on how fast it is written, and on the size of its file."""

import io
import logging
import os

import pytest

from engine.rig import logs
from engine.rig.notices import Notices
from tests.terminal import eventually


@pytest.fixture
def handler():
    handler, root = logs.LimitedHandler(io.StringIO()), logging.getLogger()
    root.addHandler(handler)
    yield handler
    root.removeHandler(handler)


def lines(handler):
    return handler.stream.getvalue().splitlines()


def test_a_flood_is_counted_and_hides_nothing_else(handler):
    notices = Notices()
    for number in range(500):
        notices.add(f"Flood {number}")
    notices.add("The disk is full")
    handler.close()
    assert lines(handler) == [
        *(f"Flood {number}" for number in range(logs.MOST_LINES)),
        "The disk is full",
        "Left out 480 lines like this one: Flood 499",
    ]


def test_the_count_is_logged_unasked_and_the_source_may_then_log_again(handler, monkeypatch):
    def flood(count):
        for _ in range(count):
            logging.warning("100%% %s", "junk")

    now = 0.0
    monkeypatch.setattr(logs, "WITHIN", 0.05)
    monkeypatch.setattr(logs, "time", type("Clock", (), {"monotonic": lambda: now}))
    flood(logs.MOST_LINES + 1)
    eventually(lambda: lines(handler)[-1] == "Left out 1 line like this one: 100% junk")
    now = 1.0
    flood(1)
    assert lines(handler)[logs.MOST_LINES + 1 :] == ["100% junk"]


def test_a_long_entry_keeps_its_start_and_its_end(handler):
    logging.warning("start %s end", "x" * 1_000_000)
    (line,) = lines(handler)
    assert (line[:6], line[-4:], len(line)) == ("start ", " end", logs.LONGEST_ENTRY + 3)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")  # noqa: PTH110
def test_a_log_on_a_full_disk_prints_no_traceback(capsys):
    with io.TextIOWrapper(io.FileIO("/dev/full", "w"), write_through=True) as full:
        logs.LimitedHandler(full).handle(logging.makeLogRecord({"msg": "Playing"}))
    assert capsys.readouterr().err == ""


def test_a_running_rig_trims_its_file_whoever_writes_to_it(start_rig):
    start_rig()
    file, line = logs.path("default"), b"ALSA lib pcm.c: underrun occurred\n"
    old = file.with_suffix(".old")
    with file.open("ab", buffering=0) as library:
        for last in (b"first\n", b"second\n"):
            library.write(line * 100_000 + last)
            eventually(lambda last=last: old.exists() and old.read_bytes().endswith(last))
            assert old.stat().st_size <= logs.LARGEST_FILE
            assert old.read_bytes().startswith(line)
        library.write(b"third\n")
    assert file.read_bytes() == b"third\n"
