"""Makes the pictures in the docs from the real app, in tmux: `python -m docs.pictures`.

Names choose among them. It needs the `pictures` extra, the DejaVu fonts and JACK.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pytest

from docs.photograph import photograph
from engine.jit import cache
from tests.midi.gear import Gear, gear
from tests.services import jack_server
from tests.terminal import Terminal

FOLDER = Path(__file__).parent / "pictures"
STEPDECK = sys.executable, "-m", "tui.cli.main"

Step = tuple[str | Callable[[Gear], object], str]  # keys or MIDI, and what the screen then shows


class Shot(NamedTuple):
    project: str
    rows: int
    steps: list[Step]


def playing(*messages: str) -> Callable[[Gear], object]:
    return lambda other: other.send("Keys", *messages)


KNOB = playing(*(f"control_change control=21 value={value}" for value in (1, 2, 3, 40)))
SHOTS = {
    "rack": Shot("house", 32, [("Space Tab Tab g v Down Right J 2 K", "Bar 1.4")]),
    "grid": Shot("house", 24, [("F2 Space Down Down Right Right Right", "Bar 1.4")]),
    "notes": Shot("house", 30, [("J J V ] y b K K", "Selected")]),
    "sound": Shot("house", 32, [("J J e n d Enter", "Envelope, ")]),
    "sampler": Shot(
        "house",
        28,
        [
            ("n s s a m p Enter Enter e", "A note, "),
            ("r x Enter", "Forget the cuts"),
            ("Tab Tab Down Down", ""),
        ],
    ),
    "song": Shot("song", 20, [("Down Down a Space" + " Right" * 4, "Bar 2 /")]),
    "timeline": Shot("timeline", 17, [("Right " * 12 + "a Space Down Down", "Bar 14.2")]),
    "looper": Shot(
        "house",
        28,
        [
            ("L Enter c h o r Enter Enter", "Bar 2.2"),
            ("Enter", "▶ loop"),
            ("c n h d r u Enter Enter", "● REC"),
            ("Enter", "scene 1: looping"),
            ("c c Right Enter", "● REC"),
            ("", ".4 "),
        ],
    ),
    "devices": Shot(
        "house",
        28,
        [
            ("D", "● Gear:Keys"),
            ("D 0 n m", "LEARN"),
            (KNOB, "Learned"),
            (playing("note_on note=48", "note_off note=48"), ""),
            ("D", "cc 21 = 40"),
        ],
    ),
}


def perform(steps: list[Step], terminal: Terminal, other: Gear) -> None:
    terminal.shows("○")  # the MIDI light: the rig has started altogether
    for act, ready in steps:
        if callable(act):
            act(other)
        elif act:
            terminal.press(*act.split())
        terminal.shows(ready)
    time.sleep(0.1)


def take(name: str, shot: Shot, other: Gear, loop: Path) -> None:
    size, command = (120, shot.rows), (*STEPDECK, f"demo:{shot.project}", "--audio", "none")
    with tempfile.TemporaryDirectory() as home:
        (Path(home) / loop.name).symlink_to(loop)
        env = dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_RUNTIME_DIR"), home)
        env["STEPDECK_KERNELS"] = str(cache.folder().parent)  # or each new home would compile them
        with Terminal(command, size, home, env) as terminal:
            try:
                perform(shot.steps, terminal, other)
                picture = photograph(terminal.screen(colours=True), size)
                picture.quantize(128).save(FOLDER / f"{name}.png", optimize=True)
            finally:  # or the rig would play on
                terminal.press("C-q")
                terminal.shows("exit status")


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with pytest.MonkeyPatch.context() as env, tempfile.TemporaryDirectory() as folder:
        loop = Path(folder) / "groove.wav"
        subprocess.run([*STEPDECK, "render", "demo:house", "--bars", "1", "-o", loop], check=True)
        env.setenv("STEPDECK_MIDI_API", "jack")
        with jack_server(env), gear() as other:
            other.plug("Keys", "in out")
            for name in sys.argv[1:] or SHOTS:
                take(name, SHOTS[name], other, loop)


if __name__ == "__main__":
    main()
