"""From a terminal's bytes to events."""

from random import Random

import pytest
from textual import events

from tui.input.router import key_of
from tui.terminal.input_parser import InputParser
from tui.terminal.kitty_keys import KeyReport


def described(found):
    return [
        f"{key_of(event)} {event.phase}"
        if isinstance(event, KeyReport)
        else key_of(event)
        if isinstance(event, events.Key)
        else getattr(event, "text", type(event).__name__)
        for event in found
    ]


def parsed(*pieces):
    parser = InputParser()
    return described([*(e for piece in pieces for e in parser.feed(piece)), *parser.give_up()])


# As kitty 0.26 sent them, with the American, German, French and Russian layouts.
@pytest.mark.parametrize(
    ("sent", "key"),
    [
        ("46:62;2;62u", ">"),
        ("97;65;65u", "A"),
        ("97;66;97u", "a"),
        ("115;69u", "ctrl+s"),
        ("1;129A", "up"),
        ("9;2u", "shift+tab"),
        ("R", "f3"),
        ("57413;;43u", "+"),
        ("57420;130u", "down"),
        ("57416;129;44u", ","),
        ("64::113;;64u", "@"),
        ("246::59;u", "ö"),
        ("246:214:59;2u", "Ö"),
        ("246::59;65u", "Ö"),
        ("223::45;65u", "ß"),
        ("0:176:96;2u", "°"),
        ("42:181:92;2u", "µ"),
        ("1099::115;5u", "ctrl+s"),
    ],
)
def test_a_key_is_what_it_types(sent, key):
    assert parsed(f"\x1b[{sent}") == [key]


def test_a_release_names_the_key_whatever_became_of_its_modifier():
    parser = InputParser()
    list(parser.feed("\x1b[?31u\x1b[57441u\x1b[91:123;2;123u\x1b[64::113;;64u\x1b[0:176:96;2u"))
    assert len(parser.down) == 2
    list(parser.feed("\x1b[91;1:3u\x1b[113;1:3u"))
    assert not parser.down


@pytest.mark.parametrize(
    ("answer", "press"), [("", "a"), ("\x1b[?25u", "a"), ("\x1b[?31u", "a press")]
)
def test_a_release_is_expected_only_of_a_terminal_that_reports_them(answer, press):
    assert parsed(f"{answer}\x1b[97;;97u") == [press]


def test_it_does_not_matter_where_a_slow_link_cuts():
    text = "\x1b[?31ua\x1b[97;1:2;97u\x1b[97;1:2;97u\x1b[<0;5;5M\x1b[200~/a b\x1b[A\x1b[201~"
    text += "\x1bOP\x1b[O\x1b[3$\x1b[6~"
    whole = ["a", "a press", "a repeat", "MouseDown", "/a b\x1b[A", "f1", "AppBlur", "shift+delete"]
    assert parsed(text) == parsed(*text) == [*whole, "pagedown press"]


@pytest.mark.parametrize(
    "sent", ["\x1b[?62;22c", "\x1b[97;1:", "\x1b[M !!", "\x1b[5;7X", "\x1b[9999999u", "\x1b[57999u"]
)
def test_what_is_unknown_or_cut_short_types_nothing(sent):
    assert parsed(sent) == []


def test_a_paste_that_never_ends_gives_the_keys_back():
    assert parsed("\x1b[200~some\x1b[20") == ["some"]


def test_no_bytes_trip_it():
    rng, parser = Random(0), InputParser()
    parts = [*"[[;;::<?OMmu~t$yA019٣²-\0 ", "48;1;1;0;0t", "<0;1;1M", "200~", "201~", "9" * 12]
    for _ in range(3000):
        list(
            parser.feed(
                rng.choice(("\x1b", "\x1b[")) + "".join(rng.choices(parts, k=rng.randrange(6)))
            )
        )
        list(parser.give_up())
        assert described(parser.feed("a")) == ["a"]
