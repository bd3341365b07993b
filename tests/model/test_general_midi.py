import pytest

from engine.model import general_midi as gm
from engine.model.engines import ENGINES
from engine.model.project import Project, Strip
from engine.model.sound import Sound
from engine.storage import library


def presets(engine):
    return {preset.name for preset in library.factory_presets(engine)}


def rack(*sounds):
    made = tuple(Sound(name, name, engine) for name, engine in sounds)
    return Project(strips=(Strip("s", "S", "", sounds=made),))


def test_every_note_and_program_has_a_preset_that_exists():
    for drum in map(gm.drum_at, range(128)):
        assert drum.preset in presets(drum.engine), drum
        assert drum.pitch is None or ENGINES[drum.engine].params["pitch"].kind.accepts(drum.pitch)
    assert {gm.preset_for_program(program) for program in range(1, 129)} <= presets("juno")


def test_a_sound_named_for_a_drum_has_that_drums_note():
    for drum in gm.DRUMS.values():
        assert gm.drum_note(Sound("", f"{drum.name} 2", drum.engine)) == drum.note


@pytest.mark.parametrize(
    ("name", "engine", "more", "note"),
    [
        ("Thump", "kick", {}, 36),
        ("Thump", "kick", {"preset": "Tom"}, 45),
        ("Bottom", "kick", {}, 36),
        ("A", "snare", {"preset": "Big Clap"}, 39),
        ("Rim", "snare", {"preset": "Big Clap"}, 37),
        ("Hat", "hihat", {}, 42),
        ("Hat", "hihat", {"params": {"decay": 600}}, 46),
        ("Open", "hihat", {}, 46),
        ("HiHat_open02", "bia-clone", {}, 46),
        ("BD0050", "bia-clone", {}, 36),
        ("Buzz", "bia-clone", {}, None),
        ("Kick", "juno", {}, None),
    ],
)
def test_a_sounds_note_comes_from_its_name_then_its_preset_then_its_engine(
    name, engine, more, note
):
    assert gm.drum_note(Sound("", name, engine, **more)) == note


def test_a_note_finds_its_own_sound_or_the_most_like_it():
    project = rack(
        ("A", "kick"), ("B", "kick"), ("Snare", "snare"), ("Hat", "hihat"), ("P", "juno")
    )
    found = {note: gm.sound_for_drum(project, note) for note in (36, 35, 40, 39, 46, 49, 45, 0)}
    names = [sound and sound.name for sound in found.values()]
    assert names == ["A", "B", "Snare", "Snare", "Hat", None, None, None]
