"""Makes the pictures in the docs from the real app, in tmux: `python -m docs.pictures`.

It needs the `pictures` extra and the DejaVu fonts.
"""

import sys
import tempfile
import time
from pathlib import Path

from docs.photograph import photograph
from tests.terminal import Terminal

FOLDER = Path(__file__).parent / "pictures"

# A project, a window size, keys to press, and what the screen shows once it is ready.
SHOTS = {
    "rack": ("demo:house", (120, 32), "Space Tab Tab g v Down Right J 2 K", "Bar 1.4"),
    "sound": ("demo:house", (120, 32), "J J e n d Enter", "Envelope, "),
    "song": ("demo:song", (120, 18), "Down Down a Space Right Right Right Right Right", "Bar 2 /"),
    "timeline": ("demo:timeline", (120, 17), "Right " * 12 + "a Space Down Down", "Bar 14.2"),
}


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    for name, (project, size, keys, ready) in SHOTS.items():
        command = sys.executable, "-m", "tui.cli.main", project, "--audio", "none"
        with tempfile.TemporaryDirectory() as home:
            folders = {"XDG_DATA_HOME": home, "XDG_CONFIG_HOME": home}
            with Terminal(command, size, env=folders) as terminal:
                terminal.shows("BPM")
                terminal.press(*keys.split())
                terminal.shows(ready)
                time.sleep(0.1)
                picture = photograph(terminal.screen(colours=True), size)
                picture.quantize(128).save(FOLDER / f"{name}.png", optimize=True)
                terminal.press("C-q")
                terminal.shows("exit status")


if __name__ == "__main__":
    main()
