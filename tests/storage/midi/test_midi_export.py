"""Exported files, as mido reads them."""

import mido
import numpy as np
import pytest
import soundfile

from engine.model.errors import UserError
from engine.render.midi_export import export
from engine.rig import exporter
from engine.storage import projects
from engine.storage.midi import writing
from engine.storage.midi.writing import (
    BEND,
    PRESSURE,
    PROGRAM,
    TICKS_A_BEAT,
    ExportControl,
    ExportNote,
    ExportTrack,
)
from tests.storage.midi.midi_files import in_file, played, times

MOVES = "@3 set project bpm 97.3\n@5 set project swing 66\n@9.3 set project speed 2"


def tracks(path):
    """By name. Each message's time is its beat."""
    found = {}
    for track in mido.MidiFile(path, charset="utf-8").tracks:
        now, found[track.name] = 0, []
        for message in track:
            now += message.time
            found[track.name].append(message.copy(time=now / TICKS_A_BEAT))
    return found


def of_kind(track, kind, *fields):
    return [tuple(getattr(m, f) for f in ("time", *fields)) for m in track if m.type == kind]


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.mid"


def test_plain_notes_and_controllers_make_a_file(out):
    keys = [ExportNote(1, 1, 60, 0.5, 3), ExportNote(0, 3, 60, 1, 3), ExportNote(2.5, 0, 61, 0)]
    moves = [
        ExportControl(1, PROGRAM, 1),
        ExportControl(1, 74, 9),
        ExportControl(2, BEND, 1),
        ExportControl(2, PRESSURE, 5),
    ]
    writing.write(out, [ExportTrack("Flûte", keys, moves)], {0: 120, 2: 60}, {}, 8)
    tempo, flute = tracks(out).values()
    assert of_kind(tempo, "set_tempo", "tempo") == [(0, 500_000), (2, 1_000_000)]
    assert [(m.time, m.hex()) for m in flute if not m.is_meta] == [
        *((0, "92 3C 7F"), (1, "82 3C 40"), (1, "C0 00"), (1, "B0 4A 09"), (1, "92 3C 40")),
        *((2, "82 3C 40"), (2, "E0 7F 7F"), (2, "D0 05"), (2.5, "90 3D 01")),
        (pytest.approx(2.5, abs=1e-3), "80 3D 40"),
    ]
    assert (flute[0].name, flute[-1].time) == ("Flûte", 8)


def test_a_rest_too_long_for_one_delta_is_kept(out, imported):
    writing.write(out, [ExportTrack("A", [ExportNote(100_000, 1, 60, 1)])], {0: 120}, {}, 0)
    (sequence,) = imported(out.read_bytes())[0].timeline.main.clips
    assert sequence.start == 100_000


def test_each_sound_has_a_track_with_a_fitting_channel_and_notes(studio, out):
    studio.add("Kick", "kick", "x...x").add("Open", "hihat", "..x").add("Idle", "snare")
    studio.add("Bäss", "neuro", "x").add("Keys", "juno").add("Muted", "kick", "x")
    studio.do("set step Keys 5 pitches 60,64\nset step Keys 5 length 6\nset sound Muted mute on")
    studio.do("set sound Keys pan -1\nset step Kick 5 velocity 0.5")
    assert export(studio.project, out).warnings == []
    found = tracks(out)
    assert mido.MidiFile(out).type == 1
    assert {
        name: of_kind(track, "note_on", "channel", "note", "velocity")
        for name, track in found.items()
    } == {
        "Tempo": [],
        "Kick": [(0, 9, 36, 108), (1, 9, 36, 64)],
        "Open": [(0.5, 9, 46, 108)],
        "Idle": [],
        "Bäss": [(0, 0, 36, 108)],
        "Keys": [(1, 1, 60, 108), (1, 1, 64, 108)],
        "Muted": [],
    }
    assert of_kind(found["Keys"], "note_off") == [(2.5,), (2.5,)]
    assert (1, 10, 1) in of_kind(found["Keys"], "control_change", "control", "value")
    assert {track[-1].time for track in found.values()} == {4}


def test_a_midi_sound_keeps_its_channel_program_and_locks(studio, out):
    studio.add("Gear", "midi", "x.x.x", channel=1, program=5, value2=10).add("Keys", "juno", "x")
    studio.do("set lock Gear 3 value2 99")
    export(studio.project, out)
    gear, keys = tracks(out)["Gear"], tracks(out)["Keys"]
    assert of_kind(gear, "program_change", "channel", "program") == [(0, 0, 4)]
    moves = of_kind(gear, "control_change", "control", "value")
    assert moves == [(0, 74, 10), (0.5, 74, 99), (1, 74, 10)]
    assert of_kind(keys, "note_on", "channel") == [(0, 1)]


