import numpy as np
import pytest

from tests import measure as m
from tests.studio import RATE, Studio

LIVE_EDITS = """
@0.3 set param Kick decay 700
@0.77 set strip Chords filter 0.2
@1.01 set strip Drums saturation 0.5
@1.5 distortion add Bass fold
@2 set sound Hat mute on
@2.2 set project bpm 133
@2.6 set sound Hat mute off
@3.1 pattern switch Drums Lift
@3.33 set strip Bass low 6
@4.4 set sound Perc engine neuro
@4.9 set project reverb_size 0.2
@5.2 sound remove Clap
@5.5 hit Stab 60,64 0.9
@6.1 panic
@6.5 strip add New
@6.6 sound add New Extra snare
@6.7 steps Extra xxxxxxxxxxxxxxxx
@7 metronome on
"""


def test_the_block_size_does_not_change_the_audio():
    studio = Studio()
    studio.do("open demo:house")
    first, *others = (studio.take(LIVE_EDITS, bars=2, block=n).audio for n in (64, 104, 256, 1024))
    assert m.rms(first) > 0.03
    for other in others:
        assert m.peak(other - first) < 1e-4


def test_panic_silences_notes_and_tails_and_the_music_goes_on():
    studio = m.solo("juno", "x" + "." * 11 + "x", release=12000)
    x = m.play(studio, "set sound A reverb 1\nset sound A delay 1\n@1 panic", 2)
    assert m.rms(m.part(x, 0.4, 0.5)) > 0.02
    assert m.db(m.peak(m.part(x, 0.51, 0.7)) / m.peak(x)) < -30  # the DC blocker settles
    assert m.peak(m.part(x, 0.8, 1.49)) < 1e-5
    assert m.rms(m.part(x, 1.5)) > 0.02


def test_the_metronome_clicks_on_each_beat_and_higher_on_the_first():
    beats = Studio().take("metronome on", bars=2).left.reshape(8, -1)
    assert [m.onset(beat) for beat in beats] == [1] * 8  # a sine's first frame is 0
    pitches = [np.argmax(abs(np.fft.rfft(beat, RATE))) for beat in beats]
    assert pitches == pytest.approx([1568, 1047, 1047, 1047] * 2, abs=2)
    assert m.peak(beats[:, RATE // 10 :]) < 1e-5


def test_an_empty_project_is_digital_silence():
    assert not Studio().take().audio.any()
