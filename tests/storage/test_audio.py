"""Audio files as people have them: what is read, and what is refused."""

import os
import struct
from contextlib import suppress

import numpy as np
import pytest
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.model.errors import UserError
from engine.storage import audio, waveforms
from tests import measure as m
from tests.recorded import hits, written

TONES = np.column_stack((m.sine(440, 0.5, rate=44100), m.sine(660, 0.5, 0.25, rate=44100)))
KINDS = [
    *((".wav", kind) for kind in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "DOUBLE", "ULAW")),
    *((".AIFF", kind) for kind in ("PCM_S8", "PCM_24", "FLOAT")),
    *((suffix, "PCM_16") for suffix in (".flac", ".rf64", ".w64", ".caf", ".au", ".voc")),
    (".ogg", "VORBIS"),
    (".Mp3", "MPEG_LAYER_III"),
]
every_kind = pytest.mark.parametrize(("suffix", "subtype"), KINDS)


def wave(data, *, channels=1, bits=16, width=None, rate=48000, promised=None):
    """A WAV file's bytes, with whatever header is asked for."""
    frame = channels * (width or bits // 8)
    form = struct.pack("<HHIIHH", 1, channels, rate, rate * frame % 2**32, frame, bits)
    length = struct.pack("<I", len(data) if promised is None else promised)
    body = b"WAVEfmt \x10\0\0\0" + form + b"data" + length + data
    return b"RIFF" + struct.pack("<I", len(body)) + body


def holding(path, data):
    path.unlink(missing_ok=True)
    path.write_bytes(data)
    return path


@every_kind
def test_each_format_is_read_at_the_mixers_rate(tmp_path, suffix, subtype):
    frames = audio.read(written(tmp_path / f"Bäss 日本{suffix}", TONES, 44100, subtype), 48000)
    assert (frames.shape, frames.dtype) == ((24000, 2), np.float32)
    for side, hz, level in ((0, 440, 0.5), (1, 660, 0.25)):
        assert abs(m.cents(m.frequency(frames[:, side]), hz)) < 0.5
        assert m.rms(frames[:, side]) == pytest.approx(level / 2**0.5, rel=0.03)


@every_kind
@pytest.mark.parametrize("kept", [0.6, 0.95])
def test_a_file_that_is_cut_short_is_refused(tmp_path, suffix, subtype, kept):
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, (30000, 2))
    path = written(tmp_path / f"a{suffix}", noise, 44100, subtype)
    holding(path, path.read_bytes()[: int(path.stat().st_size * kept)])
    with pytest.raises(UserError, match=rf"a\{suffix}: it is cut short"):
        audio.seconds_of(path)


