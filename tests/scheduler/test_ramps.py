"""Automation, as the callback ramps it."""

import numpy as np
import pytest

from engine.model.fields import fields_of
from engine.model.project import Project, Strip
from engine.model.sound import Distortion, Sound
from engine.model.targets import RAMPED
from engine.sequencer.events import Note, Ramp, SetMix
from tests import measure as m
from tests.recorded import written
from tests.scheduler.live import Live
from tests.studio import RATE, STEP

BEAT = 4 * STEP
LAG = 0.008 * RATE  # frames by which smoothing follows a ramp


@pytest.fixture
def level(tmp_path):
    """A timeline whose output is its strip's volume, which rises from 0 to 1 in four beats."""
    studio = m.solo()
    studio.do(
        f"clip add Level audio Strip {written(tmp_path / 'a.wav', np.full(9 * RATE, 0.5))} 0 8"
    )
    studio.do("clip add Up automation 'strip Strip volume' 0 4\npoint add Up 0 0\npoint add Up 4 1")
    studio.do("set strip Strip volume 0.25\nset project mode timeline")
    return studio


def test_a_ramp_is_straight_and_is_sent_once_with_no_new_project(level):
    take = level.take(bars=1.5)
    frames = np.arange(BEAT // 2, 4 * BEAT - 100)
    assert m.peak(4 * take.left[frames] - (frames - LAG) / (4 * BEAT)) < 3e-4
    assert 4 * take.left[5 * BEAT] == pytest.approx(0.25)  # the stored value is back
    assert (len(take.all(Ramp)), len(take.all(SetMix))) == (2, 1)


def test_a_ramp_follows_the_tempo_as_it_changes(level):
    left = 4 * level.take("@2 set project bpm 60", bars=1).left
    assert left[[BEAT, 2 * BEAT, 4 * BEAT]] == pytest.approx([0.25, 0.5, 0.75], abs=0.005)


def test_a_ramp_is_picked_up_after_a_locate_and_on_each_pass_of_a_loop(level):
    left = 4 * level.take("set project loop_start 1\nset project loop_end 3\nlocate 2").left
    assert left[[BEAT // 2, 3 * BEAT // 2, 5 * BEAT // 2]] == pytest.approx(
        [5 / 8, 3 / 8, 5 / 8], abs=0.005
    )


def test_an_edit_beneath_a_ramp_is_heard_once_that_ends(level):
    left = 4 * level.take("@1 set strip Strip volume 0.9", bars=1.5).left
    assert left[[2 * BEAT, 5 * BEAT]] == pytest.approx([0.5, 0.9], abs=0.005)


def test_a_ramp_runs_on_while_the_scheduler_is_stalled(level):
    live = Live(level.project).do("play").play_to(64).play_to(3 * BEAT, stalled=True)
    assert (live.audio == level.take().audio[: len(live.audio)]).all()


def test_tails_keep_the_value_that_a_ramp_had_at_a_stop():
    def tail(lines):
        studio = m.solo("juno", "x", release=5000, chorus="off")
        studio.do("clip add P pattern Strip 'Pattern 1' 0 4\nset project mode timeline\n" + lines)
        return m.rms(m.part(studio.take("@2 stop").left, 1.2))

    ramped = tail("clip add Up automation 'sound A volume' 0 4\npoint add Up 0 0\npoint add Up 4 1")
    assert ramped == pytest.approx(tail("set sound A volume 0.5"), rel=0.005)


def test_a_ramp_moves_with_its_sound_to_another_engine_and_goes_by_equal_ratios():
    studio = m.solo("juno", "x")
    studio.do("clip add C automation 'param A cutoff' 0 4\npoint add C 0 100\npoint add C 4 10000")
    live = Live(studio.project).do("set project mode timeline\nplay").play_to(BEAT)
    live.do("set sound A engine neuro").play_to(2 * BEAT + 32)
    owner, slot = live.mixer.channel_map.slot_of(
        live.session.project.timeline.main.clips[0].content.target
    )
    assert live.mixer.core.state["targets"]["owners"][owner]["value"][slot] == pytest.approx(
        1000, rel=0.01
    )


def test_a_mod_route_adds_to_the_automated_value():
    studio = m.solo("juno", "........x")
    studio.do(
        "route add A resonance 0.4\nset step A 9 mod 1\nclip add P pattern Strip 'Pattern 1' 0 4"
    )
    studio.do("clip add C automation 'param A resonance' 0 4\npoint add C 0 0\npoint add C 4 1")
    ((_, note),) = studio.take("set project mode timeline").all(Note)
    assert note.params == {"resonance": pytest.approx(0.7)}


def test_every_ramped_setting_is_a_number_that_is_never_off():
    owners = {"project": Project, "strip": Strip, "sound": Sound, "distortion": Distortion}
    for scope, names in RAMPED.items():
        kinds = [fields_of(owners[scope])[name].kind for name in names]
        assert not any(kind.whole or kind.none for kind in kinds)


def automated(target, start, end, engine="juno", lines=""):
    """A bar with two notes, over which a setting moves."""
    studio = m.solo(engine, "x.......x")
    studio.do(f"{lines}\nclip add P pattern Strip 'Pattern 1' 0 4\nset project mode timeline")
    studio.do(f"clip add C automation '{target}' 0 4\npoint add C 0 {start}\npoint add C 4 {end}")
    return studio


@pytest.mark.parametrize(
    ("target", "start", "end"),
    [
        ("param A pitch", 40, 80),
        ("param A cutoff", 200, 8000),
        ("route A cutoff depth", 0, 1),
        ("sound A glide", 10, 500),
        ("sound A duck_amount", 0, 1),
        ("param A chorus", "off", "II"),
        ("project octave", 3, 5),
    ],
)
def test_a_setting_that_python_reads_makes_a_new_project_only_when_needed(target, start, end):
    take = automated(target, start, end, lines="route add A cutoff").take()
    assert 1 <= len(take.all(SetMix)) <= 12  # steps would make 128


def test_a_routed_parameter_is_ramped_under_a_ringing_note():
    assert len(automated("param A cutoff", 200, 8000, lines="route add A cutoff").take().all(Ramp))


@pytest.mark.parametrize("note", ["set step A 1 ratchet 4", "@2.6 hit A", "@2.6 press A 60"])
def test_every_note_starts_with_the_value_of_its_moment(note):
    take, checked = automated("sound A duck_amount", 0, 1).take(note), 0
    for frame, event in take.events:
        if isinstance(event, SetMix):
            (heard,) = event.project.sounds()
        elif isinstance(event, Note):
            assert heard.duck_amount == pytest.approx(frame / (4 * BEAT), abs=1 / 128 + 1e-6)
            checked += 1
    assert checked > 2
