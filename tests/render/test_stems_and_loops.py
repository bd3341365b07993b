"""Formats, stems and seamless loops."""

import json

import numpy as np
import pytest
import soundfile

from engine.model.errors import UserError
from engine.render.bounce import render
from engine.render.midi_export import export
from engine.storage import mixdown, projects
from tests.studio import RATE

BAR = 2 * RATE


@pytest.fixture
def band(studio):
    studio.add("Kick", "kick", "x...x...x...x...", strip="Drums")
    studio.add("Open", "hihat", "..x.......x.....", strip="Drums", decay=1500)
    studio.add("Pad", "juno", "x", strip="Keys", chorus="off").do("set step Pad 1 length 15")
    studio.add("Stop", "hihat", "...x", strip="Keys")
    studio.do("set project volume 0.3\nset sound Open choke 1\nset sound Stop choke 1")
    studio.do("set sound Pad duck_source Kick\nset sound Pad delay 0.5")
    return studio


@pytest.fixture
def rendered(tmp_path):
    def run(studio, name="out.wav", **how):
        done = render(studio.project, tmp_path / name, **{"depth": "float", "bars": 1, **how})
        return [soundfile.read(path)[0] for path in (tmp_path / name, *done.stems)]

    return run


def level(frames):
    return np.sqrt(np.mean(frames**2))


@pytest.mark.parametrize(
    ("name", "depth", "kind", "error"),
    [
        ("a.wav", "16", "WAV PCM_16", 2e-5),
        ("a.WAV", None, "WAV PCM_24", 1e-7),
        ("a.wav", "float", "WAV FLOAT", 1e-12),
        ("a.flac", "16", "FLAC PCM_16", 2e-5),
        ("a.flac", "24", "FLAC PCM_24", 1e-7),
        ("a.Ogg", None, "OGG VORBIS", 3e-3),
    ],
)
def test_each_format_holds_the_mix(band, rendered, tmp_path, name, depth, kind, error):
    (audio,) = rendered(band, name, depth=depth)
    info = soundfile.info(tmp_path / name)
    assert f"{info.format} {info.subtype}" == kind
    assert level(audio - band.take().audio) < error


@pytest.mark.parametrize(
    ("name", "depth", "why"),
    [("a.flac", "float", "floats"), ("a.ogg", "16", "no bit depth"), ("a.wav", "8", "16, 24 or")],
)
def test_a_depth_that_a_format_lacks_is_refused(band, rendered, name, depth, why):
    with pytest.raises(UserError, match=why):
        rendered(band, name, depth=depth)


def test_dither_keeps_a_tone_below_the_last_bit_and_adds_no_harmonics(tmp_path):
    tone = 0.4 / 32768 * np.sin(2 * np.pi * 1000 * (np.arange(RATE) + 0.5) / RATE)
    with mixdown.stereo_file(tmp_path / "a.wav", RATE, "16") as write:
        write(np.stack([tone, 0 * tone], axis=1))
    left, right = soundfile.read(tmp_path / "a.wav")[0].T * 32768
    spectrum = abs(np.fft.rfft(left)) * 2 / RATE
    assert spectrum[1000] == pytest.approx(0.4, abs=0.02)
    assert np.delete(spectrum, 1000).max() < 0.02
    assert not right.any()


@pytest.mark.parametrize("loop", [False, True])
def test_the_stems_add_up_to_the_mix(band, rendered, loop):
    band.do("set sound Open delay 0.6\nset sound Kick reverb 0.4")
    script = "@1 set project bpm 140\n@2 strip add Late\n@2 sound add Late B neuro\n@3 hit B"
    mix, *stems = rendered(band, stems=True, loop=loop, tail=1, commands=script)
    assert [len(stem) for stem in stems] == [len(mix)] * 3
    assert min(map(level, stems)) > 1e-3
    assert abs(sum(stems) - mix).max() < 1e-4


def test_a_stem_is_ducked_and_choked_by_strips_that_are_not_in_it(band, rendered):
    _, drums, keys = rendered(band, stems=True)
    band.do("set strip Keys mute on")
    assert level(rendered(band)[0][20000:24000] - drums[20000:24000]) > 1e-3
    band.do("set strip Keys mute off\nset strip Drums volume 0")
    assert abs(rendered(band)[0] - keys).max() < 1e-5
    band.do("set sound Pad duck_amount 0")
    assert level(keys[24200:25000]) < 0.8 * level(rendered(band)[0][24200:25000])


def test_stems_leave_out_glue_and_limiter_and_say_when_they_clip(band, rendered, tmp_path):
    quiet = rendered(band, stems=True)[1]
    band.do("set project volume 0.9\nset project glue 1")
    assert abs(rendered(band, stems=True)[1] - 3 * quiet).max() < 1e-4
    band.do("set param Kick level 12\nset strip Drums volume 1")
    (warning,) = render(band.project, tmp_path / "a.wav", stems=True).warnings
    assert "a-Drums.wav clips" in warning


