from random import Random

import numpy as np
import pytest
from scipy import signal

from engine.model.engines import SYNTHS
from engine.model.kinds import Choice
from tests import measure as m
from tests.studio import RATE, STEP, Studio

every_engine = pytest.mark.parametrize("engine", SYNTHS)
MELODIC = [name for name in SYNTHS if SYNTHS[name].melodic]
LEAD = 100  # frames
RATES = (8000, 44100, 192000)
LONG_TIMES = ("attack", "hold", "decay", "noise_decay", "release")


def drawn(engine, position):
    return {name: param.kind.at(position()) for name, param in SYNTHS[engine].params.items()}


def settings(engine, seed, count):
    """All faders down, all up, and then by turns random ends and random places."""
    rng = Random(f"{engine} {seed}")
    yield drawn(engine, lambda: 0)
    yield drawn(engine, lambda: 1)
    for index in range(count - 2):
        yield drawn(engine, rng.random if index % 2 else lambda: rng.choice((0, 1)))


def with_locks(studio, step, params):
    for name, value in params.items():
        studio.do(f"set lock A {step} {name} {value}")


@every_engine
@pytest.mark.parametrize("rate", RATES)
def test_every_note_at_any_setting_is_finite_and_bounded(engine, rate):
    studio = m.solo(engine, "x" * 16)
    for step, params in enumerate(settings(engine, rate, 16), 1):
        keys = range(step - 1, 128, 16)
        studio.do(f"set step A {step} pitches {','.join(map(str, keys))}")
        with_locks(studio, step, {**params, "level": -12})
    audio = m.play(studio, seconds=2, rate=rate)  # refuses a report from the fault guard
    assert np.isfinite(audio).all()
    assert 0.01 < m.peak(audio) < 7


@every_engine
@pytest.mark.parametrize("rate", RATES)
def test_any_note_leaves_no_dc_and_ends_in_silence(engine, rate):
    rng = Random(rate)
    for params in settings(engine, rate, 4):
        if rate > RATE:  # the longest tails would take too long to render here
            times = [name for name in LONG_TIMES if name in params]
            params |= {name: min(params[name], 300) for name in times}
        longest = max(params.get(name, 0) for name in ("decay", "noise_decay", "release"))
        seconds = 1.4 + 1.8 * longest / 1000
        x = m.note(engine, rng.randrange(128), seconds, held=2, rate=rate, **params)
        assert abs(x.mean()) < 1e-4 * m.peak(x) + 1e-9, params
        assert not m.part(x, seconds - 0.05, rate=rate).any(), params


@pytest.mark.parametrize("engine", MELODIC)
def test_a_held_note_carries_no_dc(engine):
    for params in settings(engine, 0, 6):
        x = m.part(m.note(engine, 45, 1.3, **params), 0.3)
        assert m.spectrum(x)[1][0] / 2 < 1e-3 * m.peak(x) + 1e-9, params


# What leaves an engine with a steady tone at its note.
PLAIN = {
    "kick": {"sweep": 0, "hold": 300, "decay": 3000},
    "snare": {"sweep": 0, "snappy": 0, "decay": 1000},
    "hihat": {"metal": 1, "tone": 1000, "hold": 300, "decay": 4000},
    "bia-clone": {"decay": 4000},
    "juno": {"chorus": "off"},
    "neuro": {"detune": 0, "movement": 0},
}


@every_engine
@pytest.mark.parametrize("key", [48, 55, 67])
def test_a_note_sounds_at_its_pitch_whether_the_step_or_the_sound_names_it(engine, key):
    hz = m.hz_of(key)
    for x in (m.note(engine, key, **PLAIN[engine]), m.note(engine, pitch=key, **PLAIN[engine])):
        assert abs(m.cents(m.frequency(m.part(x, 0.05), hz / 1.3, hz * 1.3), hz)) < 1


# Some parameters act only through another.
AWAKE = {"juno": {"pulse": 0.5, "pwm": 0.3}}


