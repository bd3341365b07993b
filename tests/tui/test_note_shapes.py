"""The sound editor's pictures are rendered by a process of their own."""

import asyncio
import json
from types import SimpleNamespace

import pytest

from tests.looper.takes import sine
from tests.recorded import written
from tests.studio import Studio
from tui import note_shapes


@pytest.fixture(scope="module")
def worker():
    worker = note_shapes.ShapeWorker()
    yield worker
    worker.close()


@pytest.mark.parametrize(
    ("engine", "file"), [("juno", ""), ("midi", ""), ("sampler", "a.wav"), ("sampler", "gone.wav")]
)
def test_the_worker_gives_what_the_command_gives(worker, tmp_path, engine, file):
    studio = Studio().add("A", engine)
    studio.do("set project bpm 90")
    if file:
        studio.do(f"set sound A sample {written(tmp_path / file, sine(0.2))}")
        (tmp_path / "gone.wav").unlink(missing_ok=True)
    assert worker.shape(studio.project.sound_named("A"), 90) == studio.do("sound shape A 192")


def test_a_worker_that_has_ended_is_replaced_and_one_ends_with_its_parent(worker):
    kick = Studio().add("A", "kick").project.sound_named("A")
    shape = worker.shape(kick, 120)
    worker.child.kill()
    assert worker.shape(kick, 120) == shape
    worker.child.stdin.close()
    assert worker.child.wait(60) == 0
    worker.close()


@pytest.mark.parametrize("works", [True, False])
def test_the_rig_is_asked_only_if_no_worker_will_run(start_rig, monkeypatch, works):
    rig, editor, asked = start_rig("demo:house"), SimpleNamespace(), []
    render = rig.engine.render_sound
    monkeypatch.setattr(rig.engine, "render_sound", lambda *a: asked.append(a) or render(*a))
    if not works:
        monkeypatch.setattr(note_shapes, "_WORKER", note_shapes.ShapeWorker())
        monkeypatch.setattr(note_shapes, "_COMMAND", ["false"])
    with rig.attach() as client:
        client.run("status")
        asyncio.run(note_shapes.fetch(editor, client, "Kick"))
        assert bool(asked) != works
        assert json.loads(json.dumps(editor.shape)) == client.run("sound shape Kick 192")
