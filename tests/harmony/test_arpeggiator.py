"""The arpeggiator and strum, on steps and on keys."""

from random import Random

import pytest

from engine.render.one_note import render_sound
from engine.sequencer.events import Note, Release, Silence
from tests.scheduler.live import Live
from tests.studio import Studio


@pytest.fixture
def arp():
    studio = Studio().add("Keys", "midi")
    studio.do("set arp Keys mode up")
    return studio


@pytest.fixture
def chord(arp):
    arp.do("set step Keys 1 pitches 67,60,64\nset step Keys 1 length 8")
    return arp


def played(take):
    return list(zip(take.when("Keys"), take.of("Keys", "pitch"), strict=True))


def lengths(take):
    ends = {release.serial: time for time, release in reversed(take.all(Release))}
    return [round(ends[note.serial] - time, 3) for time, note in take.all(Note)]


@pytest.mark.parametrize(
    ("setting", "pitches"),
    [
        ("mode up", [60, 64, 67, 60, 64, 67, 60, 64]),
        ("mode down", [67, 64, 60, 67, 64, 60, 67, 64]),
        ("mode up-down", [60, 64, 67, 64, 60, 64, 67, 64]),
        ("mode played", [67, 60, 64, 67, 60, 64, 67, 60]),
        ("octaves 2", [60, 64, 67, 72, 76, 79, 60, 64]),
    ],
)
def test_order_and_octaves(chord, setting, pitches):
    assert played(chord.take(f"set arp Keys {setting}")) == list(enumerate(pitches))


def test_random_order_depends_on_the_seed(chord):
    one, same, other = (
        chord.take(f"set arp Keys mode random\nset project seed {seed}", bars=2).of("Keys", "pitch")
        for seed in (1, 1, 2)
    )
    assert one == same != other
    assert set(one) == {60, 64, 67}


def test_rate_gate_rhythm_and_swing(chord):
    take = chord.take("set arp Keys rate 1/8t\nset arp Keys gate 0.75")
    assert take.when("Keys") == pytest.approx([n * 4 / 3 for n in range(6)])
    assert lengths(take) == [1] * 6
    assert played(chord.take("set arp Keys rhythm x..x"))[:3] == [(0, 60), (3, 64), (4, 67)]
    assert chord.take("set sound Keys swing 75").when("Keys")[:4] == [0, 1.5, 2, 3.5]


def test_a_drum_rolls_for_its_steps_length():
    studio = Studio().add("Hat", "hihat", "x")
    take = studio.take("set arp Hat mode up\nset arp Hat rate 1/32\nset step Hat 1 length 2")
    assert (take.when("Hat"), take.of("Hat", "pitch")) == ([0, 0.5, 1, 1.5], [None] * 4)


def test_keys_keep_to_the_grid_and_may_come_and_go(arp):
    take = arp.take(
        """@0.125 press Keys 64
        @0.125 press Keys 60
        @0.8 press Keys 67
        @1.3 release Keys 60
        @1.8 release Keys 64
        @1.8 release Keys 67"""
    )
    assert played(take) == [(1, 60), (2, 64), (3, 60), (4, 60), (5, 64), (6, 67), (7, 64)]


def test_keys_play_while_stopped_from_the_moment_that_they_are_pressed(arp):
    take = arp.take("@0.5 stop\n@1.125 press Keys 60\n@1.125 press Keys 67\n@2 panic")
    assert played(take) == [(4.5, 60), (5.5, 67), (6.5, 60), (7.5, 67)]


def test_latched_keys_follow_the_chords_until_others_replace_them_or_the_latch_is_lifted(arp):
    arp.do("set arp Keys latch on\nset arp Keys rate 1/2\nset sound Keys follow root")
    take = arp.take(
        """set project chords 'C D'
        @0 hit Keys 60,64
        @8 press Keys 72
        @8.5 release Keys 72
        @13 set arp Keys latch off""",
        bars=5,
    )
    assert take.of("Keys", "pitch") == [60, 64, 62, 66, 72, 72, 74]


def test_a_latched_arpeggio_ends_with_its_sound_and_spares_the_others(arp):
    arp.add("Other", "midi").do("set arp Other mode up\nset arp Keys latch on")
    take = arp.take("@0 hit Keys 60\n@0 press Other 40\n@0.6 sound remove Keys\n@1.1 panic")
    assert (take.when("Keys"), take.when("Other")) == ([0, 1, 2], [0, 1, 2, 3, 4])
    assert take.warnings == []