@every_engine
def test_every_parameter_changes_the_sound(engine):
    def heard(**params):
        return m.note(engine, seconds=0.5, held=2, **AWAKE.get(engine, {}) | params)

    for name, param in SYNTHS[engine].params.items():
        kind = param.kind
        values = kind.options if isinstance(kind, Choice) else map(kind.at, (0.1, 0.5, 0.9))
        takes = [heard(**{name: value}) for value in values]
        for index, take in enumerate(takes):
            assert m.rms(take - takes[index - 1]) > 0.02 * m.rms(take), name


@every_engine
def test_velocity_and_level_scale_the_sound(engine):
    full = m.note(engine, seconds=0.2)
    assert m.peak(m.note(engine, None, 0.2, "set step A 1 velocity 0.5") - full / 2) < 1e-5
    assert m.peak(m.note(engine, seconds=0.2, level=-20) - full / 10) < 1e-5


@every_engine
@pytest.mark.parametrize("rate", [44100, 96000, 192000])
def test_loudness_does_not_depend_on_the_rate(engine, rate):
    def level(rate):
        x = m.play(m.solo(engine, "xxxxxxxx"), rate=rate)[:, 0]
        return m.db(np.linalg.norm(np.fft.rfft(x)[:20000]) / rate)  # what can be heard

    assert level(rate) == pytest.approx(level(RATE), abs=1)


SHAPERS = {
    "dry": "",
    "saturated": "set strip Strip saturation 0.3",
    "distorted": "distortion add A soft\ndistortion add A tube",
}
every_shaper = pytest.mark.parametrize("shaper", SHAPERS)


def round_the_event(engine, commands=""):
    """Notes at various places within a tick, each from `LEAD` frames before its event."""
    for rests in range(1, 5):
        studio = m.solo(engine, "." * rests + "x", level=-20)
        take = studio.take(f"set project bpm 133\n{commands}", bars=0.375)
        yield take.left[take.of("A")[0] - LEAD :][:STEP]


@every_engine
def test_silence_ends_within_a_frame_of_a_note(engine):
    for x in round_the_event(engine):
        assert abs(np.flatnonzero(x)[0] - LEAD) <= 1


@pytest.mark.parametrize("engine", [name for name in SYNTHS if name not in MELODIC])
def test_a_drum_is_within_40_db_of_its_peak_within_a_frame(engine):
    for x in round_the_event(engine):
        assert abs(m.onset(x, below=40) - LEAD) <= 1


@every_engine
@pytest.mark.parametrize("shaper", ["saturated", "distorted"])
def test_a_shaper_keeps_a_note_within_a_frame(engine, shaper):
    takes = round_the_event(engine), round_the_event(engine, SHAPERS[shaper])
    for dry, wet in zip(*takes, strict=True):
        match = signal.correlate(np.diff(wet), np.diff(dry))
        assert abs(np.argmax(match) - len(match) // 2) <= 1
        assert m.onset(wet, below=30) >= LEAD - 1  # its linear-phase filters ring a little ahead


@pytest.mark.parametrize("engine", MELODIC)
@every_shaper
def test_a_note_that_fades_in_lags_by_less_than_a_frame(engine, shaper):
    """No threshold can time an attack. At four times the rate, a lag is a quarter as long."""
    plain, fine = (
        m.note(engine, 60, 0.05, SHAPERS[shaper], rate=rate, level=-12) for rate in (RATE, 4 * RATE)
    )
    match = signal.correlate(signal.resample_poly(plain, 4, 1), fine)
    assert abs(np.argmax(match) - (len(fine) - 1)) / 3 < 1


def test_a_default_kit_makes_a_balanced_beat_that_the_limiter_hardly_touches():
    rows = {"kick": "x...x...x...x...", "snare": "....x.......x...", "hihat": "x.x.x.x.x.x.x.x."}
    kit, hit = Studio(), {}
    for engine, steps in rows.items():
        kit.add(engine, engine, steps)
        hit[engine] = m.loudness(Studio().add(engine, engine, steps).take().audio)
    assert -5 < hit["snare"] - hit["kick"] < -2
    assert -13 < hit["hihat"] - hit["kick"] < -8
    unlimited, limited = m.play(kit, seconds=8) / 2, kit.take(bars=4).audio
    assert -9 < m.db(m.peak(unlimited)) < -4
    assert m.db(m.rms(limited) / m.rms(unlimited)) > -0.5
