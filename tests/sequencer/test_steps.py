"""What a step's values do."""

from random import Random

import pytest

from engine.model.conditions import Condition, holds
from engine.model.engines import ENGINES
from engine.model.scales import KEYS, SCALES
from engine.sequencer.events import Note, Release


def notes(take):
    return [note for _, note in take.all(Note)]


def test_nudge_moves_a_step_by_a_fraction_of_its_length(studio):
    studio.add("S", "kick", "x.x.x").do("set step S 3 nudge -0.5\nset step S 5 nudge 0.25")
    assert studio.take().when("S") == [0, 1.5, 4.25]
    assert studio.take("set sound S speed 1/2").when("S") == [0, 3, 8.5]
    assert studio.take("set project swing 75\nrotate S 1").when("S") == [1.5, 3, 5.75]


def test_an_early_first_step_plays_at_the_start_and_early_thereafter(studio):
    studio.add("S", "kick", "x").do("set step S 1 nudge -0.25")
    assert studio.take(bars=1.5).when("S") == [0, 15.75]


def test_an_edit_never_plays_an_early_step_twice(studio):
    studio.add("S", "kick", "....x").do("set step S 5 nudge -0.5")
    assert studio.take("@0.95 set step S 5 velocity 1\n@1 set step S 5 nudge 0").when("S") == [3.5]


def test_an_early_step_turned_on_at_its_beat_still_plays(studio):
    studio.add("S", "kick").do("set step S 5 nudge -0.5")
    assert studio.take("@1 set step S 5 active on").when("S") == [4]


@pytest.mark.parametrize("hits", range(1, 9))
def test_ratchets_divide_the_step_evenly(studio, hits):
    studio.add("S", "snare", ".x").do(f"set step S 2 ratchet {hits}")
    assert studio.take().of("S") == [round(6000 + 6000 * n / hits) for n in range(hits)]


def test_ratchets_fit_a_swung_step(studio):
    studio.add("S", "snare", ".x").do("set step S 2 ratchet 2\nset project swing 75")
    assert studio.take().when("S") == [1.5, 1.75]


@pytest.mark.parametrize(
    ("ramp", "levels"),
    [
        (0, [1] * 4),
        (-1, [1, 0.75, 0.5, 0.25]),
        (1, [0.25, 0.5, 0.75, 1]),
        (-0.5, [1, 0.875, 0.75, 0.625]),
    ],
)
def test_a_ramp_fades_the_ratchet(studio, ramp, levels):
    studio.add("S", "snare", "x").do("set step S 1 ratchet 4\nset step S 1 velocity 0.8")
    take = studio.take(f"set step S 1 ramp {ramp}")
    assert take.of("S", "velocity") == pytest.approx([0.8 * level for level in levels])


def test_a_step_of_no_velocity_is_no_note(studio):
    assert studio.add("S", "kick", "x").take("set step S 1 velocity 0").notes == []


@pytest.mark.parametrize("chance", [0, 25, 70, 100])
def test_chance_is_the_share_of_passes_that_play(studio, chance):
    studio.add("S", "hihat", "x").do(f"set sound S length 1\nset step S 1 chance {chance}")
    studio.do("set project bpm 300\nset project speed 2")
    count = len(studio.take(bars=32, rate=8000).notes)
    assert count == pytest.approx(1024 * chance / 100, abs=45 if 0 < chance < 100 else 0)


@pytest.mark.parametrize(
    ("condition", "passes"),
    [
        ("always", range(1, 13)),
        ("2:4", [2, 6, 10]),
        ("!2:4", [1, 3, 4, 5, 7, 8, 9, 11, 12]),
        ("3:3", [3, 6, 9, 12]),
        ("first", [1]),
        ("!first", range(2, 13)),
        ("fill", []),
        ("!fill", range(1, 13)),
    ],
)
def test_a_condition_picks_its_passes(studio, condition, passes):
    studio.add("S", "kick", "x").do(f"set sound S length 4\nset step S 1 condition {condition}")
    assert [when / 4 + 1 for when in studio.take(bars=3).when("S")] == list(passes)


