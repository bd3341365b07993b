import re
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from engine.model import dice
from engine.model.errors import unknown
from engine.model.names import checked_name, free_name, new_id, printable


@given(st.text(max_size=40))
def test_an_id_is_a_safe_and_unused_word(name):
    first = new_id(name)
    assert re.fullmatch(r"[\w-]{1,24}", first)
    assert new_id(name, {first}) != first


def test_a_free_name_is_legal_however_long():
    taken = [SimpleNamespace(name="x" * 200)]
    for _ in range(12):
        taken.append(SimpleNamespace(name=checked_name(free_name("x" * 200, taken), taken)))


def test_terminal_escapes_are_replaced_and_other_text_is_kept():
    assert printable("a\x1b[2J\n\u202e\x9b") == "a?[2J???"
    assert printable("Bäss 👩‍🎤 [red]") == "Bäss 👩‍🎤 [red]"


def test_a_list_of_choices_is_short_and_harmless():
    message = str(unknown("id", "q", ["\x1b[2J", "y" * 9000, *map(str, range(999))]))
    assert message.isprintable()
    assert len(message) < 300


def test_the_dice_are_splitmix64_so_saved_music_stays_the_same():
    assert [dice.scramble(0, n) for n in (0, 1)] == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]
