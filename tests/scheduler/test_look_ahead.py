"""Running ahead of the callback: what stays the same, what overtakes, and what is late."""

from functools import cache

import numpy as np
import pytest

from engine import load
from engine.realtime.records import RecordKind
from engine.realtime.state import RING_RECORDS, RING_REPORTS
from engine.scheduler.look_ahead import Losses
from engine.sequencer import cues
from engine.sequencer.clock import BEAT
from engine.sequencer.events import Note
from engine.storage.work import Work
from tests import measure as m
from tests.looper.takes import noise, played, roughness, sine
from tests.recorded import written
from tests.scheduler.live import AHEAD, Live
from tests.studio import RATE, STEP, Studio

PURE = {"chorus": "off", "cutoff": 300, "tracking": 1, "envelope": 0, "sustain": 1, "release": 20}
SHAPES = [(16, 0), (64, AHEAD), (441, 100), (1024, RATE // 2)]  # blocks and look-aheads
STALL = RATE // 5


def pad(steps="x", length=64):
    studio = m.solo("juno", steps, **PURE)
    studio.do(f"set step A 1 length {length}")
    return studio


@cache
def rendered(demo):
    return Studio(load(f"demo:{demo}")).take("locate 28", bars=2).audio


@pytest.mark.parametrize(("block", "ahead"), SHAPES)
@pytest.mark.parametrize("demo", ["house", "song", "timeline"])
def test_live_output_equals_the_render(demo, block, ahead):
    expected = rendered(demo)[:-1000]  # a render stops the music at its end
    live = Live(load(f"demo:{demo}"), block, ahead).do("locate 28\nplay")
    assert m.peak(expected) > 0.1
    assert (live.play_to(len(expected) + 100).audio[: len(expected)] == expected).all()
    assert live.scheduler.losses() == Losses()


@pytest.mark.parametrize(("block", "ahead"), SHAPES[:3])
def test_live_recording_and_looping_equal_the_render(block, ahead):
    lines = "set project bpm 240\nchannel add L audio\nset channel L bars 1\nloop record"
    heard = noise(2)
    expected = played(lines, heard, bars=3).audio[:-1000]
    live = Live(Studio().project, block, ahead, heard).do(lines).play_to(len(expected) + 100)
    assert m.peak(expected[RATE:]) > 0.05
    assert (live.audio[: len(expected)] == expected).all()


@pytest.mark.parametrize(
    "line", ["set strip Strip volume 0", "set sound A mute on", "set strip Strip mute on", "panic"]
)
def test_a_fader_a_mute_or_panic_is_heard_in_the_next_block(line):
    untouched = Live(pad().project, ahead=RATE).do("play").play_to(RATE)
    live = Live(pad().project, ahead=RATE).do("play").play_to(STEP).do(line).play_to(RATE)
    first = np.flatnonzero(live.left != untouched.left)[0] + live.mixer.latency
    assert STEP <= first <= STEP + 64 + live.mixer.latency
    assert m.peak(live.left[RATE // 2 :]) < 1e-3 < m.peak(untouched.left[RATE // 2 :])


def test_a_played_note_starts_in_the_next_block_or_on_its_frame_and_lasts_as_in_a_render():
    expected = pad("").take("audition A", bars=0.4).left
    live = Live(pad("").project).play_to(6400).do("audition A").play_to(RATE)
    assert m.peak(expected) > 0.05
    assert m.onset(live.left) - 6400 == pytest.approx(m.onset(expected), abs=32)
    ends = [np.flatnonzero(abs(x) > 0.01)[-1] for x in (live.left[6400:], expected)]
    assert ends[0] == pytest.approx(ends[1], abs=200)
    live.scheduler.take_now([cues.Press("key", "a", 60, 1.0)], at=RATE + 77)
    assert live.events[-1][0] == RATE + 77


def test_a_step_edit_lands_after_the_look_ahead():
    live = Live(m.solo("kick").project, ahead=2 * STEP).do("play").play_to(STEP + 64)
    live.do("steps A xxxxxx").play_to(8 * STEP)
    assert [event.step for _, event in live.events if isinstance(event, Note)] == [5, 6]


def test_panic_also_stops_the_notes_that_were_on_their_way():
    live = Live(pad("x.x").project, ahead=4 * STEP).do("set step A 3 length 64\nplay")
    live.play_to(STEP).do("panic").play_to(8 * STEP)
    assert [event.step for _, event in live.events if isinstance(event, Note)] == [1, 3]
    assert live.mixer.voice_count == 0
    assert m.peak(live.left[2 * STEP :]) < 1e-3


def song_that_changes(line):
    """After a bar, a slice brings in a snapshot that was made with a line."""
    studio = pad()
    studio.do(f"sound snapshot A Before\n{line}\nsound snapshot A After")
    for name in ("Before", "After"):
        studio.do(f"slice add {name} 1\nslice cell {name} A {name}")
    studio.do("set project mode song\nlocate 0")
    return Live(studio.project).do("play").play_to(16 * STEP - AHEAD // 2)


def test_an_edit_is_not_undone_by_what_was_scheduled_before_it():
    live = song_that_changes("set sound A volume 0.5")
    live.do("set sound A volume 0").play_to(24 * STEP)
    assert m.peak(live.left[18 * STEP :]) < 1e-3 < m.peak(live.left[: 15 * STEP])


def test_a_played_note_waits_for_the_channel_that_a_slice_is_about_to_open():
    live = song_that_changes("set sound A engine neuro\nsteps A .")
    live.scheduler.take_now([cues.Press("key", "a", 60, 1.0)])
    assert live.play_to(20 * STEP).mixer.voice_count == 1
    live.scheduler.take_now([cues.Lift("key")])
    assert live.play_to(28 * STEP).mixer.voice_count == 0


def test_notes_on_their_way_to_a_removed_sound_reach_no_other(tmp_path):
    studio = m.solo("kick", ".xxx")
    live = Live(studio.project, ahead=4 * STEP).do("play").play_to(64)
    live.do("set sound A engine sampler\nsteps A .\nsound add Strip B juno").play_to(8 * STEP)
    assert not live.audio.any()


def test_held_cues_are_taken_on_their_bar_line():
    live = Live(m.solo("kick", "x").project, 441).do("set project bpm 133\nplay").play_to(STEP)
    with live.cue_queue.holding(4 * BEAT):
        live.do("locate 0")
    frames = [frame for frame, e in live.play_to(2 * RATE).events if isinstance(e, Note)]
    assert frames == [0, round(240 / 133 * RATE)]


def test_cues_that_miss_their_bar_line_while_they_are_gathered_wait_for_the_next():
    live = Live(m.solo("kick", "x").project, 441).do("play").play_to(15 * STEP)
    with live.cue_queue.holding(4 * BEAT):
        live.do("locate 0").play_to(17 * STEP)
    frames = [frame for frame, e in live.play_to(50 * STEP).events if isinstance(e, Note)]
    assert frames == [0, 32 * STEP]


def test_a_stereo_sound_has_both_sides_on_channels_that_have_only_just_been_closed(tmp_path):
    studio, path = Studio(), written(tmp_path / "a.wav", sine(0.2))
    for name in "ABC":
        studio.add(name, "sampler", "x", strip="Kit").do(f"set sound {name} sample {path}")
    live = Live(load("demo:house")).play_to(STEP)
    live.session.open(Work(studio.project))
    left, right = live.do("play").play_to(4 * STEP).audio.T
    assert m.peak(right) == pytest.approx(m.peak(left))
    assert m.peak(left) > 0.1


def test_after_a_stall_a_slightly_late_note_plays_and_an_older_one_is_dropped():
    def heard(late):
        live = Live(m.solo("kick", ".x..x", decay=60).project).do("play").play_to(64)
        live.play_to(STEP + late, stalled=True).play_to(6 * STEP)
        return live.left, live.scheduler.losses()

    (on_time, none), (slightly, some), (older, lost) = map(heard, (-640, 144, 1040))
    assert (none, some, lost) == (Losses(), Losses(late=1), Losses(late=1, dropped=1))
    assert m.onset(slightly) - m.onset(on_time) == 144
    assert m.onset(older) == m.onset(on_time) + 3 * STEP  # the grid has not moved


def test_a_late_release_still_ends_its_note():
    live = Live(pad(length=2).project).do("play").play_to(64).play_to(3 * STEP, stalled=True)
    assert live.mixer.voice_count == 1
    assert live.play_to(5 * STEP).mixer.voice_count == 0
    assert live.scheduler.losses() == Losses(late=1)


def test_a_late_clip_fades_in_at_the_place_that_it_should_have_reached(tmp_path):
    studio, wave = m.solo(), sine(2)
    studio.do(f"clip add C audio Strip {written(tmp_path / 'a.wav', wave)} 0.25 3")
    studio.do("set project mode timeline")
    expected = studio.take(bars=0.5).audio
    live = Live(studio.project).do("play").play_to(64).play_to(STALL, stalled=True).play_to(RATE)
    assert not live.audio[: STALL - 100].any()
    assert roughness(live.audio) < 1e-3
    assert (live.audio[STALL + 500 : RATE - 1000] == expected[STALL + 500 : RATE - 1000]).all()


@pytest.mark.parametrize("warp", ["stretch", "tape"])
def test_a_loop_plays_through_stalls_and_its_late_splices_make_no_click(warp):
    lines = (
        f"set project bpm 240\nchannel add L audio\nset channel L bars 1\nset channel L warp {warp}"
    )
    swelling = sine(2) * np.minimum(np.arange(2 * RATE) / 480, 1)[:, None]
    live = Live(Studio().project, heard=swelling).do(f"{lines}\nloop record").play_to(RATE + STALL)
    live.do("set project bpm 221")
    for _ in range(10):
        live.play_to(live.frame + STALL, stalled=True).play_to(live.frame + STALL // 4)
    looped = live.audio[RATE + 1000 : live.frame // 480 * 480 - 2000]
    assert live.scheduler.losses().late > 0
    assert roughness(looped) < 1e-3
    assert min(m.peak(part) for part in np.array_split(looped, 100)) > 0.1


@pytest.mark.parametrize("stall", [(2.5, 2.7), (2.9, 3.1)], ids=["within it", "over its end"])
def test_a_stall_changes_nothing_in_an_overdub(stall):
    def fourth_pass(stalled):
        live = Live(Studio().project, heard=noise(3))
        live.do("set project bpm 240\nchannel add L audio\nset channel L bars 1\nloop record")
        for seconds, line in (1.5, "loop record"), (2.3, "loop play"):
            live.play_to(seconds * RATE).session.catch_up()
            live.do(line)
        live.play_to(stall[0] * RATE).play_to(stall[1] * RATE, stalled=stalled)
        return live.play_to(5.1 * RATE).audio[4 * RATE : 5 * RATE]

    expected = fourth_pass(stalled=False)
    assert m.peak(expected) > 0.1
    assert (fourth_pass(stalled=True) == expected).all()


def test_records_that_find_a_ring_full_wait_their_turn_and_are_counted():
    live = Live(pad().project).do("play").play_to(640)
    for turn in range(RING_RECORDS + 10):
        live.scheduler.take_now([cues.Bend("a", 0, 1 + turn % 2)])
    live.scheduler.take_now([cues.Bend("a", 1, 12)])
    assert live.scheduler.losses().overflows == 11
    live.play_to(RATE)
    assert m.cents(m.frequency(live.left[RATE // 2 :]), m.hz_of(60)) == pytest.approx(0, abs=1)


def test_a_render_gets_through_more_records_than_a_ring_holds():
    studio = pad()
    flood = "\n".join(f"@1 bend A {0.1 + turn % 2 / 10}" for turn in range(RING_RECORDS + 10))
    takes = studio.take(f"{flood}\n@1 bend A 1", bars=0.5), studio.take("@1 bend A 1", bars=0.5)
    assert (takes[0].audio == takes[1].audio).all()


def test_reports_that_find_their_ring_full_are_counted():
    live = Live(pad().project)
    for address in range(1, RING_REPORTS + 4):
        live.mixer.queue.put(RecordKind.ASK_BUFFER, 0, address)
    live.mixer.queue.publish()
    assert live.play_to(64, stalled=True).scheduler.losses().unreported == 3


def test_a_channel_that_is_about_to_close_is_not_shut_under_its_next_sound(tmp_path):
    """The sampler's right side takes the place of a sound that a slice turns into a midi one."""
    studio = Studio().add("First", "kick").add("A", "midi")
    studio.do("sound snapshot A Out\nset sound A engine kick\nslice add One 1\nslice add Two 1")
    studio.do("slice cell Two A Out\nset project mode song")
    live = Live(studio.project, ahead=4 * STEP).do("play").play_to(14 * STEP)
    live.do("sound remove First\nsound add Strip B sampler")
    live.do(f"set sound B sample {written(tmp_path / 'a.wav', sine(0.2))}").play_to(20 * STEP)
    left, right = live.do("hit B").play_to(22 * STEP).audio.T
    assert m.peak(right) == pytest.approx(m.peak(left))
    assert m.peak(left) > 0.05


def play_waking_only_when_due(live, end):
    """With no look-ahead to spare. Returns the share of blocks for which the scheduler woke."""
    wakes, first = 0, live.frame
    while live.frame < end:
        if live.scheduler.next_instant < live.frame + live.block:
            live.scheduler.advance(live.frame + live.block)
            wakes += 1
        live.play_to(live.frame + 1, stalled=True)
    return wakes * live.block / (end - first)


@pytest.mark.parametrize("demo", ["house", "song", "timeline"])
def test_a_scheduler_that_sleeps_until_something_is_due_misses_nothing(demo):
    live, expected = Live(load(f"demo:{demo}")).do("locate 28\nplay"), rendered(demo)[:-1000]
    assert play_waking_only_when_due(live, len(expected) + 1024) < 0.1
    assert (live.audio[: len(expected)] == expected).all()
    assert live.scheduler.losses() == Losses()


def test_the_scheduler_wakes_for_a_loop_at_another_tempo():
    def looped(play):
        live = Live(Studio().project, ahead=0, heard=noise(3))
        live.do("channel add A audio\nloop record\nplay").play_to(RATE).do("loop play")
        live.play_to(3 * RATE).do("set project bpm 133")
        play(live, 6 * RATE)
        return live.audio[3 * RATE :]

    expected = looped(Live.play_to)
    assert m.peak(expected) > 0.05
    assert (looped(play_waking_only_when_due) == expected).all()
