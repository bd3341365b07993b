import numpy as np
import pytest

from engine.model.engines import SAMPLER
from tests import measure as m
from tests.recorded import sampler, written
from tests.studio import RATE, STEP
from tests.synths.test_every_engine import RATES

NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, (RATE // 4, 2))
FADES = 100  # frames at an edge, where a note that cuts into its file fades


@pytest.fixture
def play(tmp_path):
    """Stereo audio of one note of some frames, held for some steps."""

    def play(frames, commands="", *, key=60, held=64, seconds=0.5, own=RATE, rate=RATE, **params):
        studio = sampler(written(tmp_path / "a.wav", frames, own), **params)
        studio.do(f"set step A 1 pitches {key}\nset step A 1 length {held}")
        return m.play(studio, commands, seconds, rate=rate)

    return play


def unchanged(x):
    """As a channel passes it on: its blocker of DC turns the phase of the bass."""
    return np.column_stack([m.through(side)[: len(side), 0] for side in x.T])


def stray(x, *partials):
    """The strongest of all that is audible and not near some frequencies, in dB against 0.5."""
    hz, amplitudes = m.spectrum(x)
    apart = np.all([abs(hz - partial) > 10 * hz[1] for partial in (0, *partials)], axis=0)
    return m.db(amplitudes[apart & (hz < 20000)].max() / 0.5)


def test_at_its_root_a_file_plays_as_it_is_on_both_sides(play):
    audio = play(NOISE)
    assert m.peak((audio[: len(NOISE)] - unchanged(NOISE))[:-FADES]) < 1e-4
    assert m.peak(m.part(audio, 0.4)) < 1e-4


def test_a_mono_file_plays_on_both_sides_and_pans(play):
    tone = m.sine(1000, 0.3)
    centre, left = play(tone), play(tone, "set sound A pan -1")
    assert m.peak(centre[:, 0] - centre[:, 1]) < 1e-6
    assert m.rms(left[:, 0]) == pytest.approx(m.rms(centre[:, 0]) * 2**0.5, rel=0.02)
    assert m.peak(m.part(left[:, 1], 0.1)) < 1e-4


@pytest.mark.parametrize(("own", "rate"), [(8000, 48000), (44100, 48000), (192000, 44100)])
@pytest.mark.parametrize("key", [24, 59, 60, 67, 96])
def test_the_note_sets_the_pitch_at_any_rates(play, key, own, rate):
    x = play(m.sine(440, 4.1, rate=own), key=key, own=own, rate=rate)[:, 0]
    assert abs(m.cents(m.frequency(x, rate=rate), 440 * 2 ** ((key - 60) / 12))) < 0.1


def test_root_and_tune_move_the_pitch(play):
    x = play(m.sine(440, 2), key=50, root=48, tune=0.5)[:, 0]
    assert abs(m.cents(m.frequency(x), 440) - 250) < 0.1


@pytest.mark.parametrize("key", [36, 53, 59, 61, 67, 84])
@pytest.mark.parametrize("hz", [1000, 9000, 17000])
def test_a_transposed_tone_keeps_its_level_and_has_no_images_or_aliases(play, key, hz):
    x = m.part(play(m.sine(hz, 1.3), key=key, seconds=0.3)[:, 0], 0.05)
    heard = hz * 2 ** ((key - 60) / 12)
    assert stray(x, heard) < -85
    if heard < 18000:
        assert m.db(m.rms(x) / 0.5 * 2**0.5) == pytest.approx(0, abs=0.1)


def test_start_and_end_choose_a_part(play):
    audio, part = play(NOISE, start=0.25, end=0.75), NOISE[3000:9000]
    assert np.corrcoef(audio[FADES:5900, 0], part[FADES:5900, 0])[0, 1] > 0.999
    assert m.peak(audio[6010:]) < 0.01


def test_reverse_plays_from_the_end_to_the_start(play):
    audio = play(NOISE, reverse="on", end=0.5)
    assert np.corrcoef(audio[FADES:5900, 1], NOISE[5999::-1][FADES:5900, 1])[0, 1] > 0.999


def test_cutting_into_a_file_does_not_click(play):
    x = play(m.sine(100, 0.4), start=0.00625, end=0.50625)[:, 0]  # from a crest to a crest
    assert m.click(x, 0) < -35


@pytest.mark.parametrize("reverse", ["off", "on"])
@pytest.mark.parametrize(
    "marks", [{}, {"loop_start": 0.31}, {"start": 0.2, "end": 0.77}, {"end": 0.6}], ids=str
)
@pytest.mark.parametrize("key", [60, 67])
def test_a_loop_goes_on_without_a_click(play, key, marks, reverse):
    x = play(m.sine(123, 0.1), key=key, loop="on", reverse=reverse, **marks)[:, 0]
    assert m.rms(m.part(x, 0.4)) > 0.2
    assert m.click(x, 0.01) < -70


@pytest.mark.parametrize("own", [RATE, 44100])
def test_a_single_cycle_loops_in_tune_and_pure(play, own):
    cycle = 0.5 * np.sin(2 * np.pi * np.arange(100) / 100 + 1)
    x = m.part(play(cycle, key=67, loop="on", own=own)[:, 0], 0.1)
    hz = own / 100 * 2 ** (7 / 12)
    assert abs(m.cents(m.frequency(x), hz)) < 0.1
    assert stray(x, hz) < -80


def test_a_note_plays_whole_unless_it_is_gated_or_looped(play):
    def left_after_the_note(**params):
        return m.peak(m.part(play(m.sine(440, 1), held=1, release=20, **params), 0.3))

    assert left_after_the_note() > 0.49
    assert left_after_the_note(gated="on") < 1e-4
    assert left_after_the_note(loop="on") < 1e-4


def test_the_envelope_has_its_times_and_its_sustain(play):
    tone = m.sine(2000, 1)
    rising = play(tone, attack=200)[:, 0]
    assert m.peak(m.part(rising, 0.098, 0.1)) == pytest.approx(0.25, abs=0.01)
    assert m.decay_time(play(tone, decay=200, sustain=0)[:, 0]) == pytest.approx(0.2, rel=0.05)
    held = play(tone, decay=20, sustain=0.3)[:, 0]
    assert m.peak(m.part(held, 0.2)) == pytest.approx(0.15, abs=0.003)


@pytest.mark.parametrize(
    ("kind", "gains"),
    [("lowpass", (0, -3, -24.5)), ("highpass", (-24, -3, 0)), ("bandpass", (-9, 0, -9.2))],
)
def test_the_filter_has_two_poles_and_its_corner(play, kind, gains):
    click = np.pad(m.impulse(0.2), (500, 0))
    wet, dry = play(click, filter=kind, cutoff=1000), play(click)
    for side in range(2):
        measured = m.response(wet[:, side], dry[:, side], [250, 1000, 4000])
        assert measured == pytest.approx(gains, abs=0.3)


def test_resonance_rings_and_the_envelope_opens_the_filter(play):
    tone = m.sine(1000, 1, 0.1)
    assert m.peak(m.part(play(tone, cutoff=1000, resonance=1), 0.1)) > 0.5
    shut, opened = (play(tone, cutoff=100, envelope=depth) for depth in (0, 1))
    assert m.peak(m.part(shut, 0.1)) < 0.002 < 0.09 < m.peak(m.part(opened, 0.1))


@pytest.mark.parametrize(("voices", "heard"), [("mono", 1), ("poly", 2), ("overlap", 3)])
def test_a_note_cuts_all_others_or_its_own_pitch_or_none(tmp_path, voices, heard):
    studio = sampler(written(tmp_path / "a.wav", m.sine(480, 2, 0.1)), "xxx", voices=voices)
    studio.do("set step A 2 pitches 72")
    amplitudes = m.spectrum(m.part(m.play(studio)[:, 0], 0.4, 0.9))[1]
    assert amplitudes[240] + amplitudes[480] == pytest.approx(0.1 * heard, rel=0.02)


def layered(folder, way, steps):
    """A sampler of three tones, and a function that says which each step plays."""
    studio = m.solo("sampler", steps)
    for n in (1, 2, 3):
        studio.do(f"layer add A {written(folder / f'{n}.wav', m.sine(1000 * n, 0.1))}")
    studio.do(f"layer spread A {way}")

    def heard():
        x = m.play(studio, seconds=len(steps) / 8)[:, 0].reshape(-1, STEP)[:, :4800]
        levels = abs(np.fft.rfft(x))[:, [100, 200, 300]]
        return ["".join(str(n + 1) for n in np.flatnonzero(row > 20)) for row in levels]

    return studio, heard


def test_velocity_chooses_a_layer(tmp_path):
    studio, heard = layered(tmp_path, "velocity", "xxxxx")
    for step, velocity in enumerate((0.1, 0.33, 0.34, 0.67, 1), 1):
        studio.do(f"set step A {step} velocity {velocity}")
    assert heard() == ["1", "1", "2", "3", "3"]


def test_layers_take_turns_or_roll_dice_or_stack(tmp_path):
    assert "".join(layered(tmp_path, "turns", "x" * 7)[1]()) == "1231231"
    assert layered(tmp_path, "stack", "xx")[1]() == ["123", "123"]
    heard = layered(tmp_path, "random", "x" * 16)[1]
    assert set(heard()) == {"1", "2", "3"}
    assert heard() == heard() != list("1231231231231231")


def test_a_layer_has_its_own_gain_pan_tune_and_offset(play):
    late = np.pad(m.sine(440, 1), (9600, 0))
    settings = {"gain": -6, "pan": 1, "tune": 12, "offset": 9600}
    audio = play(late, "\n".join(f"set layer A 1 {k} {v}" for k, v in settings.items()))
    assert m.onset(audio[:, 1]) < 20
    assert m.peak(audio[:, 0]) < 1e-4
    assert m.rms(audio[:, 1]) == pytest.approx(0.25, rel=0.02)
    assert abs(m.cents(m.frequency(audio[:, 1]), 880)) < 0.1


@pytest.mark.parametrize("ending", ["release", "slide"])
def test_stacked_layers_end_and_slide_together(tmp_path, ending):
    studio = layered(tmp_path, "stack", "xx")[0]
    studio.do("set param A loop on\nset step A 2 pitches 72\nset sound A glide 5")
    if ending == "slide":
        studio.do("set step A 2 slide on\nset step A 1 length 2")
    x = m.play(studio, "set step A 2 length 3", seconds=1)[:, 0]
    assert stray(m.part(x, 0.35, 0.5), 2000, 4000, 6000) < -60
    assert m.spectrum(m.part(x, 0.35, 0.5))[1][[300, 600, 900]].min() > 0.3
    assert m.peak(m.part(x, 0.8)) < 1e-4


def test_a_choke_cuts_both_sides_off(tmp_path):
    studio = sampler(written(tmp_path / "a.wav", np.tile(NOISE, (4, 1))))
    studio.add("B", "sampler", "..x").do(f"set sound B sample {written(tmp_path / 'b.wav')}")
    assert m.peak(m.part(m.play(studio), 0.5, 0.9)) > 0.4
    assert m.peak(m.part(m.play(studio, "set sound A choke 1\nset sound B choke 1"), 0.5)) < 1e-3


def test_a_note_starts_on_its_frame(tmp_path):
    path = written(tmp_path / "a.wav", m.impulse(0.01))
    take = sampler(path, "xxxxx").take("set project bpm 133", bars=0.5)
    assert np.flatnonzero(take.left > take.left.max() / 2).tolist() == take.of("A")


def test_the_block_size_changes_nothing(tmp_path):
    studio = layered(tmp_path, "random", "xx.xx.xx")[0]
    studio.do("set param A loop on\nset param A cutoff 900\nset step A 2 pitches 55,64")
    first, *others = (studio.take(bars=0.5, block=size).audio for size in (1024, 37, 4099))
    assert m.peak(first) > 0.05
    assert all(np.array_equal(first, other) for other in others)


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("frames", [1, 3, 700])
def test_any_setting_of_any_file_is_finite_and_bounded(tmp_path, rate, frames):
    rng = np.random.default_rng(rate + frames)
    studio = sampler(written(tmp_path / "a.wav", NOISE[:frames], 44100), "x" * 32)
    for step in range(1, 33):
        studio.do(f"set step A {step} pitches {rng.integers(128)},{rng.integers(128)}")
        for name, param in SAMPLER.params.items():
            value = param.kind.at(rng.random() if step % 2 else int(rng.integers(2)))
            studio.do(f"set lock A {step} {name} {-12 if name == 'level' else value}")
    audio = m.play(studio, "set project bpm 240", seconds=4, rate=rate)
    assert 0 < m.peak(audio) < 4
