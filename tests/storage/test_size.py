"""No edit that is accepted makes a project too large to save."""

import re
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest

from engine.model.errors import UserError
from engine.storage import projects
from engine.storage.format import size, writer
from engine.storage.midi import writing
from tests.commands import drawing
from tests.studio import Studio


def file_size(project):
    data = writer.document(project)
    return len(data) - len(re.findall(rb"\{\n *\}", data))


@pytest.fixture
def limit(monkeypatch, tmp_path):
    """A thousandth of the real one."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(size, "_UNMEASURED", size._UNMEASURED // 1000)
    for module in (size, projects):
        monkeypatch.setattr(module, "MAX_SIZE", 64_000)
    return 64_000


def test_the_size_follows_any_run_of_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    studio, rng = drawing.furnished(), Random(0)
    assert size.of(studio.project) == file_size(studio.project)
    total, sizes = size.of(studio.project), set()
    for _ in range(600):
        before, line = studio.project, drawing.line(studio.project, rng, ("get", "new", "export"))
        with suppress(UserError):
            studio.do(line)
        if studio.project is not before:
            total += size.growth(before, studio.project)
            assert total == file_size(studio.project), line
            sizes.add(total)
    assert len(sizes) > 100


@pytest.mark.parametrize(
    "line", ["import many.mid", "pattern add Strip P{}", "slice capture S{} 1"]
)
def test_growth_is_refused_at_the_limit_and_the_project_still_saves(studio, limit, line):
    notes = [writing.ExportNote(beat / 3.1, 0.2, 36 + beat % 40, 1) for beat in range(200)]
    writing.write(Path("many.mid"), [writing.ExportTrack("Many", notes)], {0: 100}, {}, 64)
    studio.add("S", "kick", "x" * 128)

    def grow():
        for number in range(999):
            studio.do(f"set param S decay {100 + number}\n{line.format(number)}")

    with pytest.raises(UserError, match="would be larger than the limit"):
        grow()
    assert limit / 2 < file_size(studio.project) <= limit
    studio.do("save song\nsnapshot save Take")
    assert projects.load("song") == studio.project


def test_a_take_is_refused_before_it_is_played_if_it_might_not_fit(studio, limit):
    studio.add("S", "juno").do("channel add Keys midi")
    with pytest.raises(UserError, match="would be larger than the limit"):
        studio.do("loop record")


def test_a_project_that_is_over_the_limit_when_indented_saves_and_can_shrink(studio, limit):
    studio.add("S", "kick", "x" * 128)
    strip = studio.project.strips[0]
    copies = (strip.current.but(id=f"p{n}", name=f"P {n}") for n in range(13))
    large = studio.project.with_strip(strip.but(patterns=(strip.current, *copies)))
    assert file_size(large) > limit
    studio = Studio(large)
    studio.do("pattern remove Strip 'P 1'\nsave song")
    assert projects.load("song") == studio.project


def test_line_breaks_are_dropped_across_the_pieces_and_not_within_text(monkeypatch):
    project = projects.load("demo:song")
    data = writer.document(project, {"name": "a\n  b"})
    for piece in (7, 1 << 16):
        monkeypatch.setattr(writer, "_PIECE", piece)
        assert writer.on_one_line(data) == re.sub(rb"\n *", b"", data) + b"\n"
    assert projects.decode(writer.on_one_line(data)) == (project, {"name": "a\n  b"})
