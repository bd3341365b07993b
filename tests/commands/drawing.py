"""Random commands, drawn from the registry. A new kind of argument needs a line in `_word`."""

from contextlib import suppress
from random import Random

import numpy as np
import soundfile

from engine.commands import scopes, words
from engine.commands.completion import settings_of
from engine.commands.registry import COMMANDS, Command
from engine.model.engines import ENGINES
from engine.model.errors import UserError
from engine.model.kinds import Text
from engine.model.sound import CURVES
from engine.model.targets import SCOPES
from engine.storage import folders, library
from engine.storage.midi import writing
from tests.studio import Studio

NAMES = ("A", "b", "Pattern 1", "Bäss", "#1", "it's", "[red]x", "../up", "日本", "7", "x" * 200)
_WHOLE = {
    "N": (1, 3),
    "TO": (1, 2),
    "PAGE": (1, 8),
    "CLICKS": (-30, 30),
    "DEGREES": (-9, 9),
    "TIMES": (-2, 2),
    "HITS": (0, 5),
    "STEPS": (1, 24),
    "OFFSET": (-4, 4),
    "POINTS": (2, 9),
    "BEAT": (0, 40),
    "BAR": (1, 8),
    "BARS": (1, 2),
    "START": (0, 12),
    "LENGTH": (1, 8),
    "ROW": (0, 3),
    "NOTE": (1, 3),
    "POINT": (1, 2),
    "PITCH": (30, 90),
    "CC": (0, 119),
    "CHANNEL": (1, 2),
    "PIECE": (1, 2),
    "PIECES": (1, 8),
    "TIME": (-3, 3),
    "ROWS": (-2, 2),
    "INTERVAL": (-3, 3),
    "GRID": (1, 2),
}
_SELECTIONS = (
    *("steps 1-4 S0 S5", "steps all S5", "steps 3", "notes S5 1-8", "notes S6 all C2 C6"),
    *("sequence Tune all", "sequence Tune 1-2 G3", "points Sweep all", "points Gate 1-2"),
    *("clips Main 0-2", "clips Group all 0", "slices all", "slices 2"),
)
_FRACTIONS = ("LOW", "HIGH", "AMOUNT", "DENSITY", "DEPTH", "POSITION", "VELOCITY", "AGO")


_ARRANGED = """
slice add One 1
slice add Two 1
slice cell Two S1 Kept
sequence add Tune S5
note add Tune 0 40 2
note add Tune 1 43
sequence add Group
clip add Inner sequence Tune 0 4 0 Group
clip add Nested sequence Group 1 60
clip add Beat pattern Strip0 'Pattern 1' 0 64
clip add Tape audio Strip1 {} 0 auto
clip add Sweep automation 'param S4 cutoff' 0 64
point add Sweep 8 200
clip add Gate automation 'sound S2 mute' 2 8
point add Gate 1 on
metre set 32 7/8
"""
_SAMPLED = """
layer add S6 {0}
layer add S6 {0}
sample slice S6 4
"""


def furnished() -> Studio:
    """A project in which every command has something to work on."""
    studio = Studio()
    for index, engine in enumerate(ENGINES):
        name = f"S{index}"
        studio.add(name, engine, "x.xx", strip=f"Strip{index % 2}")
        studio.do(f"distortion add {name}\ndistortion add {name} fold\nroute add {name} level")
        studio.do(f"preset save {name} Mine")
        studio.do(f"sound snapshot {name} Kept")
    soundfile.write(folders.data() / "clip.wav", np.sin(np.arange(30000) / 9) / 4, 22050)
    loop = writing.ExportTrack(
        "Loop", [writing.ExportNote(beat / 3, 0.2, 36 + beat, 1) for beat in range(5)]
    )
    writing.write(folders.data() / "loop.mid", [loop], {0: 100}, {}, 4)
    studio.do(_ARRANGED.format(folders.data() / "clip.wav"))
    studio.do(_SAMPLED.format(folders.data() / "clip.wav"))
    studio.do("set step S4 1 pitches 60,63,67\nset step S5 1 note 2\nset step S5 3 pitches 60,67")
    studio.do("pattern add Strip0 B\nset sound S4 sequencer turing\nsnapshot save First")
    studio.do("channel add Tape audio\nchannel add Keys midi\nscene_add")
    studio = Studio(studio.take("loop record\n@1 hit S4 60\n@4 loop play", bars=1).project)
    studio.do("copy step S0 1\ncopy page S0 1\ncopy sound S4\ncopy pattern Strip0")
    return studio


def value_at(kind, position):
    """A legal value of any kind, even of text, which has no fader."""
    return "Some text" * bool(position) if isinstance(kind, Text) else kind.at(position)