@pytest.mark.parametrize(("old", "new"), [(44100, 48000), (8000, 192000), (96000, 44100)])
def test_resampling_in_pieces_gives_what_one_go_does(old, new):
    noise = np.random.default_rng(0).random((150_001 * old // new, 2), np.float32)
    for frames in (noise, noise[:, 0], noise[:3]):
        np.testing.assert_allclose(
            audio.resampled(frames, old, new), soxr.resample(frames, old, new), atol=1e-5
        )


def test_the_content_decides_and_not_the_name(tmp_path):
    path = written(tmp_path / "a.flac", TONES, 44100).rename(tmp_path / "a.wav")
    assert audio.seconds_of(path) == 0.5


def test_further_channels_are_mixed_down(tmp_path):
    frames = audio.read(written(tmp_path / "a.wav", np.tile([0.1, 0.2, 0.6], (9, 1))), 48000)
    assert frames == pytest.approx(np.full((9, 2), 0.3))


def test_floats_that_are_no_numbers_become_silence(tmp_path):
    path = written(tmp_path / "a.wav", [np.nan, np.inf, -np.inf, 1e30, 0.5])
    assert audio.decoded(path)[0].ravel().tolist() == [0, 0, 0, 16, 0.5]


@pytest.mark.parametrize("packing", [lambda x: x, lambda x: x << 8, lambda x: x & 0xFFFFFF])
def test_24_bits_in_four_bytes_are_read_whichever_byte_is_spare(tmp_path, packing):
    values = np.array([0, -77, 300_001, 2**23 - 1, -(2**23)], "<i4")
    path = holding(tmp_path / "a.wav", wave(packing(values).tobytes(), bits=24, width=4))
    assert (audio.decoded(path)[0].ravel() * 2**23).tolist() == values.tolist()


@pytest.mark.parametrize("promised", [0xFFFFFFFF, 0x7FFFFFFF])
def test_a_file_that_was_written_to_a_pipe_is_read_to_its_end(tmp_path, promised):
    path = holding(tmp_path / "a.wav", wave(bytes(200), promised=promised))
    assert len(audio.decoded(path)[0]) == 100


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "it is empty"),
        (b"just some words\n" * 50, "not an audio file"),
        (b"\x89PNG\r\n\x1a\n" + bytes(500), "not an audio file"),
        (b"MThd\0\0\0\x06\0\x01\0\x01\x01\xe0", "not an audio file"),
        (wave(b""), "holds no sound"),
        (wave(bytes(100))[:30], "cut short"),
        (wave(bytes(80), bits=64), "64-bit integers"),
        (wave(bytes(80), rate=10**7), "10000000 Hz"),
        (wave(bytes(130_000), bits=8, rate=100), "limit of 20 minutes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, data, cause):
    with pytest.raises(UserError, match=rf"odd\.wav: .*{cause}"):
        audio.decoded(holding(tmp_path / "odd.wav", data))


def test_a_huge_file_is_refused_by_its_header(tmp_path):
    path = holding(tmp_path / "a.wav", wave(b"", channels=8, promised=2**30))
    os.truncate(path, 2**30 + 44)  # a hole, which takes no room
    with pytest.raises(UserError, match="over the limit"):
        audio.seconds_of(path)


def test_what_is_no_file_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe.wav")
    for name, cause in (("pipe.wav", "not an ordinary"), ("", "directory"), ("x", "no such file")):
        with pytest.raises(UserError, match=cause):
            audio.seconds_of(tmp_path / name)


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    made = [written(folder / f"a{end}", TONES[:2000], 44100, kind) for end, kind in KINDS]
    return folder, [wave(bytes(range(64)), bits=24, width=4), *(p.read_bytes() for p in made)]


@settings(max_examples=400)
@given(st.data())
def test_any_damage_gives_playable_frames_or_a_refusal(originals, data):
    folder, choices = originals
    damaged = bytearray(choices[data.draw(st.integers(0, len(choices) - 1))])
    for place, byte in data.draw(st.lists(st.tuples(st.integers(0, 99), st.integers(0, 255)))):
        damaged[place] = byte
    path = holding(folder / "damaged.wav", damaged[: data.draw(st.none() | st.integers(0, 200))])
    with suppress(UserError):
        frames = audio.decoded(path, seconds=1)[0]
        assert 0 <= m.peak(frames) <= 16
        assert len(waveforms.outline(path, 4)["peaks"]) == 4


def test_an_outline_has_the_peak_of_each_stretch(tmp_path):
    path = written(tmp_path / "a.wav", np.repeat([0, -0.5, 0.25, 0], 100))
    facts = {"rate": 48000, "channels": 1, "frames": 400, "seconds": 400 / 48000}
    assert waveforms.outline(path, 4) == {**facts, "peaks": [0, 0.5, 0.25, 0]}


@pytest.mark.parametrize("rate", [22050, 48000])
def test_transients_are_found_just_ahead_of_each_hit(tmp_path, rate):
    places = [0.1, 0.25, 0.33, 0.71]
    loop = hits(places, 1, rate) + np.random.default_rng(0).normal(0, 1e-3, rate)
    found = waveforms.transients(written(tmp_path / "a.wav", loop, rate), 0.05, 1)
    assert [place for place, _ in found] == pytest.approx([p - 0.001 for p in places], abs=0.001)
