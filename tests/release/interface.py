"""Reads the names that scripts depend on, from the release and from the present code alike."""

import inspect
import json
import os
import subprocess
import sys
import time
from contextlib import chdir, contextmanager, suppress
from pathlib import Path

import typer

import engine
from tests.release.cases import script

try:
    from tui.cli.subcommands import cli
except ModuleNotFoundError:  # in the release
    from tui.cli.main import cli

INTERFACE = Path(__file__).parent / "interface.json"

# Each scope of the project: a saved project, and the address of an example in it.
PROJECT_SCOPES = [
    *(
        ("engines", address)
        for address in (
            *("project", "strip Drums", "sound Kick", "step Keys 1", "turing Keys"),
            *("pin Kick", "lock Kick 1", "stage Keys 1"),
            *(f"param {name}" for name in ["Kick", "Snare", "Hat", "Metal", "Keys", "Bass"]),
            *("param Sample", "param Out"),
        )
    ),
    ("distortion", "distortion Kick 1"),
    ("slides-locks-routes", "route Bass cutoff"),
    ("sampler-layers", "layer Sample 1"),
    ("sampler-slices", "cut Sample 2"),
    *(("song", address) for address in ("slice Two", "cell Two Bass", "part Two Drums")),
    *(("timeline", address) for address in ("clip First", "sequence Melody", "note Melody 1")),
    ("auto-pan", "point Move 2"),
    *(("audio-loop", address) for address in ("channel Voice", "scene Voice 1")),
]
RIG_SCOPES = ["input", "record", "midi", "audio", "remote", "link", "capture"]
RIG_SCOPES += ["midi-input Keys", "midi-output Synth", "mapping 1"]
RIG_SET_UP = ["midi input add Keys", "midi output add Synth", "midi map cc 7 project volume"]


def answers(folder, project, commands):
    """What the queries in a script give, as `ctl` prints it, less the name of the folder."""
    with chdir(folder):
        loaded = engine.load(f"{project}.stepdeck")
        done = engine.export(loaded, "answers.mid", bars=1 / 64, commands=script(commands))
        return json.loads(json.dumps(done.answers).replace(str(Path.cwd()), ""))


def parameters(function):
    """Each one's name, kind and default. A default that is a function counts as any other is."""
    return [
        [p.name, p.kind.name, "a function" if inspect.isfunction(p.default) else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def signatures():
    functions = {name: getattr(engine, name) for name in ("connect", "export", "load", "render")}
    functions |= {"save": engine.save, "Client": engine.Client}
    functions |= {f"Client.{n}": getattr(engine.Client, n) for n in ("run", "submit", "close")}
    return {name: parameters(function) for name, function in functions.items()}


def public_names(thing):
    return sorted(name for name in dir(thing) if not name.startswith("_"))


def flags():
    """Each subcommand's flags, and its arguments by their place."""
    found = {}
    for name, command in typer.main.get_command(cli).commands.items():
        words = [word for p in command.params for word in (*p.opts, *p.secondary_opts)]
        options = [word for word in words if word.startswith("-")]
        found[name] = options + [f"argument {n + 1}" for n in range(len(words) - len(options))]
    return found


@contextmanager
def client():
    """Of a rig in a process of its own, with no devices."""
    command = [sys.executable, "-P", "-m", "tui.cli.main", "serve", "demo:house"]
    command += ["--audio", "none", "--midi-api", "none"]
    root = str(Path(engine.__file__).parents[1])
    with subprocess.Popen(command, env={**os.environ, "PYTHONPATH": root}) as rig:
        try:
            connected = None
            while not connected:
                assert rig.poll() is None, "the rig did not start"
                time.sleep(0.05)
                with suppress(engine.UserError):
                    connected = engine.connect(watch=True)
            with connected:
                yield connected
        finally:
            rig.terminate()


def of_a_rig():
    with client() as rig:
        for line in RIG_SET_UP:
            rig.run(line)
        return {
            "commands": sorted(rig.run("help")),
            "status": sorted(rig.run("status")),
            "client": public_names(rig),
            "client.info": public_names(rig.info),
            "client.pulse": public_names(rig.pulse),
            "client.project": list(rig.project.__struct_fields__),
            **{f"get {scope}": sorted(rig.run(f"get {scope}")) for scope in RIG_SCOPES},
        }


def released():
    return json.loads(INTERFACE.read_text("utf-8"))
