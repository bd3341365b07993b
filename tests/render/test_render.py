"""Offline rendering: files, scripts and the event log."""

import json
from fractions import Fraction

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from engine.model.errors import UserError
from engine.model.project import Project
from engine.render import script
from engine.render.bounce import render
from engine.storage import mixdown


@pytest.fixture
def beat(studio):
    return studio.add("Kick", "kick", "x...x...x...x...")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.wav"


def test_the_file_is_stereo_48_khz_24_bit_and_holds_the_mix(beat, out):
    render(beat.project, out, bars=1)
    info = soundfile.info(out)
    assert (info.channels, info.samplerate, info.subtype) == (2, 48000, "PCM_24")
    assert abs(soundfile.read(out)[0] - beat.take().audio).max() < 1e-6


@pytest.mark.parametrize(
    ("bpm", "bars", "tail", "rate", "block"),
    [
        (120, 2, 0, 48000, 1024),
        (133, 3, 0, 44100, 104),
        (97.5, 1, 0.25, 96000, 65536),
        (300, 1 / 64, 0, 8000, 1),
    ],
)
def test_the_file_is_exactly_its_bars_plus_its_tail(beat, out, bpm, bars, tail, rate, block):
    done = render(beat.project.but(bpm=bpm), out, bars=bars, tail=tail, rate=rate, block=block)
    assert soundfile.info(out).frames == done.frames == round((bars * 240 / bpm + tail) * rate)


def test_bars_follow_a_change_of_tempo(beat):
    take = beat.take("@2 set project bpm 60")
    assert (take.of("Kick"), len(take.audio)) == ([0, 24000, 48000, 96000], 144000)


@pytest.mark.parametrize(
    ("setup", "steps"),
    [
        ("", 16),
        ("set step Kick 33 active on", 48),
        ("set sound Kick length 5", 5),
        ("set sound Kick speed 1/2", 32),
        ("set project speed 2", 8),
        ("strip remove Strip", 16),
    ],
)
def test_without_bars_the_length_is_the_longest_loop(beat, setup, steps):
    assert len(beat.take(setup, bars=None).audio) == steps * 6000


def test_the_tail_rings_out_and_starts_no_notes(studio):
    take = studio.add("Kick", "kick", "x" + "." * 14 + "x", decay=1000).take(tail=2)
    assert take.when("Kick") == [0, 15]
    assert abs(take.audio[96000:100000]).max() > 0.01
    assert abs(take.audio[-1000:]).max() < 1e-4


@pytest.mark.parametrize("rate", [44100, 48000, 96000])
def test_a_note_starts_in_the_audio_on_the_frame_that_is_logged(studio, rate):
    studio.add("Hat", "hihat", ".....x", attack=0.1, metal=0).do("set project bpm 133")
    take = studio.take(rate=rate)
    (frame,) = take.of("Hat")
    levels = abs(take.left)
    assert 0 <= np.argmax(levels > 0.05 * levels.max()) - frame <= 4


def test_the_audio_does_not_depend_on_the_block(beat):
    beat.add("Pad", "juno", "x.x").do("set project bpm 133\nset sound Pad reverb 0.5")
    lines = "@0.37 set param Pad cutoff 300\n@1.01 set project bpm 171\n@2.5 hit Pad 70"
    first, *others = (beat.take(lines, block=block) for block in (64, 104, 256, 1024, 31))
    for other in others:
        assert other.notes == first.notes
        assert abs(other.audio - first.audio).max() < 1e-4


@pytest.mark.parametrize("bpm", [120, 133, 47.3, 300])
def test_a_timed_command_runs_before_the_step_on_its_beat(studio, bpm):
    studio.add("Hat", "hihat", "x").do(f"set sound Hat length 1\nset project bpm {bpm}")
    lines = [f"@{n}/4 set step Hat 1 pitches {n + 30}" for n in range(48)]
    lines += ["@3 set project bpm 91.7", "@6.1 set project bpm 211"]
    assert studio.take("\n".join(lines), bars=3).of("Hat", "pitch") == list(range(30, 78))


def test_onsets_stay_exact_through_jumps_and_changes_of_tempo(studio):
    studio.add("Hat", "hihat", "x" * 16).do("set project bpm 297")
    take = studio.take("@0.75 locate 0\n@1.25 set project bpm 41")
    fast, slow = (Fraction(48000 * 15, bpm) for bpm in (297, 41))
    assert take.of("Hat") == [round(min(n, 5) * fast + max(n - 5, 0) * slow) for n in range(16)]


