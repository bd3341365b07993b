"""Engines and step sources are reached through their interfaces, never by testing for a name."""

import ast
import re
from pathlib import Path

import pytest

from engine.model.engines import ENGINES
from engine.model.step_sources import STEP_SOURCES
from tui.views.step_sources import SOURCE_VIEWS

ROOT = Path(__file__).parent.parent
NAMES = {*ENGINES, *STEP_SOURCES}
CONSTANTS = {name.upper().replace("-", "_"): name for name in NAMES}
ALSO_OTHER_THINGS = {"midi"}  # a kind of looper channel, and a scope of settings


def names_tested(source):
    """The engines and step sources that some code compares a value with."""
    tree = ast.parse(source)
    constants = {
        alias.asname or alias.name: CONSTANTS[alias.name]
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and re.search("engines|step_sources", node.module or "")
        for alias in node.names
        if alias.name in CONSTANTS
    }
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare):
            parts = [node.left, *node.comparators]
        elif isinstance(node, ast.Match):
            parts = [node.subject, *(case.pattern for case in node.cases)]
        else:
            continue
        text = " ".join(map(ast.unparse, parts))
        words = set() if "scope" in text else NAMES
        if not re.search("engine|spec", text):
            words = words - ALSO_OTHER_THINGS
        for leaf in (leaf for part in parts for leaf in ast.walk(part)):
            if isinstance(leaf, ast.Constant) and leaf.value in words:
                found.add(leaf.value)
            elif isinstance(leaf, ast.Name) and leaf.id in constants:
                found.add(constants[leaf.id])
    return found


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("sound.sequencer == 'turing'", "turing"),
        ("sound.engine in ('juno', other)", "juno"),
        ("sound.engine != 'midi'", "midi"),
        ("from engine.model.engines import SAMPLER\nsound.spec is SAMPLER", "sampler"),
        ("from engine.model.engines.midi import MIDI as M\nkey[1] == M.name", "midi"),
        ("match sound.engine:\n    case 'kick': pass", "kick"),
    ],
)
def test_a_test_for_a_name_is_recognised(source, name):
    assert names_tested(source) == {name}


def test_only_its_own_files_test_for_an_engine_or_a_step_source():
    strays = [
        f"{path.relative_to(ROOT)} tests for {name}"
        for package in ("engine", "tui")
        for path in (ROOT / package).rglob("*.py")
        for name in names_tested(path.read_text())
        if name.replace("-", "_") not in path.stem
    ]
    assert not strays


def test_the_app_can_show_every_step_source():
    assert list(SOURCE_VIEWS) == list(STEP_SOURCES)
