import numpy as np
import pytest

from engine.realtime.state import MAX_VOICES
from engine.render import script
from engine.render.job import Render
from tests import measure as m
from tests.studio import RATE, STEP, Studio

PURE = {"chorus": "off", "cutoff": 150, "tracking": 1, "envelope": 0, "sustain": 1, "release": 20}
STEADY = {"juno": PURE, "neuro": {"detune": 0, "movement": 0, "cutoff": 60, "envelope": 0}}


def hats(choke):
    studio = Studio().add("Open", "hihat", "x", decay=3000, hold=300).add("Shut", "hihat", ".x")
    return studio, f"set sound Open choke 1\nset sound Shut choke {choke}\nset sound Shut volume 0"


def test_a_choked_open_hat_falls_silent_without_a_click():
    choked, ringing = (m.play(*hats(choke))[:, 0] for choke in (1, 2))
    assert m.rms(m.part(ringing, 0.135, 0.2)) > 0.05
    assert m.db(m.peak(m.part(choked, 0.135)) / m.peak(choked)) < -80
    assert m.peak((choked - ringing)[: STEP - 64]) < 1e-6
    spans = (x[STEP - 64 : STEP + 320].reshape(-1, 8) for x in (choked, ringing))
    fade = np.divide(*(np.linalg.norm(span, axis=1) for span in spans))
    assert m.peak(np.diff(fade)) < 0.08
    # A hat has no bass of its own, and a sudden cut would make some.
    assert m.db(m.peak(m.part(m.band(choked, 20, 500), 0.1)) / m.peak(choked)) < -60


def test_sounds_that_start_together_do_not_choke_each_other():
    studio, commands = hats(1)
    assert m.rms(m.part(m.play(studio, f"{commands}\nsteps Shut x"), 0.1)) > 0.02


def pitch_at(x, seconds):
    rising = np.flatnonzero((x[:-1] < 0) & (x[1:] >= 0))
    rising = (rising + x[rising] / (x[rising] - x[rising + 1])) / RATE
    keys = 69 + m.cents(1 / np.diff(rising), 440) / 100
    return np.interp(seconds, (rising[1:] + rising[:-1]) / 2, keys)


def slid(engine, first_length, **params):
    lines = ["set sound A glide 200", "set step A 5 pitches 69", "set step A 5 slide on"]
    lines += ["set step A 5 length 8", "set step A 5 velocity 1"]
    return m.note(engine, 57, 1, "\n".join(lines), held=first_length, **STEADY[engine] | params)


@pytest.mark.parametrize("engine", STEADY)
@pytest.mark.parametrize("first_length", [2, 5])
def test_a_slide_glides_evenly_in_the_glide_time(engine, first_length):
    keys = pitch_at(slid(engine, first_length), [0.2, 0.55, 0.6, 0.65, 0.75])
    assert keys == pytest.approx([57, 60, 63, 66, 69], abs=0.15)


@pytest.mark.parametrize("engine", STEADY)
def test_a_slide_from_a_held_note_has_no_new_attack_and_one_from_a_finished_note_has(engine):
    tied, apart = (slid(engine, length, attack=200) for length in (5, 2))
    level = m.rms(m.part(tied, 0.4, 0.5))
    assert m.rms(m.part(tied, 0.5, 0.55)) == pytest.approx(level, rel=0.1)
    assert m.rms(m.part(tied, 0.9)) == pytest.approx(level, rel=0.2)  # it outlives the first note
    assert m.click(tied, 0.4) < -60
    assert m.rms(m.part(apart, 0.5, 0.55)) < 0.25 * level


TONE = {"sweep": 0, "click": 0, "decay": 150}


def hits(commands, **params):
    """Three kicks, half a second apart."""
    x = m.play(m.solo("kick", "x...x...x", **TONE | params), commands, 1.5)
    return x[:, 0].reshape(3, -1)


def test_a_lock_changes_its_own_step_alone():
    locked = hits("set lock A 5 pitch 50\nset lock A 5 drive 1")
    assert m.peak(locked[1] - hits("", pitch=50, drive=1)[1]) < 1e-4
    assert m.peak(locked[::2] - hits("")[::2]) < 1e-4


