import signal
import subprocess

import pytest

from tests.services import STEPDECK, running
from tests.terminal import PATIENCE, eventually


@pytest.mark.parametrize("name", ["SIGHUP", "SIGQUIT"])
def test_a_signal_in_a_render_leaves_no_files(tmp_path, name):
    outputs = "-o", "stems/", "--stems", "--events", "events.jsonl"
    command = *STEPDECK, "render", "demo:house", "--bars", 900, *outputs
    number = getattr(signal, name)

    def not_ignored():
        signal.signal(number, signal.SIG_DFL)

    with running(command, cwd=tmp_path, stderr=subprocess.PIPE, preexec_fn=not_ignored) as render:
        eventually(lambda: sum(p.stat().st_size > 0 for p in tmp_path.rglob(".*.tmp")) == 2)
        render.send_signal(number)
        render.send_signal(number)
        assert render.wait(PATIENCE) != 0
        assert b"Traceback" not in render.stderr.read()
    assert list(tmp_path.iterdir()) == []
