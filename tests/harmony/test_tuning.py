"""Scala files, and the pitches that they give."""

import pytest

import engine
from engine.model.errors import UserError
from engine.sequencer.events import Note
from engine.storage import scala
from tests import measure
from tests.studio import Studio

JUST = "! just.scl\n!\nFive-limit\n 12\n!\n" + "\n".join(
    ["16/15", "9/8", "6/5", "5/4", "4/3", "45/32", "3/2", "8/5", "5/3", "9/5", "15/8", "2/1"]
)
FIVE = "Five equal steps\n5\n240.0\n480.0\n720.0\n960.0\n2/1\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "tuning.scl"


def heard(studio, key):
    """Cents from middle C, of a saw with no chorus."""
    take = studio.take(f"set step Keys 1 pitches {key}\nset step Keys 1 length 8", bars=0.5)
    near = measure.hz_of(key)
    hz = measure.frequency(measure.part(take.left, 0.2, 0.9), near / 1.4, near * 1.4)
    return measure.cents(hz, measure.hz_of(60))


@pytest.fixture
def keys():
    return Studio().add("Keys", "juno", chorus="off", sub=0, pulse=0, lfo_pitch=0, cutoff=8000)


@pytest.mark.parametrize(
    ("text", "commands", "key", "cents"),
    [
        (JUST, "", 64, 386.31),
        (JUST, "", 46, -1382.40),
        (JUST, "set project key D", 66, 586.31),
        (JUST, "set project transpose 1", 64, 486.31),
        (JUST, "set project tuning equal", 64, 400),
        (FIVE, "", 62, 480),
    ],
)
def test_a_note_sounds_within_a_cent_of_its_tuning(keys, path, text, commands, key, cents):
    path.write_text(text)
    keys.do(f"set project tuning {path}\n{commands}")
    assert heard(keys, key) == pytest.approx(cents, abs=1)


def test_a_project_keeps_its_tuning_without_the_file(keys, path, tmp_path):
    path.write_text(JUST)
    keys.do(f"set project tuning {path}")
    engine.save(keys.project, tmp_path / "song.stepdeck")
    path.unlink()
    opened = Studio(engine.load(tmp_path / "song.stepdeck"))
    assert opened.do("get project tuning") == "tuning.scl"
    assert heard(opened, 64) == pytest.approx(386.31, abs=1)
    assert keys.do("undo\nget project tuning") == "equal"


def test_drums_keep_their_pitch_and_a_midi_sound_is_said_to(path):
    path.write_text(JUST)
    studio = Studio().add("Kick", "kick", "x").add("Out", "midi")
    assert "Out" in studio.do(f"set project tuning {path}")["message"]
    assert [note.detune for _, note in studio.take().all(Note)] == [0]


@pytest.mark.parametrize(
    "data",
    [
        b"! a.scl\r\n\r\n 3\r\n!\r\n 400. cents\r\n 3 / 2 ! fifth\r\n 2\r\n\r\n\x1a",
        b"Caf\xe9 in Latin-1\n3 notes\n400.0\tE\n3/2 G\n1200.000\nThe end\n",
        "\ufeff! a.scl\n\n! b\nMark\n3\n+4.0e2\n\n6/4\n2/1".encode(),
        "Wide\r3\r400.0\r3/2\r2/1\r".encode("utf-16"),
    ],
)
def test_files_as_people_write_them(path, data):
    path.write_bytes(data)
    assert scala.read(path).cents == pytest.approx((400, 701.955, 1200), abs=0.001)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "ends before its count"),
        ("! a\nName\nthree\n", "line 3: 'three' is not a count"),
        ("Name\n0\n", "line 2: a tuning has 1 to 1200 notes, not 0"),
        ("Name\n3\n3/2\n2/1\n", "line 2 promises 3 notes, but it ends at line 4, after 2"),
        ("Name\n1\n3/2\n2/1\n", "line 4 has a note beyond the 1"),
        ("Name\n2\n!\n3/0\n2/1\n", "line 4: '3/0' is a ratio with a zero"),
        ("Name\n2\n-3/2\n2/1\n", "line 3: '-3/2' is neither"),
        ("Name\n2\n701,955\n2/1\n", "line 3: '701,955' is neither"),
        ("Name\n2\n3/x\n2/1\n", "line 3: '3/x' is neither"),
        ("Name\n2\n3/2\n1.0e999\n", "line 4: .* is more than"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(path, text, fault):
    path.write_text(text)
    studio = Studio()
    with pytest.raises(UserError, match=f"tuning.scl: .*{fault}"):
        studio.do(f"set project tuning {path}")
    assert studio.project.scala is None
