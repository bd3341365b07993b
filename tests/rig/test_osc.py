"""Commands by OSC, over loopback."""

import socket
import struct
import sys
from contextlib import suppress
from functools import reduce
from random import Random

import pytest
from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import build_msg

from engine.commands import osc_allowlist, registry, words
from engine.commands.registry import COMMANDS
from engine.commands.rig_settings import RIG_SCOPES
from engine.commands.scopes import SCOPES
from engine.model.errors import UserError
from engine.model.paths import paths_in
from engine.rig.services import osc_packets, remote
from engine.rig.services.osc import words_of
from engine.storage import config
from tests.commands import drawing
from tests.terminal import eventually


@pytest.fixture
def port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def send(port, packet):
    with socket.socket(type=socket.SOCK_DGRAM) as out:
        out.sendto(getattr(packet, "dgram", packet), ("127.0.0.1", port))


def is_free(host, port):
    with socket.socket(type=socket.SOCK_DGRAM) as probe, suppress(OSError):
        probe.bind((host, port))
        return True
    return False


@pytest.mark.parametrize(
    ("address", "arguments", "line"),
    [
        ("/play", [], "play"),
        ("/play", [1.0], "play"),
        ("/play", [0.0], ""),
        ("/stepdeck/pattern/column/2", [True], "pattern column 2"),
        ("/pattern/column", [2.0], "pattern column 2"),
        ("/set/strip/My%20drums/volume", [0.10000000149], "set strip 'My drums' volume 0.1"),
        ("/set/strip", ["My drums", "mute", True], "set strip 'My drums' mute on"),
        ("/fill", [0], "fill off"),
        ("/stepdeck", ["steps Kick x...  # four"], "steps Kick x..."),
    ],
)
def test_a_message_spells_a_command(address, arguments, line):
    assert words.join(*words_of(address, arguments)) == line


def bundle_of(*elements, time=1):
    sized = (struct.pack(">i", len(element)) + element for element in elements)
    return b"#bundle\0" + struct.pack(">Q", time) + b"".join(sized)


def read(packet):
    return [tuple(osc_packets.message(element)) for element in osc_packets.elements(packet)]


PLAY, STOP = build_msg("/play", []).dgram, build_msg("/stop", []).dgram
NEGATIVE = bundle_of() + struct.pack(">i", -4)


@pytest.mark.parametrize(
    ("packet", "messages"),
    [
        (build_msg("/a", [1, 0.5, "é", True, 2**40]).dgram, [("/a", [1, 0.5, "é", True, 2**40])]),
        (b"/play\0\0\0", [("/play", [])]),
        (b"/play\0\0\0,I\0\0", [("/play", [])]),
        (b"/a\0\0,Si\0Hat\0\0\0\0\x07", [("/a", ["Hat", 7])]),
        (b"/a\0\0,f\0\0\x3f\x80", [("/a", [1.0])]),  # as Reaktor sends it
        (bundle_of(PLAY) + bytes(8), [("/play", [])]),
        (bundle_of(PLAY, bundle_of(STOP), time=9), [("/play", []), ("/stop", [])]),
        (bundle_of(bundle_of(PLAY, time=9), STOP), [("/stop", []), ("/play", [])]),
    ],
)
def test_a_packet_is_split_into_its_messages(packet, messages):
    assert read(packet) == messages