def test_every_condition_has_an_exact_opposite():
    rng, options = Random(0), Condition().options
    for condition in (name for name in options if name[0] != "!" and name != "always"):
        assert f"!{condition}" in options
        for lap in range(33):
            facts = {name: rng.random() < 0.5 for name in ("fill", "previous", "neighbour")}
            assert holds(condition, lap, **facts) != holds(f"!{condition}", lap, **facts)


def test_previous_follows_the_last_step_that_was_in_doubt(studio):
    studio.add("S", "kick", "xxxxx").do("set sound S length 8\nset step S 1 condition 1:2")
    for number, condition in ((3, "previous"), (4, "!previous"), (5, "previous")):
        studio.do(f"set step S {number} condition {condition}")
    assert studio.take().of("S", "step") == [1, 2, 3, 5, 2, 4]


def test_neighbour_follows_the_sound_before_on_the_same_step(studio):
    studio.add("Lead", "kick", "x").add("With", "snare", "x").do("set step Lead 1 chance 50")
    studio.do("set sound Lead length 1\nset sound With length 1")
    same = studio.take("set step With 1 condition neighbour", bars=2)
    assert 5 < len(same.when("Lead")) < 27
    assert same.when("With") == same.when("Lead")
    opposite = studio.take("set step With 1 condition !neighbour", bars=2)
    assert sorted(opposite.when("With") + opposite.when("Lead")) == list(range(32))


@pytest.mark.parametrize("mode", ["pattern", "timeline"])
def test_a_neighbour_may_be_in_an_earlier_strip_and_changes_as_sounds_come_and_go(studio, mode):
    studio.add("Lead", "kick", "x...x...", "A").add("Between", "kick", "", "A").do("strip add B")
    studio.add("With", "snare", "x" * 8, "C").do("set step Lead 1 condition fill")
    for number in range(1, 9):
        studio.do(f"set step With {number} condition neighbour")
    studio.do("set step Lead 5 condition !fill\nset project mode " + mode)
    studio.do("clip add c pattern C 'Pattern 1' 0 8\nclip add a pattern A 'Pattern 1' 0 8")
    assert studio.take().when("With") == []
    assert studio.take("@0.25 sound remove Between").when("With") == [4, 5, 6, 7]
    assert studio.take("@0.25 sound remove Between\n@1.5 sound add B New kick").when("With") == [
        4,
        5,
    ]


def test_chance_and_condition_must_both_allow_a_step(studio):
    studio.add("S", "kick", "x").do("set sound S length 1\nset step S 1 chance 50")
    by_chance = studio.take(bars=2).when("S")
    both = studio.take("set step S 1 condition 1:2", bars=2).when("S")
    assert both == [when for when in by_chance if when % 2 == 0]


def test_passes_are_counted_from_the_start_of_the_pattern(studio):
    studio.add("S", "kick", "x").do("set step S 1 condition first\npattern add Strip B")
    assert studio.take("@5 pattern switch Strip B", bars=4).when("S") == [0, 32]


@pytest.mark.parametrize("scale", SCALES)
def test_degrees_follow_key_scale_and_octave(studio, scale):
    size = len(SCALES[scale])
    studio.add("S", "juno").do(f"set step S 1 note 0\nset step S 2 note {size + 2}")
    take = studio.take(f"set project scale {scale}\nset project key F#\nset project octave 4")
    root = 48 + KEYS.index("F#")
    assert take.of("S", "pitch") == [root, root + 12 + SCALES[scale][2]]


def test_a_chord_is_a_note_for_each_pitch_and_wins_over_the_degree(studio):
    take = studio.add("S", "juno").take("set step S 2 note 3\nset step S 2 pitches 67,60,64")
    assert take.of("S", "pitch") == [60, 64, 67]
    assert take.when("S") == [1, 1, 1]


@pytest.mark.parametrize("swing", [50, 66])
def test_a_slide_finds_the_note_before_still_held(studio, swing):
    studio.add("S", "neuro").do(f"set project swing {swing}")
    for number, pitch in enumerate((36, 43, 48), 1):
        studio.do(f"set step S {number} pitches {pitch}\nset step S {number} slide on")
    take = studio.take()
    first, second, third = notes(take)
    assert first.after is None
    assert (second.after, third.after) == ((first.serial, 36), (second.serial, 43))
    order = [event for _, event in take.events]
    for note in (second, third):
        assert order.index(note) < order.index(Release(note.after.serial))


