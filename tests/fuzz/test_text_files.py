"""Damaged projects, presets, snapshots, settings and scripts are read or refused, and no worse."""

import json
from pathlib import Path

import themes
from engine.midi.surfaces import profile
from engine.model.errors import UserError
from engine.render import script
from engine.storage import config, folders, library, projects
from engine.storage.format import writer
from tests.fuzz.mutation import TEXT, fuzz
from tests.storage.test_audio import holding
from tests.storage.test_format import FIXTURE
from tests.studio import Studio
from tui import keymap
from tui.actions.registry import ACTIONS
from tui.config import load_config
from tui.theme import ROLES, load_themes

CONFIG = b"""keymap = "azerty"
ascii = true
[audio]
rate = 44100
block = "auto"
[input]
trim = 2.5
[midi]
clock_out = "on"
control_key = "C4"
inputs = [{port = "Keys", enabled = false}]
[[midi.mappings]]
kind = "cc"
number = 7
target = "project volume"
[setlist]
projects = ["demo:house", "~/a.stepdeck"]
[rigs.two.link]
offset = -3
"""
SCRIPT = b"""strip add Drums
sound add Drums Kick kick
steps Kick x...x... # four
set step Kick 1 pitches 60,C4
set step Kick 2 condition 2:4
set param Kick decay 200
euclid Kick 3 8
slice add One 2
clip add A pattern Drums 'Pattern 1' 0 4
@1/2 nudge project bpm 3
@2.5 set project swing 58
@3 locate 8
"""


def placed(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    return holding(path, data)


def unless_skipped(found, faults):
    if faults:
        raise UserError(faults[0])
    return found


def has_a_repeated_key(data):
    repeats = []
    json.loads(data, object_pairs_hook=lambda pairs: repeats.append(len(dict(pairs)) < len(pairs)))
    return any(repeats)


def test_projects():
    def read(data):
        project = projects.decode(data)[0]
        assert not has_a_repeated_key(data)
        assert projects.decode(projects.encode(project))[0] == project

    fuzz(read, [FIXTURE.read_bytes()], TEXT, 150)


def test_presets():
    def read(data):
        placed(folders.data() / "presets" / "juno" / "a.json", data)
        unless_skipped(*library.presets("juno"))
        assert not has_a_repeated_key(data)

    fuzz(read, [*map(writer.document, library.factory_presets("juno"))], TEXT, 150)


def test_snapshots(studio):
    def read(data):
        placed(path, data)
        (snapshot,) = unless_skipped(*library.snapshots())
        projects.load(snapshot.path)

    notes = {"name": "Verse", "saved": "2001-02-03T04:05:06+01:00"}
    path = folders.data() / "snapshots" / "a.stepdeck"
    fuzz(read, [projects.encode(studio.project, notes)], TEXT, 150)


def test_settings():
    def read(data):
        placed(config.path(), data)
        unless_skipped(*load_config())
        config.load("two")
        old = config.load()
        config.save("default", old, old.but(link=old.link.but(offset=7.0)))
        assert config.load().link.offset == 7

    fuzz(read, [CONFIG], TEXT, 120)


def test_themes():
    def read(data):
        placed(folders.config() / "themes" / "own.toml", data)
        theme = unless_skipped(*load_themes())["own"]
        theme.for_textual().to_color_system().generate()
        for role in (*ROLES, "glow3"):
            theme.style(role)

    folder = Path(themes.__file__).parent
    fuzz(read, [(folder / f"{name}.toml").read_bytes() for name in ("paper", "ansi")], TEXT, 60)


def test_key_maps(tmp_path):
    def read(data):
        keymap.Keymap().lay_over(placed(tmp_path / "keys.toml", data), ACTIONS)

    built_in = sorted(Path(keymap.__file__).with_name("keymaps").glob("*.toml"))
    fuzz(read, [path.read_bytes() for path in built_in], TEXT, 100)


def test_controller_profiles(tmp_path):
    def read(data):
        profile.read_profile(placed(tmp_path / "pads.toml", data)).fits("Launchpad")

    fuzz(read, [path.read_bytes() for path in sorted(profile.BUILT_IN.glob("*.toml"))], TEXT, 100)


def test_scripts(tmp_path, monkeypatch):
    def read(data):
        session.commit(empty)
        for line in script.read(placed(tmp_path / "script", data)):
            json.dumps(session.run(line.command), allow_nan=False)

    monkeypatch.chdir(tmp_path)
    session = Studio().session
    empty = session.project
    fuzz(read, [SCRIPT], TEXT, 200)