def arguments(command: Command, project, rng: Random) -> list[str]:
    """Words that are likely, though not certain, to be accepted."""
    said: list[str] = []
    while len(said) < len(command.arguments_for(said)):
        argument = command.arguments_for(said)[len(said)]
        if argument.startswith("[") and rng.random() < 0.3:
            break
        word = "nothing"
        with suppress(UserError, IndexError):
            word = _word(argument.strip("[]."), command, said, project, rng)
        said.append(str(word))
    return said


def line(project, rng: Random, without=()) -> str:
    """Half are settings; drawn evenly, those would crowd out the rest."""
    settings = rng.random() < 0.5
    pool = [
        command
        for command in COMMANDS.values()
        if command.topic.endswith("settings") == settings and command.name[0] not in without
    ]
    command = rng.choice(pool)
    return words.join(*command.name, *arguments(command, project, rng))


def _word(kind: str, command: Command, said: list[str], project, rng: Random):
    known = dict(zip(command.arguments_for(said), said, strict=False))
    match kind:
        case "SLICE":
            return rng.choice(project.song.slices).name
        case "SAVED":
            return rng.choice(
                project.song.snapshots.get(project.sound_named(known["SOUND"]).id, ())
            ).name
        case "CLIP":
            clips = list(project.timeline.clips())
            curves = [clip for clip in clips if clip.content.kind == "automation"]
            return rng.choice(curves if "point" in " ".join(command.name) else clips).name
        case "SEQUENCE":
            return rng.choice(project.timeline.sequences).name
        case "SETTING":
            setting = COMMANDS["reset", rng.choice(SCOPES)]
            return words.join(setting.name[1], *arguments(setting, project, rng))
        case "CHANNEL" if command.name[0] != "midi":
            return rng.choice(project.channels).name
        case "PATH" if command.name[0] == "loop":
            return "loop.mid"
        case "PITCH" if "step-note" in command.name:
            return rng.choice((60, 63, 67))
        case "METRE":
            return rng.choice(("3/4", "7/8", "5/16", "4/4"))
        case "BEAT" if command.name == ("metre", "remove"):
            return rng.choice(project.timeline.metres).beat
        case "SELECTION":
            return rng.choice(_SELECTIONS)
        case "PROPERTY":
            return rng.choice(("velocity", "length", "note", "slide", "value", "bars", "cutoff"))
        case "FACTOR":
            return rng.choice(("2", "1/2", "3/2"))
        case "LEVEL" | "FIRST" | "LAST" if command.name[0] == "selection":
            return rng.choice(("0.5", "2", "60", "on"))
        case "KEY":
            return rng.choice("ab")
        case "PORT":
            return rng.choice(("Keys", "Synth"))
        case "TARGET":
            return rng.choice(("undo", "project bpm", "strip * mute"))
        case "LEVEL" if command.name == ("control",):
            return rng.randrange(128)
        case "LEVEL":
            kind = scopes.find(project, ["point", said[0], "1"]).field("value").kind
            return kind.show(kind.at(rng.random()))
        case "PATH" | "OLD" if command.name[0] in ("clip", "layer", "sample"):
            return folders.data() / "clip.wav"
        case "FOLDER":
            return rng.choice((".", "gathered"))
        case "FILE":
            return folders.data() / "loop.mid"
        case "DRUMS":
            return rng.choice(("1", "2,3", "none"))
        case "STRIP":
            return rng.choice(project.strips).name
        case "SOUND":
            return rng.choice(list(project.sounds())).name
        case "PATTERN":
            return rng.choice(project.strip_named(known["STRIP"]).patterns).name
        case "PARAM":
            sound = project.sound_named(said[0])
            routed = [route.param for route in sound.routes]
            return rng.choice(
                list(sound.spec.params) if {"add", "knob"} & {*command.name} else routed
            )
        case "PRESET":
            found = library.presets(project.sound_named(said[0]).engine)[0]
            return rng.choice(found[-2:]).name
        case "SNAPSHOT":
            return rng.choice(sorted(snapshot.name for snapshot in library.snapshots()[0]))
        case "FIELD":
            return rng.choice(list(settings_of(project, [command.name[1], *said]).fields))
        case "VALUE":
            field = settings_of(project, [command.name[1], *said[:-1]]).field(said[-1])
            return field.kind.show(value_at(field.kind, rng.choice((0, 1, rng.random()))))
        case "NOTES":
            return ",".join(map(str, rng.sample(range(128), rng.randint(1, 4))))
        case "TRIGGERS":
            return "".join(rng.choices("x..", k=rng.choice((4, 16, 40))))
        case "PATH":
            return "sound.wav" if command.name[0] == "sound" else f"file{rng.randint(1, 3)}"
        case _ if kind in _WHOLE:
            return rng.randint(*_WHOLE[kind])
        case _ if kind in _FRACTIONS:
            return round(rng.random(), 2)
        case _ if "|" in kind:
            return rng.choice(kind.split("|"))
    lists = {"NAME": NAMES, "ENGINE": list(ENGINES), "CURVE": CURVES, "COMMAND": ["set", "undo"]}
    return rng.choice({**lists, "force": ["force"]}[kind])
