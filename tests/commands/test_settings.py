"""The verbs, on every field of every scope."""

import re

import pytest
import soundfile

from engine.commands import scopes, words
from engine.model.engines import ENGINES
from engine.model.errors import UserError
from engine.model.kinds import Choice, FilePath, Number, Text
from tests.commands.drawing import value_at
from tests.studio import Studio

_ADDRESS = {"STRIP": "Strip", "SOUND": "S", "N": "1", "PARAM": "level"}
_ADDRESS |= {"SLICE": "A", "CLIP": "Fade", "POINT": "1", "SEQUENCE": "Tune", "NOTE": "1"}
_ADDRESS |= {"CHANNEL": "Loop", "PITCH": "C4"}
_ARRANGED = """
channel add Loop audio
scene_add
sound snapshot S Kept
slice add A 1
sequence add Tune S
note add Tune 0 60
clip add Fade automation 'sound S volume' 0 4
"""
_OWN = {"layer": "sampler", "cut": "sampler"}  # scopes that only one engine has
PLACES = [
    (scope.name, engine)
    for scope in scopes.SCOPES.values()
    for engine in (
        ENGINES if scope.name in ("param", "lock", "pin") else [_OWN.get(scope.name, "juno")]
    )
]


@pytest.fixture(params=PLACES, ids="-".join)
def place(request, studio, home):
    """A studio with no undo steps, and each field of a scope with the words that reach it."""
    scope, engine = request.param
    studio.add("S", engine, "x").add("Other", "kick").do("distortion add S\nroute add S level")
    studio.do("set project scale chromatic\nturing random S")
    studio.do(_ARRANGED)
    if scope in _OWN:
        soundfile.write(home / "hit.wav", [0.5] * 8000, 8000)
        studio.do(f"set sound S sample {home}/hit.wav\nsample slice S 1")
    address = [scope, *(_ADDRESS[word] for word in scopes.SCOPES[scope].address)]
    # A path must name a real file, so test_sampling.py takes those.
    declared = scopes.find(studio.project, address).fields.values()
    fields = [field for field in declared if not isinstance(field.kind, FilePath)]
    return Studio(studio.project), [(words.join(*address, f.name), f) for f in fields]


def rewind(studio, start):
    steps = 0
    while studio.project != start:
        studio.do("undo")
        steps += 1
    return steps


def test_what_is_set_is_what_is_got(place):
    studio, fields = place
    start = studio.project
    for where, field in fields:
        assert field.help
        for value in (value_at(field.kind, position) for position in (0, 0.37, 1)):
            plain = field.kind.plain(value)
            word = ",".join(map(str, plain)) if isinstance(plain, tuple) else plain
            assert studio.do(f"set {where} {words.join(word)}\nget {where}") == plain, where
        rewind(studio, start)


def test_a_wrong_value_is_refused_with_the_range(place):
    studio, fields = place
    start = studio.project
    for where, field in fields:
        wrong = ["nan", "inf", "-inf", "1e999", "9" * 400, "²", "banana"]
        if isinstance(field.kind, Text):
            wrong = ["x" * 5000, "\x1b[2J"]
        if isinstance(field.kind, Number):
            wrong += [field.kind.low - 2, field.kind.high + 1, "''"]
            wrong += [field.kind.low + 0.5] * field.kind.whole
        for word in wrong:
            with pytest.raises(UserError, match=re.escape(f"must be {field.kind.legal}, not")):
                studio.do(f"set {where} {word}")
    assert studio.project is start


def test_nudges_stop_at_the_ends_and_make_one_undo_step(place):
    studio, fields = place
    start = studio.project
    for where, field in fields:
        kind = field.kind
        if isinstance(kind, Number):
            ends = kind.none or kind.plain(kind.low), kind.high
        elif isinstance(kind, Choice):
            ends = kind.options[0], kind.options[-1]
        else:
            continue
        # Beats and seeds have ranges longer than any nudge, so they start near their ends.
        long = isinstance(kind, Number) and not kind.log and kind.high - kind.low > 10_000
        low, high = (1000 / kind.high, 1 - 1000 / kind.high) if long else (0.5, 0.9)
        bottom = studio.do(f"turn {where} {low}\n" + f"nudge {where} -10000\n" * 2 + f"get {where}")
        top = studio.do(f"turn {where} {high}\n" + f"nudge {where} 10000\n" * 2 + f"get {where}")
        assert (bottom, top) == ends, where
        assert rewind(studio, start) <= 1, where


