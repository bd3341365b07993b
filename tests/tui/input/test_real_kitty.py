"""The app in a real kitty, under Xvfb, with xdotool at the keyboard. Time is the rig's."""

import subprocess
from contextlib import contextmanager

from tests.processes import frozen
from tests.services import STEPDECK, require, running
from tests.terminal import PATIENCE, eventually
from tests.tui.conftest import BEAT

# Once the app has ended, it notes what the terminal goes on to type into the shell.
SHELL = '"$@"; stty raw; exec cat >"$0"'


@contextmanager
def x_server(monkeypatch):
    """On a display number that it finds free, and with no TCP port."""
    command = "Xvfb", "-displayfd", 1, "-nolisten", "tcp", "-noreset", "-screen", 0, "1000x700x24"
    with running(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        monkeypatch.setenv("DISPLAY", f":{int(server.stdout.readline())}")
        monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
        xdotool("key Shift_L")  # the first key changes X's keymap, and kitty may then misread it
        yield


def xdotool(words):
    done = subprocess.run(["xdotool", *words.split()], capture_output=True, timeout=PATIENCE)
    return done.stdout.decode().strip()


def test_keys_are_typed_held_and_let_go(start_rig, tmp_path, monkeypatch):
    require("kitty", "Xvfb", "xdotool", "setxkbmap")
    for name, value in (("LIBGL_ALWAYS_SOFTWARE", "1"), ("LC_ALL", "C.UTF-8")):
        monkeypatch.setenv(name, value)
    rig = start_rig(midi_api="none")
    for line in BEAT.split("\n"):
        rig.run(line)
    session, before, shell = rig.session, rig.session.project, tmp_path / "shell"

    def status(name):
        return rig.run("status")[name]

    def after(seconds):
        end = status("frame") + seconds * 48000
        eventually(lambda: status("frame") > end)

    def fills_until(let_go):
        xdotool("keydown f")
        eventually(lambda: status("fill"))
        let_go()
        eventually(lambda: not status("fill"))

    command = "kitty", "--config", "NONE", "sh", "-c", SHELL, shell, *STEPDECK
    with x_server(monkeypatch), running(command, stderr=subprocess.DEVNULL, cwd=tmp_path) as kitty:
        window = eventually(lambda: xdotool("search --onlyvisible --class kitty"))
        eventually(lambda: session.performance.cursor.sound)  # the app tells that as it draws
        xdotool(f"windowfocus --sync {window} key g greater n M Escape g R")
        eventually(lambda: status("capture"))
        assert session.project == before

        fills_until(lambda: (after(0.5), xdotool("keyup f")))
        fills_until(lambda: xdotool(f"windowunmap {window}"))
        xdotool(f"keyup f windowmap --sync {window} windowfocus --sync {window}")

        xdotool("key J O space A keydown a")
        eventually(lambda: session.performance.holds)
        after(1)  # X repeats the key after 0.66 s
        xdotool("keyup a key space Escape")
        eventually(lambda: not status("playing"))
        (note,) = session.project.track_of(session.project.sound_named("Lead")).steps.values()
        assert note.length >= 7

        # A frozen terminal is what the app sees of a link that has dropped.
        xdotool("keydown f")
        eventually(lambda: status("fill"))
        with frozen(kitty.pid):
            eventually(lambda: not status("fill"))
        xdotool("keyup f")

        subprocess.run(["setxkbmap", "de"], check=True)
        xdotool("key 94")  # X's code for <
        eventually(lambda: session.project.bpm == 119)
        # R t, then AltGr+q, Caps Lock and ö, and the keypad's 1 and Enter.
        xdotool("key shift+27 28 108+24 66 47 66 77 87 104")
        eventually(
            lambda: session.project.strips[1].name == "@Ö1", lambda: session.project.strips[1].name
        )

        xdotool("keydown 37 keydown 40")  # Ctrl+D
        eventually(shell.exists)
        xdotool("keyup 40 keyup 37 key 53")
        assert (
            eventually(lambda: "x" in shell.read_text() and shell.read_text()).lstrip("\x04") == "x"
        )
