"""Damaged OSC, FIFO lines, requests and set lists cost a running rig nothing but themselves."""

import logging
import socket
import threading
from contextlib import suppress

import pytest
from pythonosc.osc_message_builder import build_msg

from engine.model.errors import UserError
from engine.protocol import messages
from engine.protocol.client import connect
from engine.rig.services import osc_packets
from engine.rig.services.osc import words_of
from engine.storage import config
from tests.fuzz.mutation import BINARY, TEXT, fuzz, mutants, require_plain
from tests.fuzz.test_text_files import placed
from tests.rig.test_osc import bundle_of, port, send  # noqa: F401
from tests.terminal import PATIENCE, eventually

LINES = [b"set strip Drums volume 0.5", b"steps Kick x..x", b"locate 4", b"get step Kick 1 chance"]
MESSAGES = [
    build_msg("/set/strip/Drums/volume", 0.5).dgram,
    build_msg("/set/step", ["Kick", 2, "active", True]).dgram,
    build_msg("/stepdeck", "nudge project swing 1").dgram,
]
PACKETS = [*MESSAGES, bundle_of(*MESSAGES), bundle_of(MESSAGES[0], bundle_of(*MESSAGES[1:]))]


@pytest.fixture(autouse=True)
def _no_fault_of_ours(caplog, monkeypatch, tmp_path):
    """The rig logs such a fault and goes on, and a thread that dies only prints one."""
    deaths = []
    monkeypatch.setattr(threading, "excepthook", lambda death: deaths.append(death.exc_value))
    monkeypatch.chdir(tmp_path)
    yield
    logged = caplog.get_records("call")
    assert [*deaths, *(record.exc_info[1] for record in logged if record.exc_info)] == []
    for record in logged:
        if record.levelno >= logging.WARNING:
            require_plain(record.getMessage())


def test_osc_packets():
    def read(packet):
        for element in osc_packets.elements(packet):
            words_of(*osc_packets.message(element))

    fuzz(read, PACKETS, BINARY, 1000)


def test_osc_still_plays_the_rig(start_rig, port):  # noqa: F811
    rig = start_rig("demo:house", osc=str(port))
    for number, packet in enumerate(mutants(PACKETS, (*BINARY, TEXT[0]), 200), 1):
        send(port, packet[:65000])
        if number % 20 == 0:  # or the system would drop packets
            mark = build_msg("/set/project/seed", number)
            eventually(lambda m=mark, n=number: send(port, m) or rig.session.project.seed == n)


def test_the_fifo_still_plays_the_rig(start_rig, home):
    rig = start_rig("demo:house", fifo=str(home / "pipe"))
    for data in (*mutants([b"\n".join(LINES)], TEXT, 100), b"set project seed 7"):
        (home / "pipe").write_bytes(data + b"\n")
    eventually(lambda: rig.session.project.seed == 7)


def test_the_socket_ends_each_connection_and_serves_the_next(start_rig):
    start_rig("demo:house")
    hello = messages.packed(messages.Hello())
    requests = [messages.packed(messages.Request(line, b"/tmp")) for line in LINES]
    deep = b"\x82\xa4type\xa5Hello\xa1x" + b"\x91" * 100_000 + b"\0"
    for data in (
        len(deep).to_bytes(4) + deep,
        *mutants([hello + r for r in requests], BINARY, 200),
    ):
        with socket.socket(socket.AF_UNIX) as client, suppress(ConnectionError):
            client.settimeout(PATIENCE)
            client.connect(str(messages.socket_path("default")))
            client.sendall(data)
            client.shutdown(socket.SHUT_WR)
            while client.recv(1 << 16):
                pass
    with connect() as client:
        assert client.run("get project key")


def test_set_lists(start_rig):
    def read(data):
        placed(config.path(), data)
        with rig.commanding() as session:
            session.config = config.load()
        with suppress(UserError):
            rig.run("setlist next")
        try:
            messages.packed(rig.info())
        except UserError as error:
            pytest.fail(f"no client could be updated: {error}")

    rig = start_rig()
    fuzz(read, [b'[setlist]\nprojects = ["demo:house", "~/a/b.stepdeck", "c"]'], TEXT, 60)
