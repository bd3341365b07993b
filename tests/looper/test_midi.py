"""MIDI loops, as the mixer is told them."""

import mido
import pytest

from engine.looper import midi_player
from engine.sequencer.events import Control, Note, Release, Wheel
from tests.looper.takes import BEAT, played

RACK = """strip add S; sound add S Pad juno; sound add S Bass neuro; sound add S Kick kick
    sound add S Out midi; channel add M midi; scene_add; loop record;"""
PHRASE = """@0 press Pad 60 0.5; @1 release Pad 60; @1.25 hit Kick; @3 press Pad 64
    @3.5 loop play; @4.5 release Pad 64;"""


def notes(take, since=4, until=1000):
    """Each note's beat, sound, pitch and end, at the default tempo."""
    ends = {e.serial: frame / BEAT for frame, e in take.events if isinstance(e, Release)}
    found = ((frame / BEAT, e) for frame, e in take.events if isinstance(e, Note))
    return [
        (at, e.sound.name, e.pitch, ends.get(e.serial)) for at, e in found if since <= at < until
    ]


def test_a_phrase_loops_with_its_times_lengths_and_velocities():
    take = played(RACK + PHRASE, bars=3)
    assert notes(take) == [
        each
        for at in (4, 8)
        for each in (
            (at, "Pad", 60, at + 1),
            (at + 1.25, "Kick", None, None),
            (at + 3, "Pad", 64, at + 4),
        )
    ]
    assert {e.velocity for _, e in take.events if isinstance(e, Note) and e.pitch == 60} == {0.5}
    assert abs(take.audio[8 * BEAT :]).max() > 0.02


@pytest.mark.parametrize(
    ("change", "silent_from"),
    [
        ("@9 scene_next", 12),
        ("@9 loop pause", 12),
        ("@9 scene_remove", 12),
        ("@8.5 loop clear", 8.5),
        ("@8.5 loop undo; @8.5 loop undo", 8.5),
        ("@8.5 channel remove M", 8.5),
        ("@8.5 stop", 8.5),
        ("@8.5 new", 8.5),
        ("@8.25 set channel M quantize free; @8.5 scene_next", 8.5),
    ],
)
def test_no_note_hangs_when_a_loop_is_left(change, silent_from):
    overdub = "@4 loop record; @7.5 press Pad 70; @8.2 release Pad 70; @7.9 loop play;"
    held = notes(played(RACK + PHRASE + overdub + change, bars=5))
    looped = [
        (at, end) for at, sound, pitch, end in held if sound == "Pad" and (at, pitch) != (7.5, 70)
    ]
    assert max(end for _, end in looped) == silent_from


def test_a_note_over_the_wrap_is_held_through_it_and_ends_at_a_switch():
    overdub = "@4 loop record; @7 press Bass 40; @9 release Bass 40; @11 loop play; @17 scene_next"
    take = played(RACK + PHRASE + overdub, bars=6)
    bass = [(at, end) for at, sound, _, end in notes(take) if sound == "Bass"]
    assert bass == [(7, 9), (11, 13), (15, 17), (19, 20)]


def test_an_overdub_is_heard_from_its_next_pass_and_can_be_undone():
    overdub = "@4 loop cycle; @6 hit Bass 40; @13 loop cycle; @19 undo"
    take = played(RACK + PHRASE + overdub, bars=6)
    assert [at for at, sound, _, _ in notes(take) if sound == "Bass"] == [6, 10, 14, 18]
    assert len(notes(take, 20)) == 3


def test_notes_played_a_little_early_count_for_the_downbeat_once():
    early = "@3.95 hit Kick; @3 press Pad 50; @5 release Pad 50; @3.5 hit Bass 40; @7.95 hit Kick"
    script = RACK.replace("loop record;", "@1 loop record; @7 loop play;") + early
    assert sorted(notes(played(script, bars=3), 8)) == [(8, "Kick", None, None), (8, "Pad", 50, 9)]


def test_an_overdub_that_follows_at_once_does_not_double_the_last_notes():
    script = "@3 press Pad 60; @3.95 hit Kick; @4 loop cycle; @4 loop cycle; @5 release Pad 60"
    take = played(f"{RACK} {script}; @7 loop play", bars=3)
    assert notes(take, 8) == [(11, "Pad", 60, 12), (11.95, "Kick", None, None)]