@pytest.mark.parametrize("engine", ENGINES.values(), ids=ENGINES)
def test_any_parameter_can_be_locked_for_one_step(studio, engine):
    locks = {name: param.kind.at(0.9) for name, param in engine.params.items()}
    studio.add("S", engine.name, "xxx")
    studio.do("\n".join(f"set lock S 2 {name} {value}" for name, value in locks.items()))
    take = studio.take()
    assert [note.params for note in notes(take)] == [{}, locks, {}]
    assert take.warnings == []


@pytest.mark.parametrize(
    ("mod", "depth", "bipolar", "click"),
    [(1, 0.5, "off", 0.55), (-1, 0.5, "off", 0.3), (-1, 0.5, "on", 0.05), (-1, 1, "on", 0)],
)
def test_mod_moves_a_parameter_by_depth_times_half_its_range(studio, mod, depth, bipolar, click):
    studio.add("S", "kick", "x", click=0.3).do(f"route add S click {depth} {bipolar}")
    (note,) = notes(studio.take(f"set step S 1 mod {mod}"))
    assert note.params.get("click", 0.3) == pytest.approx(click)


def test_mod_starts_from_a_lock_and_stops_at_the_end_of_the_range(studio):
    studio.add("S", "kick", "xx").do(
        "route add S click 1\nset lock S 1 click 0.1\nset lock S 2 click 0.9"
    )
    take = studio.take("set step S 1 mod 0.5\nset step S 2 mod 1")
    assert [note.params["click"] for note in notes(take)] == [0.35, 1]


@pytest.mark.parametrize(
    "upset",
    [
        "status",
        "stop",
        "locate 7",
        "pattern switch Strip B",
        "sound remove S",
        "strip remove Strip",
        "set sound S engine kick",
        "set sound S mute on",
        "set project bpm 300",
        "set sound S speed 1/8",
        "clear sound S",
        "new",
    ],
)
def test_every_held_note_ends_once_whatever_happens(studio, upset):
    studio.add("S", "juno").do("pattern add Strip B\nset project quantize step")
    studio.do("set step S 1 pitches 60,64\nset step S 1 length 100\nset step S 5 note 2")
    studio.do("set step S 5 ratchet 4\nset step S 6 note 4\nset step S 6 slide on")
    take = studio.take(f"@0.5 hit S 70\n@1.1 {upset}", bars=2)
    held, ended = set(), set()
    for _, event in take.events:
        if isinstance(event, Note) and event.sound.spec.melodic:
            held.add(event.serial)
        elif isinstance(event, Release):
            assert event.serial not in ended
            ended.add(event.serial)
            held.discard(event.serial)
    assert ended
    assert not held
    frames = [frame for frame, _ in take.events]
    assert frames == sorted(frames)


@pytest.fixture
def dicey(studio):
    studio.add("Other", "snare", "x" * 16).add("S", "hihat", "x" * 16).add("T", "juno")
    studio.do("random chance S\nrandom chance Other\nset sound S direction random")
    studio.do("set sound T sequencer turing\nset turing T stability 0.3")
    return studio


def rolls(take):
    return [
        (when, note.step, note.pitch, note.noise)
        for when, note in take.all(Note)
        if note.sound.id in ("s", "t")
    ]


@pytest.mark.parametrize(
    "edit",
    [
        "sound remove Other",
        "random triggers Other",
        "set sound Other sequencer turing",
        "set step Other 2 ratchet 8",
        "sound add Strip New kick",
        "sound rename S Renamed",
        "hit Other",
    ],
)
def test_editing_one_sound_never_changes_anothers_dice(dicey, edit):
    assert rolls(dicey.take(f"@1 {edit}", bars=2)) == rolls(dicey.take(bars=2))


def test_the_same_seed_gives_the_same_music(dicey):
    first, again = dicey.take(bars=2), dicey.take(bars=2)
    assert (first.audio == again.audio).all()
    assert rolls(first) != rolls(dicey.take("set project seed 1", bars=2))
