"""Every declared field's kind."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import NODEFAULT

from engine.model.config import RigConfig  # noqa: F401  (it brings in the rig's settings)
from engine.model.engines import ENGINES
from engine.model.errors import UserError
from engine.model.fields import Value, fields_of
from engine.model.kinds import FilePath, Number, Text
from engine.model.notes import Chord
from engine.model.project import Project  # noqa: F401  (it brings in the whole model)
from engine.model.scales import Scale

_STRUCTS = [s for s in Value.__subclasses__() if s.__module__.startswith("engine.model")]
_OWNERS = {struct.__name__: fields_of(struct) for struct in _STRUCTS}
_OWNERS |= {name: engine.params for name, engine in ENGINES.items()}
FIELDS = {f"{owner}.{name}": f for owner, fields in _OWNERS.items() for name, f in fields.items()}
TEXTS = {name: FIELDS.pop(name) for name in list(FIELDS) if isinstance(FIELDS[name].kind, Text)}


def test_text_is_typed_and_never_turned():
    for field in TEXTS.values():
        kept = " A b " if isinstance(field.kind, FilePath) else "A b"  # spaces name another file
        assert (field.parse(field.kind.show("")), field.parse(" A b ")) == ("", kept)
        assert field.kind.nudged("A b", 3) == "A b"
        with pytest.raises(UserError, match="use set"):
            field.kind.at(0.5)
        with pytest.raises(UserError, match="must be"):
            field.parse("a\x1b[2J")


def test_every_default_is_legal():
    for name, field in FIELDS.items():
        assert field.default is NODEFAULT or field.kind.accepts(field.default), name


def test_what_is_shown_can_be_typed_back():
    for name, field in FIELDS.items():
        kind = field.kind
        default = [] if field.default is NODEFAULT else [field.default]
        for value in (*default, *(kind.at(n / 37) for n in range(38))):
            assert kind.accepts(value), name
            read = field.parse(kind.show(value))
            assert kind.show(read) == kind.show(value), name
            if not isinstance(value, float):
                assert read == value or isinstance(read, float), name
            assert kind.position(read) == pytest.approx(kind.position(value), abs=0.012), name


def test_a_fader_rises_steadily_from_end_to_end():
    for name, field in FIELDS.items():
        places = [field.kind.position(field.kind.at(n / 50)) for n in range(-1, 52)]
        assert places == sorted(places), name
        assert (places[0], places[-1]) == pytest.approx((0, 1)), name


def test_every_click_moves_a_number_until_its_end():
    for name, field in FIELDS.items():
        kind = field.kind
        if isinstance(kind, Number) and (kind.log or kind.high - kind.low <= 2000 * kind.click):
            value = kind.low
            while value != kind.high:
                before, value = value, kind.nudged(value, 1)
                assert before < value, name
                assert kind.nudged(value, -1) < value, name


def test_a_note_length_gets_back_to_whole_steps_from_its_shortest():
    kind = FIELDS["Step.length"].kind
    assert kind.nudged(kind.nudged(1, -99), 4) == 1
    assert kind.at(0.5) % 0.25 == 0


@pytest.mark.parametrize(
    ("name", "word", "value"),
    [
        ("Project.bpm", "133 bpm", 133),
        ("Project.bpm", "١٢٠", 120),
        ("Project.key", "bb", "A#"),
        ("Project.reverb_tone", "1.1k", 1100),
        ("Project.reverb_tone", "2.3 kHz", 2300),
        ("Project.seed", "4294967295", 2**32 - 1),
        ("Strip.volume", "7%", 0.07),
        ("Strip.mute", "ON", True),
        ("Track.speed", "3/4", 0.75),
        ("Track.length", "auto", None),
        ("Step.note", "-1", None),
        ("Step.pitches", "C5, eb5,67,67", (60, 63, 67)),
        ("Step.condition", "not neighbor", "!neighbour"),
        ("Turing.root", "C3", 36),
    ],
)
def test_values_can_be_typed_as_people_write_them(name, word, value):
    assert FIELDS[name].parse(word) == value


def test_zero_has_no_sign():
    mod = FIELDS["Step.mod"]
    assert (str(mod.parse("-0")), mod.kind.show(-0.001)) == ("0.0", "0%")


@given(st.text("0123456789.,:/!%+-_ ekKnaifC#b٣²", max_size=6) | st.text(max_size=4))
def test_any_word_is_a_legal_value_or_is_refused(word):
    for field in FIELDS.values():
        try:
            value = field.parse(word)
        except UserError:
            continue
        assert 0 <= field.kind.position(value) <= 1


def test_a_chord_moves_along_the_scale_and_stops_as_one():
    chord = Chord(scale=Scale("C", "major"))
    assert chord.nudged((60, 64, 67), 1) == (62, 65, 69)
    assert chord.nudged((60, 64, 67), 999) == (120, 124, 127)
    assert chord.nudged((60, 64, 67), -999) == (0, 4, 7)


def test_a_fader_with_no_travel_gives_its_one_value():
    assert Number(2, 2).at(0.3) == 2  # as for an automation point between two on its own beat
