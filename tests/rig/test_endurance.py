"""Short forms of the long runs in benchmarks/, and a rig at rest."""

from benchmarks.kills import kill_often
from benchmarks.soak import soak
from engine.sequencer.events import Note
from tests.terminal import eventually


def test_after_a_kill_the_project_opens_with_all_that_was_saved(home):
    done = kill_often(home, 2)
    assert (len(done.lost_seconds), done.unopenable, done.unsaved_saves) == (2, 0, 0)
    assert done.edits > 2


def test_random_commands_cause_no_error_and_leave_nothing_open(home):
    done = soak(home, rounds=3, commands=40)
    assert done.faults == []
    assert done.accepted > done.commands / 2
    assert done.descriptors[-1] <= done.descriptors[0] + 2  # an autosave may be under way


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
