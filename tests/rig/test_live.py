"""The rig in real time. The tests wait for things to happen, and assert on what, not when."""

from tests.terminal import eventually


def test_status_reflects_a_command_at_once(start_rig):
    rig = start_rig()
    assert {"playing", "beat", "frame", "bpm", "audio", "load", "xruns", "pid"} <= set(
        rig.run("status")
    )
    rig.run("locate 8")
    assert (rig.run("status")["beat"], rig.run("status")["playing"]) == (8, False)
    rig.run("play")
    eventually(lambda: rig.run("status")["beat"] > 8)
    rig.run("stop")
    assert rig.run("status")["beat"] == 0


def test_a_switch_is_queued_while_playing_and_lands_on_a_bar_line(start_rig):
    rig = start_rig("demo:house")
    for line in ("set project bpm 40", "locate 0.25", "play", "pattern switch Drums Lift"):
        rig.run(line)
    status = rig.run("status")
    assert (status["patterns"]["Drums"], status["queued"]) == ("Main", {"Drums": "Lift"})
    rig.run("set project bpm 300")
    eventually(lambda: rig.run("status")["patterns"]["Drums"] == "Lift")
    assert rig.engine.play_state().strips["drums"].origin == 4 * 100_800


def test_the_project_follows_a_filter_that_springs_back(start_rig):
    rig = start_rig("demo:house")
    for line in ("set project bpm 300", "set strip Drums filter 0.1", "play"):
        rig.run(line)
    eventually(lambda: rig.session.project.strips[0].filter == 0.5)


def test_opening_a_project_does_not_stop_the_music(start_rig):
    rig = start_rig()
    rig.run("locate 64")
    rig.run("play")
    rig.run("open demo:house")
    status = rig.run("status")
    assert status["playing"]
    assert status["beat"] >= 64
    eventually(lambda: rig.engine.play_state().peak[0] > -30)


def test_a_silent_rig_has_nothing_new_to_say(start_rig):
    rig = start_rig("demo:house")
    rig.run("audition Kick")
    eventually(lambda: rig.engine.play_state().peak[0] > -30)
    eventually(lambda: rig.engine.play_state().load == 0 and rig.engine.play_state().peak[0] == -60)
    pulse, frame = rig.engine.play_state(), rig.run("status")["frame"]
    eventually(lambda: rig.run("status")["frame"] > frame + 4800)
    assert rig.engine.play_state() == pulse