def test_wheels_and_pedals_are_played_and_never_left_held():
    moves = "@1 control Out 74 99; @2 control Out 64 127; @2 bend Out 0.5; @3 loop play"
    take = played(RACK + moves + "; @9 set channel M quantize beat; @10.5 loop pause", bars=4)
    later = [(round(frame / BEAT, 3), e) for frame, e in take.events if frame >= 4 * BEAT + 1]
    assert [(at, e.number, e.value) for at, e in later if isinstance(e, Control)] == [
        *((5, 74, 99), (6, 64, 127), (8, 64, 0)),
        *((9, 74, 99), (10, 64, 127), (11, 64, 0)),
    ]
    bends = [(at, e.position) for at, e in later if isinstance(e, Wheel)]
    assert bends == [(6, 0.5), (8, 0), (10, 0.5), (11, 0)]


def test_it_records_one_sound_and_plays_into_another():
    script = "set channel M source Pad; @4 set channel M sound Bass; @4 set channel M level 0.5"
    take = played(RACK + PHRASE + script, bars=2)
    assert notes(take) == [(4, "Bass", 60, 5), (7, "Bass", 64, 8)]
    assert [e.velocity for _, e in take.events if isinstance(e, Note)][-2] == 0.25


def test_it_outlives_the_sound_that_it_was_played_on():
    take = played(RACK + PHRASE + "@5 sound remove Pad; @8 set channel M sound Bass", bars=3)
    assert [pitch for _, _, pitch, _ in notes(take, 8)] == [60, None, 64]


@pytest.mark.parametrize(
    "tempo",
    [
        "@5.1 set project bpm 133; @9.3 set project speed 0.75",
        "slice add A 1; slice add B 9; set slice B bpm 171; set project mode song",
        """clip add R automation 'project bpm' 0 40; point add R 20 190
        clip add P pattern S 'Pattern 1' 0 40; set project loop_end 8; set project mode timeline""",
    ],
)
def test_it_follows_the_tempo_to_the_frame(tempo):
    steps = "sound add S Hat hihat; steps Hat .....x..........;"
    take = played(
        RACK.replace("loop record;", steps) + f"{tempo}; @0 loop record;" + PHRASE, bars=6
    )
    frames = {"Kick": [], "Hat": []}
    for frame, event in take.events:
        if isinstance(event, Note):
            frames.get(event.sound.name, []).append(frame)
    assert len(frames["Kick"]) >= 4
    assert frames["Kick"][1:] == frames["Hat"][1:]


def test_a_loop_ends_with_its_song():
    song = "slice add A 2; set project mode song;"
    take = played(song + RACK + PHRASE, bars=4)
    assert notes(take)[-1] == (7, "Pad", 64, 8)


def test_a_take_that_fills_up_closes_on_a_bar_line(monkeypatch):
    monkeypatch.setattr(midi_player, "MAX_PLAYED", midi_player._ROOM + 1)
    take = played(RACK + "@1 hit Kick; @2 hit Kick; @3 hit Kick", bars=2)
    assert [at for at, *_ in notes(take)] == [5, 6, 7]
    assert len(take.warnings) == 1


def test_it_exports_as_a_midi_file(tmp_path):
    played(RACK + PHRASE + f"@2 control Pad 1 80; @5 loop export {tmp_path}/l.mid", bars=2)
    file = mido.MidiFile(tmp_path / "l.mid")
    now, found = 0, []
    for message in file:
        now += message.time
        if message.type in ("note_on", "control_change"):
            found.append((round(now, 4), message.channel, *message.bytes()[1:]))
    assert found == [(0, 0, 60, 64), (0.625, 9, 36, 108), (1, 0, 1, 80), (1.5, 0, 64, 108)]
    assert file.length == pytest.approx(2)


def test_an_export_leaves_a_midi_sound_its_channel(tmp_path):
    played(RACK + PHRASE + f"@2 hit Out; @5 loop export {tmp_path}/l.mid", bars=2)
    tracks = mido.MidiFile(tmp_path / "l.mid").tracks[1:]
    assert {track.name: track[1].channel for track in tracks} == {"Pad": 1, "Kick": 9, "Out": 0}