def test_a_sampler_is_a_drum_unless_it_plays_slices(studio, out, tmp_path):
    soundfile.write(tmp_path / "a.wav", np.sin(np.arange(9999) / 9), 48000)
    studio.add("Clap", "sampler", "x").add("Break", "sampler", "xx")
    studio.do(f"set sound Clap sample {tmp_path}/a.wav\nset sound Break sample {tmp_path}/a.wav")
    studio.do("set lock Break 1 slice 1\nset lock Break 2 slice 4")
    export(studio.project, out)
    clap, cut = (of_kind(tracks(out)[n], "note_on", "channel", "note") for n in ("Clap", "Break"))
    assert (clap, cut) == ([(0, 9, 39)], [(0, 0, 36), (0.25, 0, 39)])


def test_a_midi_loop_is_exported_with_the_sound_that_it_plays(studio, out):
    studio.add("Keys", "juno")
    script = "channel add L midi\n@3 loop record\n@5.5 hit Keys 62\n@7 loop play"
    export(studio.project, out, bars=4, commands=script)
    assert of_kind(tracks(out)["Keys"], "note_on", "note") == [(5.5, 62), (9.5, 62), (13.5, 62)]


def test_what_a_file_cannot_hold_is_said(studio, out):
    studio.add("Tom", "kick", "x").do("set step Tom 2 pitches 50")
    for number in range(16):
        studio.add(f"Keys{number}", "juno", "x")
    shared, pitches = export(studio.project, out).warnings
    assert "share a channel" in shared
    assert "pitches of" in pitches
    assert len(in_file(out)) == 18


@pytest.mark.parametrize(
    ("demo", "bars", "commands"),
    [*((demo, None, "") for demo in projects.demos()), ("house", 6, MOVES)],
)
def test_export_then_import_keeps_every_note_and_its_time(imported, out, demo, bars, commands):
    project = projects.load(f"demo:{demo}")
    export(project, out, bars=bars, commands=commands)
    before, after = played(project, bars, commands), played(imported(out.read_bytes())[0])
    assert len(before) > 10
    assert times(in_file(out)) == pytest.approx(times(before), abs=3e-4)
    assert times(after) == pytest.approx(times(before), abs=3e-4)
    assert sorted(n.velocity for n in after) == sorted(max(n.velocity, 1) for n in before)
    for sound in project.sounds():
        if sound.spec.melodic:
            own = round(sound.param("pitch"))
            assert sorted(n.pitch for n in after if n.sound == sound.name) == sorted(
                n.pitch or own for n in before if n.sound == sound.name
            )


def test_a_tempo_ramp_is_followed(studio, out):
    studio.add("Hat", "hihat", "xxxxxxxxxxxxxxx.").do(
        "set step Hat 3 ratchet 7\nset step Hat 5 chance 50\nset step Hat 6 nudge 0.123\n"
        "clip add A pattern Strip 'Pattern 1' 0 32\nclip add B automation 'project bpm' 2 24\n"
        "point add B 24 297\nset project mode timeline"
    )
    export(studio.project, out)
    assert times(in_file(out)) == pytest.approx(times(played(studio.project)), abs=3e-4)


def test_the_command_names_the_file_and_refuses_another_kind(studio, tmp_path):
    studio.add("Kick", "kick", "x")
    assert studio.do(f"export {tmp_path}/beat 3")["message"].endswith("beat.mid")
    assert times(in_file(tmp_path / "beat.mid")) == [0, 2, 4]
    for words, cause in (("a.wav", r"must end in \.mid"), ("a.mid 0", "BARS must be")):
        with pytest.raises(UserError, match=cause):
            studio.do(f"export {tmp_path}/{words}")


def test_a_live_rig_exports_apart_and_gives_up_on_what_takes_too_long(
    start_rig, out, tmp_path, monkeypatch
):
    rig = start_rig("demo:house")
    rig.run("play")
    rig.run(f"export {out} 2")
    assert times(in_file(out)) == pytest.approx(times(played(rig.session.project, 2)), abs=3e-4)
    with pytest.raises(UserError, match=r"cannot write .*no such file"):
        rig.run(f"export {tmp_path}/no/folder.mid")
    monkeypatch.setattr(exporter, "_PATIENCE", 0.05)
    with pytest.raises(UserError, match="use stepdeck export"):
        rig.run(f"export {tmp_path}/long.mid 9999")
    assert list(tmp_path.iterdir()) == [out]
