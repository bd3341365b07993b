"""What holds for every command in the registry, whatever its words."""

import json
from random import Random

import numpy as np
import pytest

from engine.commands import words
from engine.commands.completion import complete
from engine.commands.registry import COMMANDS
from engine.model.errors import UserError
from engine.render.job import Render
from engine.sequencer.events import Note, Release, Silence
from engine.storage import projects
from tests.commands import drawing
from tests.studio import Studio

ODD = (
    *("", " ", "nan", "inf", "-inf", "1e999", "-0", "1e-400", "9" * 5000, "٣", "²", "½", "1/0"),
    *(
        "-1",
        "0",
        "1.5",
        "1,5",
        "%",
        "k",
        "0x10",
        "none",
        "off",
        "on",
        "C-1",
        "B99",
        "Cb0",
        ",",
        ":",
    ),
    *("!", "0:0", "\0", "\x1b[2J", "\ud800", "\udc80", "a\nb", "İ", "\u202e", "x" * 300, "{0}"),
    *(".", "no/such/folder", "~nobody-at-all", "demo:", "demo:../x", "S0", "Strip0", "level"),
)
_SET_LIST = "setlist clear\nsetlist add demo:house demo:song demo:timeline"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def attempt(session, line):
    """Whether a line was accepted. A refusal must be one plain line, and must change nothing."""
    before = session.project
    try:
        json.dumps(session.run(line), allow_nan=False)
    except UserError as error:
        refusal = str(error)
    else:
        return True
    assert refusal.isprintable(), line
    assert len(refusal) < 2000, line
    assert session.project is before, line
    return False


def test_every_command_has_help_and_accepts_some_words(start_rig):
    studio, rng = drawing.furnished(), Random(0)
    rig = start_rig()
    start = studio.project
    studio.do("save file1\nset project bpm 99")
    for name, command in sorted(COMMANDS.items(), key=lambda item: "remove" in item[0]):
        assert studio.do(f"help {' '.join(name)}")[command.usages()[0]].endswith(".")
        if name[0] == "quit":
            continue
        studio.session.commit(start.but(bpm=60.0))
        studio.session.commit(start)
        studio.do("set project swing 60\nundo")
        studio.do("midi map cc 1 project bpm\nmidi route 1 S0\nmidi output add Synth")
        studio.do(_SET_LIST)
        tries = (words.join(*name, *drawing.arguments(command, start, rng)) for _ in range(200))
        if not any(attempt(studio.session, line) for line in tries):
            line = words.join(*name, *drawing.arguments(command, start, rng))
            with pytest.raises(UserError, match="only a running rig"):
                studio.session.run(line)
            for each in (*_SET_LIST.split("\n"), "setlist go 2", line):
                rig.run(each)


def test_no_words_make_a_command_raise_anything_but_a_user_error():
    studio, rng = drawing.furnished(), Random(1)
    start = studio.project
    studio.do("play")
    for command in COMMANDS.values():
        for place in range(len(command.arguments) + 5 * bool(command.forms)):
            for odd in rng.sample(ODD, 6) if command.topic.endswith("settings") else ODD:
                said = drawing.arguments(command, start, rng)
                said[place : place + 1] = [odd]
                attempt(studio.session, words.join(*command.name, *said))
                studio.session.commit(start)
                studio.session.machine.settled_sequencer()


def test_no_line_trips_the_parser_or_completion():
    studio, rng = drawing.furnished(), Random(2)
    vocabulary = sorted({word for name in COMMANDS for word in name} - {"export"})
    for _ in range(1500):
        start = rng.choice(list(COMMANDS))[: rng.randint(0, 3)]
        rest = rng.choices([*ODD, *vocabulary, "'", '"', "\\", "#"], k=rng.randint(0, 4))
        line = " ".join((*start, *rest))
        complete(studio.project, line)
        attempt(studio.session, line)


@pytest.mark.parametrize("seed", range(10))
def test_any_run_of_commands_saves_loads_renders_and_undoes(seed, tmp_path, home):
    rng, furnished = Random(seed), drawing.furnished()
    start = furnished.project
    library = {path: path.read_bytes() for path in home.rglob("*.*")}
    blocks, events = [], []
    job = Render(start, 48000, 256, blocks.append)
    job.renderer.listener = events.extend
    session, block = job.session, np.zeros((1500, 2), np.float32)
    session.clipboard = furnished.session.clipboard
    session.run("play")
    accepted = 0
    while accepted < 120:
        session.catch_up()
        line = drawing.line(session.project, rng, without=("open", "new", "get"))
        accepted += attempt(session, line)
        job.renderer.fill(block)
        assert abs(block).max() <= 1, line  # false for NaN too
    session.run("stop")
    job.renderer.fill(block)
    assert job.renderer.faults() == []
    held = {e.serial for _, e in events if isinstance(e, Note) and e.sound.spec.melodic}
    if not any(isinstance(e, Silence) for _, e in events):  # a panic ends notes its own way
        assert held <= {e.serial for _, e in events if isinstance(e, Release)}

    session.catch_up()  # the stop may have closed a take
    end = session.project
    projects.save(end, tmp_path / "end")
    assert projects.load(tmp_path / "end") == end
    take = Studio(end).take(bars=0.25)
    assert np.isfinite(take.audio).all()
    assert take.warnings == []

    undone = 0
    while attempt(session, "undo"):
        undone += 1
    assert session.project == start
    assert {path: path.read_bytes() for path in home.rglob("*.*")} == library
    for _ in range(undone):
        session.run("redo")
    assert session.project == end