def test_stems_get_safe_names_of_their_own_and_all_appear_or_none(studio, tmp_path):
    studio.do("strip add ../a\nstrip add '..?A'\nstrip add Mix")
    with pytest.raises(UserError, match="script line 1"):
        render(studio.project, tmp_path / "stems", stems=True, commands="@1 nonsense")
    (tmp_path / "x-Mix.flac").mkdir()
    with pytest.raises(UserError, match=r"x-Mix\.flac: it is a folder"):
        render(studio.project, tmp_path / "x.flac", stems=True)
    assert [path.name for path in tmp_path.iterdir()] == ["x-Mix.flac"]
    render(studio.project, tmp_path / "stems", stems=True)
    names = {path.name for path in (tmp_path / "stems").iterdir()}
    assert names == {"mix.wav", "_a.wav", "_A 2.wav", "Mix 2.wav"}


@pytest.mark.parametrize("bars", [1, 8])
def test_a_loop_is_one_lap_from_late_in_a_long_render(studio, rendered, tmp_path, bars):
    """With no noise and no LFO, the laps of a long render are alike once its tails have built."""
    studio.add("Kick", "kick", "x.....x.......x.", click=0, decay=2000)
    studio.add("Bass", "bia-clone", "x..............x", strip="B", attack=0.5, decay=3000)
    studio.do("set sound Bass delay 0.7\nset project glue 0.6\nset step Kick 1 nudge -0.25")
    studio.do("set sound Bass duck_source Kick\nset strip B saturation 0.5")
    (loop,) = rendered(studio, loop=True, bars=bars, tail=3, events=tmp_path / "log")
    long = studio.take(bars=8 + bars + 1).audio
    lap = long[8 * BAR : (8 + bars) * BAR]
    assert len(loop) == bars * BAR
    assert abs(loop - lap).max() < 2e-3
    assert abs(long[:BAR] - lap[:BAR]).max() > 0.1
    log = [json.loads(line) for line in (tmp_path / "log").read_text().splitlines()]
    assert [(note["frame"], note["sound"]) for note in log[:2]] == [(0, "Bass"), (36000, "Kick")]


def test_a_note_held_over_the_end_goes_on_into_the_start_without_a_click(studio, rendered):
    studio.add("Pad", "juno", "............x", cutoff=300, release=20, attack=30)
    studio.do("set step Pad 13 length 8\nset project bpm 133\nset sound Pad reverb 0.05")
    (loop,) = rendered(studio, loop=True)
    beat = len(loop) // 4
    assert level(loop[beat // 2 : beat - 100]) > 5 * level(loop[2 * beat : 3 * beat - 100])
    bends = abs(np.diff(np.roll(loop, 1000, axis=0)[:2000], 2, axis=0)).max(axis=1)
    assert bends[990:1010].max() <= 1.2 * np.delete(bends, range(990, 1010)).max()


def test_a_timeline_loops_with_the_echo_of_its_audio(studio, rendered, tmp_path):
    soundfile.write(tmp_path / "a.wav", 0.3 * np.sin(np.arange(BAR) / 20), RATE)
    studio.add("Kick", "kick", "." * 15 + "x", decay=2000, click=0).do(
        f"clip add A pattern Strip 'Pattern 1' 0 4\nclip add B audio Strip {tmp_path}/a.wav 1 1\n"
        "set project mode timeline\nset project loop_end 4"
    )
    (loop,) = rendered(studio, loop=True, bars=None)
    assert abs(loop - studio.take(bars=3).audio[BAR : 2 * BAR]).max() < 1e-3
    assert level(loop[:10000]) > 0.01


@pytest.mark.parametrize("stems", [False, True])
def test_the_loopers_audio_goes_over_the_join_without_a_dip(studio, tmp_path, stems):
    wave = 0.2 * np.cos(2 * np.pi * 100 * np.arange(4 * BAR) / RATE)
    soundfile.write(tmp_path / "in.wav", wave, RATE, "FLOAT")
    script = f"channel add L audio\n@3 loop record\n@7 loop play\n@12 save {tmp_path}/p"
    render(
        studio.project, tmp_path / "a.wav", bars=4, commands=script, audio_input=tmp_path / "in.wav"
    )
    project = projects.load(tmp_path / "p")
    done = render(project, tmp_path / "a.wav", loop=True, stems=stems, depth="float")
    loop = soundfile.read([tmp_path / "a.wav", *done.stems][-1])[0][:, 0]
    assert (len(loop), done.warnings) == (BAR, [])
    assert level(loop) > 0.05
    assert abs(loop - np.roll(loop, RATE)).max() < 1e-3
    assert export(project, tmp_path / "a.mid").warnings == ["audio is left out"]


def test_a_loop_has_the_longer_run_up_that_its_script_calls_for(studio, rendered):
    studio.add("Kick", "kick", "x", click=0).do("set sound Kick delay 1\nset project bpm 60")
    lines = "set project delay_feedback 0.8"
    (scripted,) = rendered(studio, loop=True, commands=lines, rate=8000)
    studio.do(lines)
    assert np.array_equal(scripted, rendered(studio, loop=True, rate=8000)[0])
