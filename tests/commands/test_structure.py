"""Strips, sounds and patterns."""

import numpy as np
import pytest

from engine.model.errors import UserError
from engine.storage import projects
from tests.studio import Studio


@pytest.mark.parametrize(
    ("line", "limit", "there"),
    [
        ("strip add N{}", 64, 1),
        ("sound add Strip N{} kick", 256, 1),
        ("pattern add Strip N{}", 256, 1),
    ],
)
def test_one_more_than_the_limit_is_refused_with_the_limit(studio, line, limit, there):
    studio.add("S", "kick").do("\n".join(line.format(n) for n in range(there, limit)))
    with pytest.raises(UserError, match=f"at most {limit} "):
        studio.do(line.format("last"))


@pytest.mark.parametrize(
    "line",
    [
        "strip add {}",
        "sound add Strip {} kick",
        "pattern add Strip {}",
        "strip rename Strip {}",
        "sound rename S {}",
        "pattern rename Strip 'Pattern 1' {}",
        "snapshot save {}",
        "preset save S {}",
    ],
)
def test_every_name_is_checked(studio, line):
    studio.add("S", "kick")
    for name, why in (("' '", "empty"), ("x" * 201, "200"), ("a\x1b[0m", "control character")):
        with pytest.raises(UserError, match=why):
            studio.do(line.format(name))
    studio.do(line.format("x" * 200))


@pytest.mark.parametrize(
    "line",
    [
        "strip add STRIP",
        "sound add Other s kick",
        "sound rename T S",
        "pattern add Strip 'pattern 1'",
    ],
)
def test_a_name_cannot_be_taken_twice(studio, line):
    with pytest.raises(UserError, match="already taken"):
        studio.add("S", "kick").add("T", "kick", strip="Other").do(line)


def test_a_new_sound_is_dry_and_has_no_steps_on(studio):
    values = studio.add("S", "juno").do("get sound S")
    assert (values["reverb"], values["delay"], values["distortion"]) == (0, 0, [])
    assert studio.take().notes == []


def test_a_new_pattern_is_an_independent_copy_and_is_not_switched_to(studio):
    studio.add("S", "kick", "x.x").do("pattern add Strip B\nsteps S xxxx")
    assert studio.do("get strip Strip pattern") == "Pattern 1"
    assert studio.do("pattern switch Strip B\nget steps S").startswith("x.x.")


def test_the_last_pattern_cannot_be_removed(studio):
    with pytest.raises(UserError, match="at least one pattern"):
        studio.add("S", "kick").do("pattern remove Strip 'Pattern 1'")


@pytest.mark.parametrize("removal", ["sound remove Kick", "strip remove Drums"])
def test_a_removed_sound_leaves_nothing_behind(studio, removal):
    studio.add("Kick", "kick", "x", strip="Drums").add("Bass", "neuro")
    studio.do(f"pattern add Drums B\nset sound Bass duck_source Kick\n{removal}")
    studio.add("Kick", "kick", strip="Drums")
    assert studio.do("get sound Bass duck_source") == "none"
    assert not any(p.tracks for p in studio.project.strip_named("Drums").patterns)


def test_a_renamed_sound_keeps_its_steps_and_ducks_and_frees_its_name(studio):
    studio.add("Kick", "kick", "x").add("Bass", "neuro").do("set sound Bass duck_source Kick")
    studio.do("sound rename Kick Boom\nsound add Strip Kick kick")
    assert studio.do("get sound Bass duck_source") == "Boom"
    assert [note.sound for note in studio.take().notes] == ["Boom"]


def test_a_change_of_engine_keeps_steps_and_whatever_still_applies(studio):
    studio.add("S", "kick", "x..x", click=1).do("route add S click\nroute add S level")
    studio.do(
        "set lock S 1 click 0\nset lock S 1 level -3\nset lock S 4 pitch 19\npattern add Strip B"
    )
    studio.do("set sound S engine snare\npattern switch Strip B")
    sound = studio.project.sound_named("S")
    steps = studio.project.track_of(sound).steps
    assert {number: step.locks for number, step in steps.items()} == {1: {"level": -3}, 4: {}}
    assert (sound.params, [route.param for route in sound.routes]) == ({}, ["level"])


@pytest.mark.parametrize(
    ("move", "order"),
    [
        ("strip move {} {}", "get project strips"),
        ("sound move {} {}", "get strip A sounds"),
        ("pattern move A {} {}", "get strip A patterns"),
    ],
)
def test_a_move_gives_another_place_and_is_saved_and_undone(studio, move, order, tmp_path):
    for name in "ABC":
        studio.do(f"strip add {name}\nsound add A {name} kick\npattern add A {name}")
    studio.do("pattern remove A 'Pattern 1'")
    assert studio.do(f"{move.format('A', 3)}\n{order}") == ["B", "C", "A"]
    assert studio.do(f"{move.format('C', 1)}\n{order}") == ["C", "B", "A"]
    with pytest.raises(UserError, match=r"the place must be .*1 to 3"):
        studio.do(move.format("A", 4))
    projects.save(studio.project, tmp_path / "moved")
    assert projects.load(tmp_path / "moved") == studio.project
    assert studio.do(f"undo\n{order}") == ["B", "C", "A"]


@pytest.mark.parametrize("demo", ["house", "song", "timeline"])
def test_moves_change_nothing_of_what_is_playing(demo):
    studio = Studio(projects.load(f"demo:{demo}"))
    lines = [f"@1.5 strip move '{studio.project.strips[0].name}' {len(studio.project.strips)}"]
    for strip in studio.project.strips:
        lines.append(f"@2.1 sound move '{strip.sounds[-1].name}' 1")
        lines.append(f"@3.3 pattern move '{strip.name}' '{strip.patterns[-1].name}' 1")
    plain, moved = (studio.take(script, bars=2, rate=16000) for script in ("", "\n".join(lines)))
    assert moved.project.strips[-1].id == plain.project.strips[0].id
    assert sorted(map(repr, moved.notes)) == sorted(map(repr, plain.notes))
    assert np.abs(moved.audio - plain.audio).max() < 1e-5 < np.abs(plain.audio).max()
