"""Tools that write steps, and the clipboard."""

import pytest

from engine.model.errors import UserError
from tests.studio import Studio


@pytest.fixture
def s(studio):
    return studio.add("S", "juno")


def track(studio, name="S"):
    return studio.project.track_of(studio.project.sound_named(name))


def test_steps_sets_the_triggers_clears_the_rest_and_keeps_other_values(s):
    s.do("set step S 40 active on\nset step S 1 velocity 0.5\nsteps S X..- | x...")
    assert s.do("get steps S") == "x...x" + "." * 11
    assert track(s).step(1).velocity == 0.5


@pytest.mark.parametrize(
    ("words", "row"),
    [
        ("3 8", "x..x..x."),
        ("4", "x...x...x...x..."),
        ("3 8 1", ".x..x..x"),
        ("0 4", "...."),
        ("2 5 -1", "..x.x"),
    ],
)
def test_euclid_gives_the_classic_rhythms(s, words, row):
    assert s.do(f"steps S xxxxxxxxxxxxxxxx\neuclid S {words}\nget steps S") == row


def test_euclid_spreads_any_number_of_hits_evenly(s):
    for length in (7, 16, 31):
        for hits in range(1, length + 1):
            s.do(f"euclid S {hits} {length}")
            on = track(s).triggers()
            gaps = [b - a for a, b in zip(on, [*on[1:], on[0] + length], strict=True)]
            assert (len(on), max(gaps) - min(gaps) <= 1) == (hits, True)


def test_rotate_moves_whole_steps_round_the_loop_and_keeps_its_length(s):
    s.do("set step S 32 note 5\nrotate S 2")
    assert (track(s).triggers(), track(s).step(2).note, track(s).loop_length(s.project.bar)) == (
        [2],
        5,
        32,
    )
    assert s.do("rotate S -2\nget step S 32 note") == 5


def test_double_sounds_the_same_and_stops_at_128(s):
    s.do("set sound S top 2\nset sound S length 6\nset step S 3 note 1\nset step S 7 note 4")
    before = s.take(bars=2)
    s.do("double S")
    after = s.take(bars=2)
    assert (after.when("S"), after.of("S", "pitch")) == (before.when("S"), before.of("S", "pitch"))
    assert track(s).loop_length(s.project.bar) == 12
    with pytest.raises(UserError, match="128"):
        s.do("set sound S length 65\ndouble S")


@pytest.mark.parametrize(
    ("words", "field", "low", "high"),
    [
        ("random velocity S", "velocity", 0.3, 1),
        ("random chance S", "chance", 0, 100),
        ("random chance S 70 100", "chance", 70, 100),
        ("random mod S", "mod", -1, 1),
        ("random mod S 0.5 -0.5", "mod", -0.5, 0.5),
        ("humanise S 1", "nudge", -0.25, 0.25),
    ],
)
def test_a_random_tool_covers_its_range_on_the_steps_that_are_on(s, words, field, low, high):
    s.do(f"steps S {'xxx.' * 32}\n{words}")
    values, fifth = [getattr(step, field) for step in track(s).steps.values()], (high - low) / 5
    assert len(values) == 96
    assert low <= min(values) < low + fifth < high - fifth < max(values) <= high


def test_random_triggers_are_about_four_in_ten_and_keep_the_length(s):
    s.do("set step S 128 active on\nrandom triggers S")
    assert 36 <= len(track(s).triggers()) <= 66
    assert s.do("random triggers S 0\nget sound S steps") == 128


def test_random_tools_roll_anew_each_time_and_alike_on_each_run(s):
    again = Studio(s.project)
    with pytest.raises(UserError, match="no steps on"):
        again.do("humanise S")
    again.add("Other", "kick").do("random triggers Other")
    first, second = (
        [each.do("random triggers S\nget steps S") for _ in "12"] for each in (s, again)
    )
    assert first == second
    assert first[0] != first[1]


def test_a_named_note_of_the_scale_follows_the_key_and_a_chord_does_not(s):
    s.do("step notes S 1 Eb3\nstep notes S 2 E3\nstep notes S 3 C5 E5\nset project key D")
    assert s.take().of("S", "pitch") == [41, 40, 60, 64]


def test_cycling_a_note_goes_through_three_octaves(s):
    assert [s.do("step cycle S 1\nget step S 1 note") for _ in range(22)] == [*range(21), 0]


def test_chords_stack_thirds_of_the_scale(s):
    s.do("set step S 1 note 0")
    chords = [s.do("step chord S 1") and s.take().of("S", "pitch") for _ in range(4)]
    assert chords == [[36, 39, 43], [36, 39, 43, 46], [36, 39, 43, 46, 50], [36]]


def test_transposing_moves_along_the_scale_and_stops_together(s):
    s.do("set step S 1 note 1\nset step S 2 note 4\nset step S 3 pitches 60,63\ntranspose S -5")
    assert s.take().of("S", "pitch") == [36, 41, 58, 62]


@pytest.mark.parametrize("what", ["step S 1", "page S 1", "sound S", "pattern Strip"])
def test_what_is_copied_and_cleared_can_be_pasted_back(s, what):
    with pytest.raises(UserError, match="has been copied yet"):
        s.do(f"paste {what}")
    s.do("set step S 1 pitches 60,64\nset lock S 1 cutoff 99\nset step S 1 condition 1:2")
    before = s.project
    s.do(f"copy {what}\nclear {what}")
    assert not track(s).steps
    s.do(f"paste {what}")
    assert s.project == before


def test_a_pasted_page_extends_the_loop_and_drops_locks_that_do_not_fit(s):
    s.add("K", "kick").do("steps S .x\nset lock S 2 cutoff 99\nset lock S 2 level -6")
    s.do("copy page S 1\npaste page K 3")
    assert (track(s, "K").loop_length(s.project.bar), track(s, "K").step(34).locks) == (
        48,
        {"level": -6},
    )


def test_a_pasted_sound_takes_all_but_the_name_and_never_ducks_itself(s):
    s.add("K", "kick").do("steps S x.x\nset param S cutoff 99\nset sound S duck_source K")
    s.do("copy sound S\npaste sound K")
    source, pasted = s.project.sounds()
    assert pasted == source.but(id="k", name="K", duck_source=None)
    assert track(s, "K") == track(s)


def test_a_pattern_pasted_on_another_strip_pairs_sounds_in_order(s):
    s.add("T", "kick", ".x").add("U", "snare", "x", strip="Other").add("V", "hihat", strip="Other")
    s.do("copy pattern Strip\npaste pattern Other")
    assert (track(s, "U").triggers(), track(s, "V").triggers()) == ([], [2])