def test_a_sequence_is_arpeggiated_and_a_locate_finds_its_place(arp):
    arp.do(
        "sequence add Held Keys\nnote add Held 0 60 2\nnote add Held 0 63 2\nnote add Held 0 67 2"
    )
    arp.do("clip add Held sequence Held 0 4\nset project mode timeline")
    whole = arp.take().of("Keys", "pitch")
    assert whole == [60, 63, 67] * 2 + [60, 63]
    assert arp.take("locate 1").of("Keys", "pitch") == whole[4:]


def test_strum_delays_each_note_and_keeps_its_length(chord):
    chord.do("set arp Keys mode off")
    take = chord.take("set sound Keys strum 25")
    assert (played(take), lengths(take)) == ([(0, 60), (0.2, 64), (0.4, 67)], [8] * 3)
    assert played(chord.take("set sound Keys strum -125")) == [(0, 67), (1, 64), (2, 60)]
    assert played(chord.take("set sound Keys strum 200\n@0.5 stop")) == [(0, 60), (1.6, 64)]


@pytest.mark.parametrize(("block", "ahead"), [(64, 1440), (441, 100), (1024, 24000)])
def test_live_play_equals_the_render_at_any_look_ahead(chord, block, ahead):
    chord.add("Strummed", "juno").do("set sound Strummed strum 30\nstep chord Strummed 1")
    chord.do("set sound Keys engine juno\nset sound Keys follow chord\nset project chords '[F G]'")
    expected = chord.take(bars=0.75).audio[:-1000]
    live = Live(chord.project, block, ahead).do("play").play_to(len(expected) + 1000)
    assert abs(expected).max() > 0.05
    assert (live.audio[: len(expected)] == expected).all()


def test_a_key_that_is_lifted_within_the_look_ahead_leaves_no_voice(arp):
    arp.do("set sound Keys engine juno\nset param Keys release 2\nset arp Keys rate 1/1")
    live = Live(arp.project).play_to(640).do("press Keys 60").play_to(1280).do("release Keys 60")
    assert any(isinstance(event, Note) for _, event in live.events)
    assert live.play_to(24000).mixer.voice_count == 0
    assert live.scheduler.idle


def test_a_sounds_export_is_one_note_in_the_key(arp):
    arp.do("set sound Keys engine juno\nset param Keys sub 0\nset project key D")
    note = render_sound(arp.project, arp.project.sound_named("Keys"))[:, 0]
    arp.do("set arp Keys mode off\nset param Keys pitch 50")
    assert (render_sound(arp.project, arp.project.sound_named("Keys"))[:, 0] == note).all()


_MOVES = """stop;play;play;panic;locate 1.25;toggle sound Keys mute;toggle arp Keys mode
set arp Keys mode off;toggle arp Keys latch;toggle arp Keys rate;set arp Keys gate 1
set sound Keys strum 150;set sound Keys strum 0;press Keys 50;press Keys 55;release Keys 50
release Keys 55;hit Keys 40,47,52;toggle sound Keys follow;nudge project transpose 1
toggle project key;toggle project mode;set project bpm 171;clear sound Keys
set sound Keys engine neuro;set sound Keys engine midi;set project swing 70"""


@pytest.mark.parametrize("seed", range(6))
def test_whatever_is_done_no_note_hangs_and_the_block_size_changes_nothing(chord, seed):
    chord.do("set project chords '[Cm F] G7'\nclip add All pattern Strip 'Pattern 1' 0 99")
    chord.do("set project loop_end 3\nslice link A 9\nset step Keys 7 pitches 50,55,59")
    rng, moves = Random(seed), _MOVES.replace("\n", ";").split(";")
    lines = []
    for index in range(40):
        beat, move = (index + rng.random() / 2) / 6, rng.choice(moves)
        lines.append(f"@{beat:.3f} {move}")
        if move.endswith(("mute", "stop")):
            lines.append(f"@{beat + 0.08:.3f} {move.replace('stop', 'play')}")
    script = "\n".join([*lines, "@7.2 stop"])
    take, other = (chord.take(script, bars=2, block=size, rate=8000) for size in (1024, 61))
    assert take.notes == other.notes
    assert len(take.notes) > 3
    sounding = set()
    for _, event in take.events:
        if isinstance(event, Note):
            sounding.add(event.serial)
        elif isinstance(event, Release | Silence):
            sounding = sounding - {event.serial} if isinstance(event, Release) else set()
    assert not sounding