def test_a_locked_parameter_ignores_the_fader_and_the_others_follow_it():
    locked = "set lock A 1 drive 0.5\nset param A decay 2000\n"
    still = hits(locked)[0]
    assert m.peak(hits(locked + "@0.1 set param A drive 1")[0] - still) == 0
    assert m.peak(hits(locked + "@0.1 set param A level -12")[0] - still) > 0.1


@pytest.mark.parametrize(("bipolar", "below"), [("on", -9), ("off", 0)])
def test_a_route_moves_its_parameter_by_mod_times_depth_times_half_the_range(bipolar, below):
    plain, up, down = hits(
        f"route add A level 0.5 {bipolar}\nset step A 5 mod 0.5\nset step A 9 mod -1"
    )
    assert m.db([m.peak(up), m.peak(down)] / m.peak(plain)) == pytest.approx([4.5, below], abs=0.01)


def running(studio, commands, bars, at_each_block):
    """Renders, and lets a test at the mixer after each block."""
    blocks = []
    job = Render(studio.project, RATE, 256, lambda frames: blocks.append(frames.copy()))
    mixer, render = job.renderer.mixer, job.renderer.mixer.render
    mixer.render = lambda *block: (render(*block), at_each_block(mixer))
    warnings = job.run(script.parse(commands), bars).warnings
    return np.concatenate(blocks).astype(float), warnings


def test_past_256_voices_the_oldest_is_stolen_without_a_click():
    studio, counts = Studio(), []
    dark = PURE | {"tracking": 0, "attack": 20, "level": -24}
    studio.add("Old", "juno", "x", **dark | {"level": 0})
    studio.do("set step Old 1 length 32\nset sound Old pan -1")
    for index in range(5):
        studio.add(f"S{index}", "juno", **dark).do(f"set sound S{index} pan 1")
        for step in range(2, 10):
            keys = ",".join(str(step * 8 + key) for key in range(8))
            studio.do(
                f"set step S{index} {step} pitches {keys}\nset step S{index} {step} length 32"
            )
    audio, warnings = running(studio, "", 0.6, lambda mixer: counts.append(mixer.voice_count))
    assert not warnings
    assert counts[-10] == MAX_VOICES
    old = audio[:, 0]
    assert m.rms(m.part(old, 0.8, 0.87)) > 0.005  # 241 voices
    assert m.peak(m.part(old, 1.1)) < 1e-4  # 281 were asked for at 0.875 s
    assert m.click(old, 0.1) < -60


def test_a_faulty_voice_silences_only_its_sound_until_it_is_edited_and_is_reported():
    studio = Studio().add("Bad", "kick", "x.x.x.x.x.x.x.x.").add("Good", "kick", "x...x...x...x...")
    studio.do("set sound Bad pan -1\nset sound Good pan 1\nset project volume 0.5")

    def poison(mixer):
        if mixer.frame == 1024:
            voices = mixer.core.state["voices"][0]
            voices["state"][:, np.argmax((voices["channel"] == 0) & (voices["serial"] > 0))] = (
                np.nan
            )

    audio, warnings = running(studio, "@3 set param Bad decay 300", 1, poison)
    assert warnings == ["Bad ran out of control and is silent until it is edited"]
    assert m.peak(audio[:, 1] - studio.take().audio[:, 1]) < 1e-6
    assert m.peak(m.part(audio[:, 0], 0.3, 1.49)) < 1e-4
    assert m.peak(m.part(audio[:, 0], 1.5)) > 0.1


@pytest.mark.parametrize("engine", ["kick", "snare", "bia-clone", "neuro"])
def test_a_synth_of_few_lanes_plays_a_crowd_in_groups_that_another_has_left(engine):
    crowd = ",".join(map(str, range(40, 56)))
    studio = Studio().add("Before", "juno", release=2, chorus="off")
    studio.do(f"set step Before 1 pitches {crowd}\nset sound Before volume 0")
    names = [f"S{number}" for number in range(10)]
    for name in names:
        studio.add(name, engine, "....x").do(f"set sound {name} volume 0.02")

    def only(*kept):
        mutes = (f"set sound {name} mute on" for name in ("Before", *names) if name not in kept)
        return studio.take("\n".join(mutes), bars=0.5).left

    together, apart = only("Before", *names), only(*names[:5]) + only(*names[5:])
    assert m.peak(apart) > 0.01
    assert m.peak(together - apart) < 1e-5
