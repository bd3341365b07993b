import json
from random import Random

from engine.storage import projects
from engine.storage.format import writer
from tests.studio import Studio

EDITS = (
    *("toggle step Kick 3 active", "nudge param Kick decay 3", "set project bpm 99", "undo"),
    *("strip add Extra{n}", "sound add Drums S{n} juno", "slice capture S{n} 1", "undo"),
    *("clip add C{n} automation 'project bpm' {n} 1", "slice add E{n} 2"),
)


def test_a_writer_that_remembers_writes_what_a_new_one_does():
    studio, rng, again = Studio(projects.load("demo:house")), Random(1), writer.ProjectWriter()
    studio.do("set project bpm 100")
    for n in range(60):
        studio.do(f"set project seed {n + 1}\n" + rng.choice(EDITS).format(n=n))
        written = again.document(studio.project, {"n": n})
        assert written == writer.document(studio.project, {"n": n})
    assert len(json.loads(written)["strips"]) > 5


def test_it_writes_only_the_lines_that_an_edit_changed(monkeypatch):
    studio, again, lines = Studio(projects.load("demo:house")), writer.ProjectWriter(), []
    again.document(studio.project)
    studio.do("set step Kick 1 velocity 0.123")
    line = writer.line
    monkeypatch.setattr(writer, "line", lambda part: lines.append(line(part)) or lines[-1])
    again.document(studio.project)
    assert lines == ['{"active": true, "velocity": 0.123}']
