"""What cannot succeed is refused before the work, and what can is not."""

import tracemalloc

import pytest

from engine.model.arrangement import arranging, unrolling
from engine.model.errors import UserError
from engine.model.project import Project
from engine.render import script
from engine.render.bounce import render
from engine.render.midi_export import export
from engine.storage import mixdown, projects

RATE, FRAME = 8000, 6  # bytes
SONG = "slice add A 1\nslice add B 2\nset slice B bpm 60\nslice add C 1\nset project mode song\n"
CLIP = "clip add P pattern Strip 'Pattern 1' 0 8\nset project mode timeline\n"
FAST = "clip add T automation 'project bpm' 0 8\nset point T 1 value 240\n"


def never(*_):
    pytest.fail("the work began")


@pytest.mark.parametrize(
    ("project", "options"),
    [
        ("demo:house", {"bars": 8000}),
        ("demo:house", {"bars": 8000, "loop": True}),
        ("demo:song", {"bars": 2000, "rate": 192000, "depth": "float"}),
        ("demo:timeline", {"bars": 100_000, "commands": "@9 undo"}),
    ],
)
def test_a_wav_past_4_gb_is_refused_before_any_code_is_compiled(tmp_path, project, options):
    with pytest.raises(UserError, match=r"at most 4 GB, which is \d h \d+ min .* use .flac"):
        render(projects.load(project), tmp_path / "a.wav", ready=never, **options)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("commands", "options", "is_foreseen"),
    [
        ("", {"bars": 3, "tail": 1}, True),
        ("set project bpm 60\n@2 set sound Kick mute on", {"bars": 2}, True),
        ("@1/8 set project bpm 60", {"bars": 2}, True),
        ("@1/8 set project bpm 60\n@4 set project bpm 300", {"bars": 4}, False),
        (SONG, {}, True),
        (SONG + "set project speed 2\nlocate 6", {}, True),
        (SONG + "@1 slice go C", {}, False),
        (SONG + "set slice C bpm 240\nset project song_loop on", {"bars": 7}, True),
        (SONG + "set slice B loop on", {"bars": 5}, True),
        (SONG + "locate 6", {"bars": 5}, True),
        (SONG + "set slice A bpm 200\nset project bpm 90", {"bars": 6}, True),
        (SONG + "set slice B metre 7/8\nlocate 6", {}, True),
        (SONG + "set slice B metre 7/8\nset project song_loop on", {"bars": 6}, True),
        (CLIP + "set project speed 0.5", {}, True),
        (CLIP + FAST, {}, True),
        (CLIP + "@4 stop", {}, False),
    ],
)
def test_only_a_render_that_is_too_long_is_refused(
    studio, tmp_path, monkeypatch, commands, options, is_foreseen
):
    def run(**more):
        return render(project, tmp_path / "a.wav", commands=commands, rate=RATE, **options, **more)

    project = studio.add("Kick", "kick", "x").project
    frames = run().frames
    monkeypatch.setattr(mixdown, "_WAV_BYTES", frames * FRAME)
    assert run().frames == frames
    monkeypatch.setattr(mixdown, "_WAV_BYTES", (frames - 3) * FRAME)
    with pytest.raises(UserError, match="a WAV file holds"):
        run(**{"progress": never} if is_foreseen else {})


def test_a_file_that_cannot_be_written_is_refused_before_the_music(tmp_path):
    missing = tmp_path / "no" / "a"
    with pytest.raises(UserError, match="no such file"):
        export(Project(), missing, bars=100_000, progress=never)
    with pytest.raises(UserError, match="no such file"):
        render(Project(), tmp_path / "a.wav", events=missing, ready=never)


def test_a_misspelt_line_is_refused_before_the_lines_that_run_earlier(tmp_path):
    with pytest.raises(UserError, match="script line 2: no command named 'stpo'"):
        render(Project(), tmp_path / "a.wav", commands="@0 play\n@3 stpo", ready=never)


@pytest.mark.parametrize(
    "first", ["frobnicate", "set project bpm 1200", "@x play", "x" * 70_000], ids=len
)
def test_a_long_script_is_not_split_up_before_its_first_line_is_refused(
    tmp_path, monkeypatch, first
):
    (path := tmp_path / "script").write_text(first + "\nplay" * 400_000)
    monkeypatch.setattr(script, "MAX_SIZE", path.stat().st_size)  # reading asks for that much room
    tracemalloc.start()
    try:
        with pytest.raises(UserError, match="script line 1:"):
            export(Project(), tmp_path / "a.mid", commands=script.read(path))
        assert tracemalloc.get_traced_memory()[1] < 5 * script.MAX_SIZE
    finally:
        tracemalloc.stop()


def test_a_song_is_unrolled_no_further_than_the_clip_limit(studio, monkeypatch):
    def counting(project, row):
        seen.append(row.name)
        return setup_of(project, row)

    studio.add("Kick", "kick", "x").do("\n".join(f"slice add S{n} 1" for n in range(9)))
    seen, setup_of = [], arranging.setup_of
    monkeypatch.setattr(arranging, "setup_of", counting)
    monkeypatch.setattr(unrolling, "MAX_CLIPS", 3)
    with pytest.raises(UserError, match="more than the limit of 3 clips"):
        unrolling.unrolled(studio.project)
    assert seen == ["S0", "S1", "S2", "S3"]
    monkeypatch.setattr(unrolling, "MAX_CLIPS", 9)
    assert len(unrolling.unrolled(studio.project).timeline.main.clips) == 9
