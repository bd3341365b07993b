"""An app that fails gives the terminal back, shows no traceback, and logs one."""

import os
import select
import sys
import termios

import pytest

from engine.storage import folders
from tests.services import running
from tests.terminal import eventually

APP = """
import sys
from engine.protocol.client import connect
from tui.app import StepdeckApp
from tui.dialogs.dialog import Dialog
from tui.terminal.driver import Terminal, driver_with

def fault(*_):
    raise ZeroDivisionError("on purpose")

async def late_fault(*_):
    fault()

{sabotage}
app = StepdeckApp(connect(watch=True), rig="default")
app.driver_class = driver_with(sys.exit)
app.run()
print(repr(app.failure), app.return_code, app.failure_log)
"""
SABOTAGE = {
    "an action": "StepdeckApp.act = fault",
    "a dialog": "Dialog.parts = fault",
    "background work": "StepdeckApp.act = lambda app, _: app.run_worker(late_fault()).wait()",
    "the input thread": "Terminal._read = fault",
    "shutting down": "StepdeckApp.open_dialog = lambda app, _: app.action_quit()\n"
    "StepdeckApp._close_all = fault",
}
RESTORED = ("\x1b[<u", "\x1b[?1049l", "\x1b[?25h", "\x1b[?1000l", "\x1b[?2004l", "\x1b[?7h")


@pytest.mark.parametrize("place", SABOTAGE)
def test_a_fault_ends_the_app_cleanly(start_rig, place):
    rig = start_rig()
    ours, theirs = os.openpty()
    before, written = termios.tcgetattr(theirs), bytearray()

    def text():
        while select.select([ours], [], [], 0)[0]:
            written.extend(os.read(ours, 1 << 16))
        return written.decode(errors="replace")

    command = sys.executable, "-c", APP.format(sabotage=SABOTAGE[place])
    with running(command, stdin=theirs, stdout=theirs, stderr=theirs) as app:
        eventually(lambda: "Help" in text(), text)
        os.write(ours, b"C")
        eventually(lambda: text() and app.poll() is not None, text)
    log = folders.rig("default") / "log"
    assert text().endswith(f"ZeroDivisionError('on purpose') 1 {log}\r\n")
    assert "Traceback" not in text()
    assert all(code in text().rpartition("Help")[2] for code in RESTORED)
    assert termios.tcgetattr(theirs) == before
    assert "in fault" in log.read_text()
    assert rig.run("status")
    os.close(ours)
    os.close(theirs)