def test_reset_gives_the_default(place):
    studio, fields = place
    start = studio.project
    for where, field in fields:
        move = f"turn {where} 0.8"
        if isinstance(field.kind, Text):
            move = f"set {where} {words.join(value_at(field.kind, 1))}"
        if field.name in ("engine", "sound"):  # they have no default, so they stay
            wanted = studio.do(f"turn {where} 0.8\nget {where}")
        else:
            inherits = where.startswith(("lock", "step-note"))
            wanted = None if inherits else field.kind.plain(field.default)
        assert studio.do(f"{move}\nreset {where}\nget {where}") == wanted, where
        rewind(studio, start)


def test_toggle_takes_a_choice_round_and_refuses_a_number(place):
    studio, fields = place
    for where, field in fields:
        if isinstance(field.kind, Choice):
            seen = {studio.do(f"toggle {where}\nget {where}") for _ in field.kind.options}
            assert seen == set(field.kind.options), where
        else:
            toggles = scopes.SCOPES[where.split()[0]].has_choices
            with pytest.raises(UserError, match="use set or nudge" if toggles else "no toggle"):
                studio.do(f"toggle {where}")


def test_nudges_of_different_values_are_separate_steps(studio):
    studio.do(
        "nudge project bpm 1\nnudge project bpm 1\nnudge project swing 1\nnudge project bpm 1"
    )
    seen = [(studio.do("undo\nget project bpm"), studio.project.swing) for _ in range(3)]
    assert seen == [(122, 51), (122, 50), (120, 50)]


def test_an_edit_that_changes_nothing_is_no_undo_step(studio):
    studio.do("set project bpm 120\nnudge project bpm 1\nnudge project bpm -1")
    with pytest.raises(UserError, match="nothing to undo"):
        studio.do("undo")


def test_a_new_edit_ends_redo(studio):
    studio.do("set project bpm 100\nundo\nset project bpm 90")
    with pytest.raises(UserError, match="nothing to redo"):
        studio.do("redo")


@pytest.mark.parametrize("field", ["note 2", "pitches 60,64"])
def test_setting_a_note_turns_the_step_on(studio, field):
    assert studio.add("S", "juno").do(f"set step S 3 {field}\nget step S 3 active") is True


CONTRACT = """
project bpm 133.5 | project key F# | project scale phrygian | project octave 9 | project swing 80
project speed 0.25 | project sync 8 | project quantize aligned | project seed 7
project volume 0.5 | strip Strip volume 0.1 | strip Strip mute on | strip Strip solo on
strip Strip saturation 1 | strip Strip compressor 1 | strip Strip filter 0 | sound S length 3
sound S length auto | sound S top 0 | sound S speed 0.125 | sound S mute on | sound S volume 0.2
sound S choke 1 | sound S sequencer turing | sound S duck_source Kick | sound S duck_amount 1
sound S duck_attack 50 | sound S duck_release 500 | param S cutoff 800 | step S 128 active on
step S 1 velocity 1 | step S 1 chance 0 | step S 1 mod -1 | step S 1 note 0 | step S 1 length 0.5
step S 1 nudge -0.5 | step S 1 ratchet 4 | step S 1 condition 2:4 | turing S stability 1
turing S stages 16 | turing S root 60 | turing S range 0
"""


def test_the_public_spellings_work(studio):
    studio.add("S", "juno").add("Kick", "kick")
    for setting in re.split(r" \| |\n", CONTRACT.strip()):
        where, _, word = setting.rpartition(" ")
        wanted = float(word) if re.fullmatch(r"[-\d.]+", word) else {"on": True}.get(word, word)
        assert studio.do(f"set {where} {word}\nget {where}") == wanted, setting
    studio.do('pattern add Strip B\npattern switch Strip "Pattern 1"\nplay\nlocate 1.5\npanic')
    status = studio.do("status")
    assert {"playing", "beat", "frame", "bpm", "audio", "load", "xruns", "pid"} <= set(status)
    assert (status["playing"], status["beat"]) == (True, 1.5)
    whole = studio.do("get project")
    assert (whole["bpm"], whole["strips"][0]["sounds"][1]["name"]) == (133.5, "Kick")
