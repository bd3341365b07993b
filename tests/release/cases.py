"""What is rendered, by the release and by the tests alike. It uses only the public interface."""

import json
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import soundfile

import engine
from tests.release import fingerprint, project_scripts

FINGERPRINTS = Path(__file__).parent / "fingerprints.json"


class Case(NamedTuple):
    project: str
    commands: str = ""  # parted by semicolons or lines
    options: dict = {}
    bound: fingerprint.Bound = fingerprint.ROUNDING


def _saved(name, commands="", bars=2, **options):
    return Case(f"{name}.stepdeck", commands, {"bars": bars, "tail": 0.5, **options})


def _with_input(commands, bars=3):
    return _saved("band", f"channel add Take audio; {commands}", bars, audio_input="input.wav")


def preset(name):
    """`name` is ENGINE/PRESET. It plays the sound's own note, then a quiet chord."""
    kind, title = name.split("/")
    sample = "set sound S sample hard.wav" if kind == "sampler" else ""
    notes = "steps S x; set step S 1 length 4; set step S 7 pitches 43,50; set step S 7 velocity .5"
    commands = f"strip add T; sound add T S {kind}; {sample}; preset load S '{title}'; {notes}"
    return _saved("empty", commands, bars=0.75)


CASES = {
    "demo:house": Case("demo:house"),
    "demo:song": Case("demo:song"),
    "demo:timeline": Case("demo:timeline", bound=fingerprint.AUTOMATION),
    **{name: _saved(name) for name in project_scripts.PLAIN if name != "empty"},
    **{
        name: _saved(name, bars=None)._replace(bound=fingerprint.AUTOMATION)
        for name in project_scripts.AUTOMATED
    },
    "song": _saved("song", bars=None),
    "timeline": _saved("timeline", bars=None),
    "timeline-looping": _saved("timeline", "locate 3.5", bars=3),
    "other-rate": _saved("engines", rate=44100, block=100),
    "live-edits": _saved(
        "sends",
        """metronome on; @1 set strip Synths volume 0.4; @1.7 set param Keys cutoff 4000
        @2.3 set sound Hat mute on; @3 set strip Drums filter 0.25; @4.1 set project bpm 96
        @5 set strip Synths solo on; @5.5 distortion add Keys tube; @6.6 panic; @7 hit Bass 43
        @8.2 set sound Keys engine snare; @9 sound remove Bass; @10 stop""",
        bars=3,
    ),
    "loop-stretched-faster": _saved("audio-loop", "set project bpm 140; @3 scene_next", 3),
    "loop-stretched-slower": _saved("audio-loop", "set project bpm 100"),
    "loop-on-tape": _saved(
        "audio-loop", "set channel Voice warp tape; set project bpm 137; @5 set project bpm 95"
    ),
    "loop-paused": _saved("audio-loop", "@1 loop pause; @5 loop play", 3),
    "midi-loop-faster": _saved("midi-loop", "set project bpm 150"),
    "record-input": _with_input("loop record; @4 loop record; @7 loop play"),
    "record-freely": _with_input(
        "set channel Take quantize free; set channel Take source input-left;"
        "@0.7 loop record; @3.3 loop play; @8 set project bpm 132"
    ),
    "record-strip": _with_input(
        "set channel Take source Synths; loop record; @3 loop play; @4 set strip Synths mute on"
    ),
    "record-master": _with_input("set channel Take source master; loop record; @3 loop play"),
    "record-midi": _saved(
        "band",
        "channel add Take midi; loop record; @0.6 press Keys 79; @2 release Keys 79; @3 loop play",
    ),
    "monitor": _with_input("@1 set channel Take monitor on; @6 set channel Take monitor off", 2),
    "stems": _saved("sends", bars=1, stems=True),
    "stems-of-loops": _saved("audio-loop", bars=1, stems=True),
    "seamless": _saved("sends", bars=1, loop=True, tail=0),
    "seamless-loops": _saved("audio-loop", bars=1, loop=True, tail=0),
}


def script(commands):
    return commands.replace(";", "\n")


def play(case, folder):
    """Renders and exports a case, in a folder that `write_projects` has filled."""
    with chdir(folder), TemporaryDirectory() as temporary:
        mix, log, midi = (Path(temporary, name) for name in ("mix.wav", "log", "out.mid"))
        project, commands = engine.load(case.project), script(case.commands)
        done = engine.render(
            project, mix, commands=commands, events=log, depth="float", **case.options
        )
        engine.export(project, midi, bars=case.options.get("bars"), commands=commands)
        events = log.read_bytes()
        return {
            "events": [len(events.splitlines()), fingerprint.of_bytes(events)],
            "midi": fingerprint.of_bytes(midi.read_bytes()),
            "warnings": len(done.warnings),
            "audio": {
                path.name: fingerprint.of_audio(*soundfile.read(path, dtype="float32"))
                for path in (mix, *done.stems)
            },
        }


def released():
    return json.loads(FINGERPRINTS.read_text("utf-8"))
