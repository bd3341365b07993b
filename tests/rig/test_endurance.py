"""Short forms of the long runs in benchmarks/, a full disk, and a rig at rest."""

import subprocess
import sys

from benchmarks.kills import kill_often
from benchmarks.soak import soak
from engine.sequencer.events import Note
from tests.conftest import ROOT
from tests.namespaces import unshared
from tests.terminal import PATIENCE, eventually


def test_after_a_kill_the_project_opens_with_all_that_was_saved(home):
    done = kill_often(home, 2)
    assert (len(done.lost_seconds), done.unopenable, done.unsaved_saves) == (2, 0, 0)
    assert done.edits > 2


def test_random_commands_cause_no_error_and_leave_nothing_open(home):
    done = soak(home, rounds=3, commands=40)
    assert done.faults == []
    assert done.accepted > done.commands / 2
    assert done.descriptors[-1] <= done.descriptors[0] + 2  # an autosave may be under way


def test_a_full_disk_gives_messages_and_leaves_the_old_files_whole(home):
    (home / "disk").mkdir()
    command = *unshared("--mount"), sys.executable, "-m", "tests.rig.full_disk", home / "disk"
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=2 * PATIENCE)
    assert done.returncode == 0, done.stderr


def test_a_silent_rig_renders_nothing_but_keeps_time_and_wakes_at_once(start_rig):
    rig, blocks = start_rig("demo:house", block=441), []
    rig.engine.on_events = blocks.append

    def rests():
        count, frame = len(blocks), rig.run("status")["frame"]
        eventually(lambda: rig.run("status")["frame"] > frame + 9600)
        return len(blocks) == count

    eventually(rests)
    asked = rig.run("status")["frame"]
    rig.run("audition Kick")
    answered = rig.run("status")["frame"]
    notes = eventually(lambda: [f for each in blocks for f, e in each if isinstance(e, Note)])
    assert asked - 32 <= notes[0] <= answered
    eventually(lambda: rig.engine.play_state().peak[0] > -30)