@pytest.mark.parametrize(
    ("packet", "cause"),
    [
        (NEGATIVE, "claims -4 bytes"),
        (bundle_of(PLAY, NEGATIVE), "claims -4 bytes"),
        (bundle_of(PLAY)[:-4], "claims 12 bytes, and 8 are left"),
        (bundle_of(PLAY) + b"\0", "cut short"),
        (b"#bundle\0\0", "cut short"),
        (reduce(lambda inner, _: bundle_of(inner), range(3000), PLAY), "more than 16 deep"),
        (b"/a\0\0,b\0\0" + struct.pack(">i", -4), "not type 'b'"),
        (b"/a\0\0,ci\0\0\0\0x\0\0\0\1", "not type 'c'"),
        (b"/a\0\0,f\0\0", "cut short"),
        (b"/\xff\0\0", "not UTF-8"),
        (build_msg("/a", [True] * 60_000).dgram, "limit of 256 arguments"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_packet_is_refused_with_its_cause(packet, cause):
    with pytest.raises(UserError, match=cause):
        read(packet)


def test_messages_and_bundles_play_the_rig_and_junk_is_skipped(start_rig, port):
    rig = start_rig("demo:house", osc=str(port))
    for junk in (b"", b"\xff" * 9, NEGATIVE, build_msg("/locate", [b"blob"])):
        send(port, junk)
    bundle = OscBundleBuilder(IMMEDIATELY)
    bundle.add_content(build_msg("/set/strip/Drums/mute", 1.0))
    for address, value in (("/set/project/bpm", 1200), ("/set/project/bpm", 99.5), ("/play", 1)):
        bundle.add_content(build_msg(address, value))
    send(port, bundle.build())
    eventually(lambda: rig.session.performance.playing)
    assert rig.session.project.bpm == 99.5
    assert rig.run("get strip Drums mute") is True
    assert "40 to 300" in rig.notices.since(0)[0][-1]


def test_it_is_off_by_default_and_on_loopback_unless_told_otherwise(start_rig, port):
    rig = start_rig()
    assert rig.run("get remote") == {"fifo": "off", "osc": "off", "osc_host": "loopback"}
    rig.run(f"set remote osc {port}")
    assert (is_free("127.0.0.1", port), is_free("127.0.0.2", port)) == (False, True)
    with pytest.raises(UserError, match="already in use"):
        start_rig(name="second", osc=str(port))
    with pytest.raises(UserError, match="in numbers"):
        rig.run("set remote osc_host stage")
    assert not is_free("127.0.0.1", port)
    rig.run("set remote osc_host 127.0.0.2")
    assert (is_free("127.0.0.1", port), is_free("127.0.0.2", port)) == (True, False)
    rig.run("set remote osc off")
    assert is_free("127.0.0.2", port)


def test_a_port_that_is_taken_at_boot_is_used_once_it_is_free(start_rig, port, monkeypatch):
    monkeypatch.setattr(remote, "_RETRY", 0.05)
    config.path().parent.mkdir(parents=True)
    config.path().write_text(f"[remote]\nosc = {port}\n")
    with socket.socket(type=socket.SOCK_DGRAM) as holder:
        holder.bind(("127.0.0.1", port))
        rig = start_rig()
        assert "already in use" in rig.notices.since(0)[0][0]
    eventually(lambda: send(port, build_msg("/play", 1)) or rig.session.performance.playing)


def test_files_and_quit_are_out_of_reach(start_rig, port, home):
    rig = start_rig("demo:house", osc=str(port))
    rig.run("sound add Drums Hit sampler")
    lines = (
        "quit",
        f"SAVE {home}/x.json",
        "open demo:song",
        "undo",
        f"set sound Hit SAMPLE {home}/x.wav",
        f"clip add Tape Audio Drums {home}/x.wav 0 4",
        f"set remote fifo {home}/x",
    )
    for line in (*lines, "play"):
        send(port, build_msg("/stepdeck", line))
    eventually(lambda: rig.session.performance.playing)
    assert ["is not open to OSC" in text for text in rig.notices.since(0)[0]] == [True] * len(lines)
    assert not rig.ending.is_set()
    assert not list(home.glob("x*"))


def test_a_new_command_is_refused_until_it_is_listed(monkeypatch, studio):
    for usage in ("launch", "pattern launch", "set launch FIELD VALUE", "play file PATH"):
        monkeypatch.setattr(registry, "COMMANDS", dict(COMMANDS))
        registry.declare(usage, "", print, "engine.commands.live")
        with pytest.raises(UserError, match="not open to OSC"):
            osc_allowlist.check(studio.project, usage.split())


def test_the_list_names_only_what_exists():
    assert set(COMMANDS) >= osc_allowlist.OPEN_COMMANDS
    assert set(SCOPES) - set(RIG_SCOPES) >= osc_allowlist.OPEN_SCOPES


class FileWatch:
    """Hears of each file that Python opens, lists, moves or removes. It cannot be taken off."""

    seen = None

    def __call__(self, event, arguments):
        if self.seen is not None and event.partition(".")[0] in ("open", "os", "shutil", "glob"):
            self.seen.append((event, arguments[:2]))


def test_no_command_in_reach_touches_a_file_names_one_or_changes_the_rig():
    studio, rng, watch, ran = drawing.furnished(), Random(7), FileWatch(), set()
    session, start = studio.session, studio.project
    playing = [("open", (path, "r")) for path in paths_in(start)]  # the project's own audio
    sys.addaudithook(watch)
    for command in COMMANDS.values():
        if command.name not in osc_allowlist.OPEN_COMMANDS and command.topic != "settings":
            with pytest.raises(UserError, match="not open to OSC"):
                osc_allowlist.check(start, command.name)
            continue
        for _ in range(12):
            said = [*command.name, *drawing.arguments(command, start, rng)]
            session.commit(start)
            config, watch.seen = session.config, []
            with suppress(UserError):
                osc_allowlist.check(start, said)
                assert not {"PATH", "COMMAND..."} & {*command.arguments_for(said[2:])}
                session.run(words.join(*said))
                ran.add(command.name)
            seen, watch.seen = watch.seen, None
            assert [touch for touch in seen if touch not in playing] == [], said
            assert set(paths_in(session.project)) <= set(paths_in(start)), said
            assert session.config is config, said
    assert len(ran) > 120
    watch.seen = []
    session.run("preset list S0")
    seen, watch.seen = watch.seen, None
    assert seen
