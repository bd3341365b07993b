"""Two rigs, each in a network namespace of its own, with a cable between and no way out.

It runs as a program, within the first namespace. Its rig is in this process and the other is a
child, and each notes when its downbeats are heard, by the clock that both share.
"""

import socket
import subprocess
import sys
import threading
from pathlib import Path
from statistics import median

import pytest

from engine.model.errors import UserError
from engine.rig.options import RigOptions
from engine.rig.rig import Rig
from engine.sequencer.events import Note
from engine.storage import folders
from tests.services import running, when_running
from tests.terminal import eventually

IN_PHASE = 0.005  # seconds


def ip(line):
    subprocess.run(["ip", *line.split()], check=True)


def plug_in(name, number):
    eventually(lambda: name in dict(socket.if_nameindex()).values())
    for line in (f"addr add 192.0.2.{number}/24 dev {name}", f"link set {name} up"):
        ip(line)
    ip("link set lo up")
    ip(f"route add 224.0.0.0/4 dev {name}")


def start(name, **options):
    rig = Rig(RigOptions(name, "none", midi_api="none", **options))
    heard = (folders.rig(name) / "heard").open("w", buffering=1)

    def note(events):
        for frame, event in events:
            if isinstance(event, Note):
                print(rig.engine.timebase.seconds(frame), file=heard)

    rig.engine.on_events = note
    for line in ("strip add A", "sound add A K kick", "steps K x" + "." * 15):
        rig.run(line)
    rig.thread = threading.Thread(target=rig.serve)
    rig.thread.start()
    return rig


def downbeats(name):
    return [float(line) for line in (folders.rig(name) / "heard").read_text().split("\n")[:-1]]


def gap(since, bars=2, skip=1):
    """Seconds by which the far rig is behind, over some more bars."""
    eventually(lambda: len(downbeats("far")) > since + skip + bars)
    near, far = downbeats("near"), downbeats("far")[since + skip :][:bars]
    return median(min((time - other for other in near), key=abs) for time in far)


def play_together(near, far):
    near.run("set project bpm 300")
    near.run("set link enabled on")
    eventually(lambda: near.run("status")["link_peers"] == far.run("status")["link_peers"] == 1)
    with pytest.raises(UserError, match="set link enabled off"):
        near.run("set midi clock_in on")
    far.run("set strip A volume 0.5")
    near.run("set project bpm 290")
    eventually(lambda: far.run("get project bpm") == 290)
    assert far.run("undo")["message"] == "Undid: set strip A volume 0.5"
    assert far.run("get project bpm") == 290

    near.run("play")
    figures = {"start": gap(0, bars=1, skip=0)}
    assert abs(downbeats("near")[0] - downbeats("far")[0]) < IN_PHASE, "not on the same bar"
    far.run("set project bpm 280")
    eventually(lambda: near.run("status")["bpm"] == 280)
    figures["tempo"] = gap(len(downbeats("far")))
    beats = downbeats("near")
    assert beats[-1] - beats[-2] == pytest.approx(240 / 280, abs=IN_PHASE)
    far.run(f"locate {far.run('status')['beat'] + 1.7}")
    figures["locate"] = gap(len(downbeats("far")))
    far.run("stop")
    eventually(lambda: not near.run("status")["playing"])

    for rig in (near, far):
        rig.run("set project metre 7/8")
    since = len(downbeats("far"))
    near.run("play")
    figures["7/8"] = gap(since, bars=1, skip=0)
    far.run(f"locate {far.run('status')['beat'] + 1.2}")
    figures["7/8, locate"] = gap(len(downbeats("far")))
    far.run("stop")
    eventually(lambda: not near.run("status")["playing"])

    far.run("set link start_stop off")
    far.run("set link offset 30")
    near.run("play")
    eventually(lambda: near.run("status")["beat"] > 1)
    assert not far.run("status")["playing"]
    since = len(downbeats("far"))
    far.run("play")
    figures["late start"] = gap(since, bars=1, skip=0) - 0.03
    print({what: f"{1000 * seconds:+.2f} ms" for what, seconds in figures.items()})
    assert max(map(abs, figures.values())) < IN_PHASE

    far.run("set link enabled off")
    far.run("set project bpm 100")
    eventually(lambda: near.run("status")["link_peers"] == 0)
    assert (near.run("status")["bpm"], far.run("status")["bpm"]) == (280, 100)
    assert near.run("status")["playing"]


def main():
    made = {"lo", "far"} if sys.argv[1:] else {"lo"}
    links = subprocess.run(["ip", "-o", "link", "show", "up"], capture_output=True, text=True)
    names = {line.split(": ")[1].partition("@")[0] for line in links.stdout.splitlines()}
    assert names <= made, "this must run in a new network namespace"
    if sys.argv[1:]:
        plug_in("far", 2)
        start("far", link=True).thread.join()  # some imports fail once the main thread has ended
        return
    with running(("unshare", "--net", sys.executable, "-m", __spec__.name, "far")) as child:
        own = Path("/proc/self/ns/net").readlink()
        eventually(lambda: Path(f"/proc/{child.pid}/ns/net").readlink() != own)
        ip(f"link add near type veth peer name far netns {child.pid}")
        plug_in("near", 1)
        near = start("near")
        try:
            with when_running("far") as far:
                near.wait_until_ready()
                play_together(near, far)
                far.run("quit")
                assert child.wait(60) == 0
        finally:
            near.ending.set()


if __name__ == "__main__":
    main()
