"""Edits made while a low tone sounds. Whatever then lies above 4 kHz is a click."""

import pytest

from engine.model.engines import ENGINES
from engine.model.kinds import Number
from tests import measure as m
from tests.studio import STEP

INAUDIBLE = -60  # dB
BEATS = (0.5, 0.757, 1.013)  # the edit meets the wave at different phases
TONE = {"pitch": 40, "sweep": 0, "click": 0, "drive": 0, "hold": 300, "decay": 3000}
SOFT = "distortion add A soft\nset distortion A 1 drive 0.2"
TWO = f"{SOFT}\ndistortion add A fold\nset distortion A 2 drive 0.2"
REVERB, DELAY = "set sound A reverb 1", "set sound A delay 1\nset project delay_time 1/16"

EDITS = [
    *(("", f"set sound A {move}") for move in ("volume 0", "pan 1", "reverb 1", "mute on")),
    *(
        ("", f"set {who} {band} 12")
        for who in ("sound A", "strip Strip")
        for band in ("low", "mid")
    ),
    *(("", f"set strip Strip {move}") for move in ("volume 0", "mute on", "high -12")),
    *(("", f"set strip Strip {move}") for move in ("saturation 0.3", "compressor 1")),
    *(("", f"set strip Strip filter {to}") for to in (0, 0.45, 0.55, 1)),
    *((f"set strip Strip filter {start}", "set strip Strip filter 0.5") for start in (0.1, 0.6)),
    ("set strip Strip filter 0.1", "set strip Strip filter 0.9"),
    ("set strip Strip filter 0.9", "set strip Strip filter 0.1"),
    ("set strip Strip saturation 0.3", "set strip Strip saturation 0"),
    ("set strip Strip compressor 1", "set strip Strip compressor 0"),
    ("set strip Strip low 12", "set strip Strip low 0"),
    ("strip add Other", "set strip Other solo on"),
    ("", "set project volume 0"),
    ("", "set project glue 1"),
    ("", "set sound A engine juno"),
    ("", "sound remove A"),
    ("", "strip remove Strip"),
    ("", "new"),
    ("", "distortion add A tube"),
    (SOFT, "distortion remove A 1"),
    (SOFT, "set distortion A 1 curve tube"),
    *((SOFT, f"set distortion A 1 {move}") for move in ("drive 0.5", "mix 0", "level -24")),
    (TWO, "distortion move A 1 2"),
    (f"{REVERB}\n{DELAY}", "panic"),
    *((REVERB, f"set project reverb_{move}") for move in ("decay 0.2", "size 0", "tone 500")),
    (REVERB, "set project reverb_predelay 200"),
    *((DELAY, f"set project delay_{move}") for move in ("time 1/32", "tone 500", "width 0")),
    (DELAY, "set project delay_feedback 0.95"),
    (DELAY, "set project bpm 133"),
]


@pytest.mark.parametrize(("before", "edit"), EDITS, ids=lambda line: line.replace("\n", "; "))
def test_an_edit_does_not_click(before, edit):
    studio = m.solo("kick", "x", **TONE, level=-6)
    for beat in BEATS:
        audio = studio.take(f"{before}\n@{beat} {edit}", bars=(beat + 0.6) / 4).audio
        assert m.click(audio, beat / 2 - 0.01) < INAUDIBLE


DARK = {
    "kick": TONE,
    "snare": {"pitch": 40, "snappy": 0, "decay": 1000, "tone": 500},
    "bia-clone": {"pitch": 36, "decay": 4000, "morph": 0, "harmonics": 0.2, "fold": 0},
    "juno": {"pitch": 40, "cutoff": 200, "envelope": 0, "pulse": 0.5},
    "neuro": {"cutoff": 100, "envelope": 0, "drive": 0, "movement": 0.1},
}


@pytest.mark.parametrize("engine", DARK)
def test_a_parameter_move_does_not_click(engine):
    """A move may brighten the sound, so the measure is the same note with the move made before."""
    studio = m.solo(engine, "x", **DARK[engine])
    studio.do("set step A 1 length 16")
    for name, param in ENGINES[engine].params.items():
        value = DARK[engine].get(name, param.default)
        position = param.kind.position(value)
        reach = 0.3 if isinstance(param.kind, Number) else 0.6
        edit = f"turn param A {name} {position + (reach if position < 0.5 else -reach):.3f}"
        moved, settled = (m.play(studio, f"{when}{edit}", 0.4) for when in ("@0.257 ", ""))
        assert m.click(moved, 0.12) < max(INAUDIBLE, m.click(settled, 0.12) + 6), name


def test_a_retriggered_drum_does_not_click_more_than_its_onset():
    once, twice = (m.play(m.solo("kick", steps, **TONE), seconds=0.3) for steps in (".x", "xx"))
    assert m.click(twice, 0.12) < m.click(once, 0.12) + 1


@pytest.mark.parametrize("who", ["sound A", "strip Strip"])
@pytest.mark.parametrize("muted_at", ["", "@0.8", "@0.95"])
def test_a_note_on_the_beat_of_an_unmute_keeps_its_attack(who, muted_at):
    studio = m.solo("hihat", "...xx", decay=30)
    plain = m.play(studio)[4 * STEP :]
    unmuted = m.play(studio, f"{muted_at} set {who} mute on\n@1 set {who} mute off")[4 * STEP :]
    assert m.peak(unmuted - plain) < 0.01 * m.peak(plain)


@pytest.mark.parametrize("switch", ["highpass", "chorus"])
def test_the_junos_switches_do_not_click_either_way(switch):
    options = ENGINES["juno"].params[switch].kind.options
    moves = [
        f"@{beat + 0.3} set param A {switch} {options[at]}" for beat, at in enumerate((3, 0, 1, 0))
    ]
    x = m.note("juno", None, 2.2, "\n".join(moves), **DARK["juno"])
    assert m.click(x, 0.1) < INAUDIBLE