def test_the_event_log_has_a_line_for_each_note_in_time_order(beat, out, tmp_path):
    lines = "steps Kick ....x\nsound add Strip Pad juno\nset step Pad 2 pitches 60,64"
    render(beat.project, out, bars=1, commands=lines, events=tmp_path / "log")
    log = (tmp_path / "log").read_text().splitlines()
    assert [json.loads(line)["pitch"] for line in log] == [60, 64, None]
    assert log[2] == '{"frame": 24000, "sound": "Kick", "step": 5, "pitch": null, "velocity": 0.85}'


def test_lines_run_in_time_order_and_untimed_ones_first():
    text = "@2 stop\n\n  # note\n@1/2\tplay\nredo # why\n\u00a0@2.0 help C#4"
    assert list(script.parse(text)) == [
        (5, None, "redo # why"),
        (4, 0.5, "play"),
        (1, 2, "stop"),
        (6, 2, "help C#4"),
    ]


def test_queries_are_answered_and_lines_after_the_end_are_reported(beat):
    take = beat.take("get project bpm # the tempo\n@1 get sound Kick preset\n@4.5 stop")
    assert take.answers == [120, None]
    assert take.warnings == ["script line 3 comes after the end"]


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("set project bpm 1200", "40 to 300"),
        ("@2 steps Kik x", "did you mean 'Kick'"),
        ("@2 strip add 'open", "quotation"),
        ("@3 quit", "a render ends by itself"),
        *((f"@{beat} stop", "is not a beat") for beat in ("", "-1", "nan", "inf", "1/0", "1,5")),
    ],
)
def test_a_refused_line_is_named_and_leaves_existing_files_as_they_were(beat, tmp_path, line, why):
    out, log = tmp_path / "out.wav", tmp_path / "log"
    out.write_text("audio")
    log.write_text("events")
    with pytest.raises(UserError, match=f"^script line 3: .*{why}"):
        render(beat.project, out, bars=1, commands=f"# intro\n\n{line}", events=log)
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {
        "out.wav": "audio",
        "log": "events",
    }


@pytest.mark.parametrize(
    "wrong", [{"bars": 0}, {"bars": float("nan")}, {"tail": -1}, {"rate": 100}, {"block": 0}]
)
def test_an_option_out_of_range_is_refused_with_its_range(out, wrong):
    with pytest.raises(UserError, match=f"--{next(iter(wrong))} must be .* from"):
        render(Project(), out, **wrong)


@pytest.mark.parametrize(
    ("name", "events", "why"),
    [
        ("out.mp3", None, "must end in .wav, .flac or .ogg"),
        ("missing/out.wav", None, "out.wav: no such file"),
        ("out.wav", "missing/log", "log: no such file"),
        ("out.wav", "out.wav", "both the audio and the events"),
    ],
)
def test_a_file_that_cannot_be_written_is_named(tmp_path, name, events, why):
    with pytest.raises(UserError, match=why):
        render(Project(), tmp_path / name, events=events and tmp_path / events)
    assert not list(tmp_path.iterdir())


def test_a_failing_audio_file_is_not_blamed_on_the_event_log(out, tmp_path, monkeypatch):
    monkeypatch.setattr(mixdown, "_WAV_BYTES", 6000)
    with pytest.raises(UserError, match=r"^cannot write \S*out.wav: a WAV file holds"):
        render(Project(), out, events=tmp_path / "log")
    assert not list(tmp_path.iterdir())


def test_flac_is_written_for_its_name(beat, tmp_path):
    render(beat.project, tmp_path / "out.FLAC")
    assert soundfile.info(tmp_path / "out.FLAC").format == "FLAC"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_script_reads_alike_however_it_was_saved(tmp_path, encoding, ending):
    (tmp_path / "script").write_bytes(f"strip add Bäss{ending}@1 stop{ending}".encode(encoding))
    lines = list(script.read(tmp_path / "script"))
    assert lines == [(1, None, "strip add Bäss"), (2, 1, "stop")]


@given(st.text("@#0123456789./-e \t\n\x1bnaif٣", max_size=30))
def test_any_script_parses_or_is_refused_in_plain_text(text):
    try:
        beats = [line.beat for line in script.parse(text) if line.beat is not None]
    except UserError as error:
        refusal, beats = str(error), []
    else:
        refusal = ""
    assert refusal.isprintable()
    assert beats == sorted(beats)
