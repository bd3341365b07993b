"""The callback at the edges: the largest project, the highest rate, and a show of many days."""

import numpy as np
import pytest

from engine import load
from engine.model.errors import UserError
from engine.model.project import MAX_SOUNDS, MAX_STRIPS
from engine.realtime import slots
from engine.realtime.records import RecordKind
from engine.realtime.state import RING_REPORTS
from engine.scheduler.audio_core import AudioCore
from engine.scheduler.look_ahead import LookAhead
from engine.scheduler.mixer import Mixer
from tests import measure as m
from tests.looper.takes import sine
from tests.recorded import written
from tests.scheduler.live import Live
from tests.studio import RATE, STEP, Studio


@pytest.fixture(scope="module")
def tone(tmp_path_factory):
    return written(tmp_path_factory.mktemp("limits") / "tone.wav", sine(2) / 4)


@pytest.fixture(scope="module")
def largest(tone):
    """Every sound is stereo, and so takes two channels."""
    studio = Studio()
    for index in range(MAX_SOUNDS):
        studio.add(f"S{index}", "sampler", strip=f"Strip{index % MAX_STRIPS}")
        studio.do(f"set sound S{index} sample {tone}")
    return studio.project


def test_the_largest_project_plays_live_as_it_renders(largest):
    studio = Studio(largest)
    for index in range(MAX_SOUNDS):
        studio.do(f"steps S{index} {'.' * (index % 3)}x\nset sound S{index} volume 0.02")
    live = Live(studio.project, 256).play_to(STEP)
    start = live.scheduler.frame
    live.do("play").play_to(start + 5 * STEP)
    assert live.mixer.voice_count == MAX_SOUNDS
    assert m.peak(live.audio[start:][: 4 * STEP] - studio.take(bars=0.25).audio) < 1e-6
    assert live.scheduler.faults() == []


@pytest.mark.parametrize(("old", "new"), [("sampler", "kick"), ("juno", "sampler")])
def test_a_replaced_sound_fades_out_in_the_largest_project_as_in_any_other(largest, old, new):
    def fade(before):
        studio = Studio(largest)
        studio.do(f"{before}\nsteps S0 x\nset sound S0 engine {old}\nset step S0 1 length 8")
        return studio.take(f"@0.5 set sound S0 engine {new}", bars=0.25)

    crowded, roomy = fade(""), fade("sound remove S1\nsound remove S2")
    assert crowded.warnings == []
    after = slice(2 * STEP, 3 * STEP)
    assert m.peak(roomy.left[after]) > 0.01
    assert m.peak(crowded.left[after] - roomy.left[after]) < 1e-6


def test_a_sound_for_which_no_channel_is_left_is_reported(monkeypatch):
    monkeypatch.setattr(slots, "CHANNELS", 1)
    live = Live(Studio().add("A", "kick").add("B", "kick").project).play_to(STEP)
    assert "channel is taken" in " ".join(live.scheduler.faults())
    assert list(live.mixer.channel_map.channels) == ["a"]


def test_a_rate_that_the_delay_lines_have_no_room_for_is_refused():
    with pytest.raises(UserError, match="192000 Hz, not 384000"):
        AudioCore(384000)


def test_the_music_is_the_same_after_a_month():
    def played_from(frame):
        live = Live(load("demo:house"), 256)
        live.mixer = Mixer(RATE, frame)
        live.scheduler, live.frame = LookAhead(live.mixer, live.cue_queue), frame
        live.scheduler.advance(frame)
        live.session.publish()
        return live.do("metronome on\nplay").play_to(frame + 2 * RATE).audio

    early = played_from(0)
    assert m.peak(early) > 0.1
    assert m.peak(played_from(2**37 - RATE) - early) < 1e-4


def test_a_fault_that_finds_the_return_ring_full_is_reported_when_it_comes_again():
    live = Live(m.solo("kick", "x...x...").project).do("play").play_to(STEP)
    voices = live.mixer.core.state["voices"][0]
    for address in range(1, RING_REPORTS + 1):
        live.mixer.queue.put(RecordKind.ASK_BUFFER, 0, address)
    live.mixer.queue.publish()
    live.play_to(STEP + 1600, stalled=True)
    voices["state"][:, 0] = np.nan
    live.play_to(STEP + 1800, stalled=True).play_to(5 * STEP)
    assert live.mixer.voice_count == 1
    voices["state"][:, 0] = np.nan
    assert "ran out of control" in " ".join(live.play_to(6 * STEP).scheduler.faults())
