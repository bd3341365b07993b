"""Words, messages and completion."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.commands import words
from engine.commands.completion import complete
from engine.commands.registry import COMMANDS
from engine.model.errors import UserError


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("  a\t b ", ["a", "b"]),
        ("a 'b c' \"it's\" d\\ e", ["a", "b c", "it's", "d e"]),
        ("key C# # sharp 'un", ["key", "C#"]),
        ("'#1' x#", ["#1", "x#"]),
        ("a ''", ["a", ""]),
        ("a\xa0b '\xa0'", ["a", "b", "\xa0"]),
        ("#all", []),
    ],
)
def test_lines_split_as_in_a_shell(line, said):
    assert words.split(line) == said


@given(st.lists(st.text(max_size=8), max_size=5))
def test_any_words_survive_joining_and_splitting(said):
    assert words.split(words.join(*said)) == said


def test_a_command_is_at_most_64_kb():
    assert len(words.split("x " * 32768)) == 32768
    with pytest.raises(UserError, match="64 KB"):
        words.split("é" * 32769)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plya", "did you mean 'play'"),
        ("strip", "strip must be followed by one of add, move, remove, rename"),
        ("strip add", "NAME is missing; usage: strip add NAME"),
        ("strip add Lead Synth", "'Synth' is one word too many"),
        ("set project tempo 90", "no setting named 'tempo'"),
        ("sound add Strip X moog", "choose from kick, snare"),
        ("set step Kick 0 active on", "from 1 to 128"),
        ("set step Kick 1 note C#3", "a note in the scale"),
        ("set sound Kick duck_source Kick", "one of none"),
        ("steps Kick x.o", "not 'o'"),
        ("steps Kick " + "x" * 129, "128 steps"),
        ("help nonsense", "no command named"),
    ],
)
def test_a_refusal_says_what_would_do(studio, line, message):
    with pytest.raises(UserError, match=message):
        studio.add("Kick", "kick").do(line)


def test_letter_case_and_accent_encoding_do_not_count(studio):
    studio.add("Bäss", "neuro").add("Kick", "kick")
    assert studio.do("SET Sound kick DUCK_SOURCE BA\u0308SS\nget sound KICK duck_source") == "Bäss"


def test_a_name_is_found_whatever_kind_of_space_it_holds(studio):
    assert studio.do("strip add 'Top\xa0end'\nget strip 'Top end' mute") is False


def test_help_lists_every_command(studio):
    assert list(studio.do("help")) == [u for command in COMMANDS.values() for u in command.usages()]


@pytest.mark.parametrize(
    ("line", "options"),
    [
        ("pla", ["play", "play-stop"]),
        ("strip re", ["remove", "rename"]),
        ("steps k", ["Kick"]),
        ("sound add Strip New j", ["juno"]),
        ("pattern switch Strip ", ["'Pattern 1'"]),
        ('pattern switch Strip "Pattern ', ["'Pattern 1'"]),
        ("set param Kick swe", ["sweep", "sweep_time"]),
        ("set project quantize b", ["beat", "bar"]),
        ("fill o", ["on", "off", "once"]),
        ("preset load Kick mi_", ["Mi_ne"]),
        ("snapshot load ", ["Take"]),
        ("open demo:h", ["demo:house"]),
        ("set param Nobody ", []),
        ("play ", []),
    ],
)
def test_completion_offers_what_can_come_next(studio, line, options):
    studio.add("Kick", "kick").do("preset save Kick Mi_ne\nsnapshot save Take")
    assert complete(studio.project, line).options == options


def test_completion_gives_the_range_of_a_value(studio):
    found = complete(studio.project, "set project bpm 1")
    assert (found.stem, found.hint) == ("set project bpm ", "Tempo: a number from 40 to 300 BPM")
