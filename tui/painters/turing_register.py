"""A Turing register as a piano roll: small for a card, or large enough to edit."""

from itertools import count

from engine.model.pattern import Register
from engine.model.project import Project
from engine.model.scales import KEYS
from engine.model.sound import Sound
from tui.painters.canvas import Canvas, Hotspot, at
from tui.painters.pads import stage_face
from tui.painters.plots import Box

_GUTTER = 7


def small_roll(
    canvas: Canvas, box: Box, sound: Sound, tuning: Project, register: Register, playing: int | None
) -> None:
    left, top, width, height = box
    each = max(width // sound.turing.stages, 1)
    for index, stage in enumerate(register[: min(sound.turing.stages, width)]):
        _, level, _ = stage_face(stage, sound, tuning)
        half = round((1 - min(max(level, 0), 1)) * (2 * height - 1))
        heard = stage.gate and index < sound.turing.loop_length
        ink = "playhead" if index == playing else "accent" if heard else "line"
        glyph = ("▄" if half % 2 else "▀") if heard else "·"
        canvas.put(left + index * each, top + half // 2, glyph * max(each - 1, 1), ink)


def piano_roll(
    canvas: Canvas,
    sound: Sound,
    tuning: Project,
    register: Register,
    cursor: int,
    playing: int | None,
) -> None:
    """A row for each note of the scale, centred on the cursor's if they do not all fit."""
    turing, scale = sound.turing, sound.turing.scale_in(tuning.tuning)
    state = " LOCKED " if turing.locked else f" stability {turing.stability:.0%} "
    x = canvas.titled_frame(sound.name, f"Turing register · {scale.tonic} {scale.name}")
    canvas.put(
        x, 0, state, "queued bold reverse" if turing.locked else "dim", Hotspot(click="turing_lock")
    )
    pitches = [turing.pitch(stage, tuning.tuning) for stage in register[: turing.stages]]
    in_range = {note for note in scale.notes if abs(note - turing.root) <= turing.range}
    notes = sorted(in_range | set(pitches), reverse=True)
    room, each = canvas.height - 3, (canvas.width - _GUTTER - 1) // turing.stages
    first = min(max(notes.index(pitches[cursor]) - room // 2, 0), max(len(notes) - room, 0))
    for index in range(turing.stages):
        ink = (
            "playhead bold" if index == playing else "dim" if index < turing.loop_length else "line"
        )
        label = f"{'▸' if index == playing else ' '}{index + 1}"
        canvas.put(_GUTTER + index * each, 1, label, ink)
    spacing = min(max(room // len(notes), 1), 3)
    for y, note in zip(count(2, spacing), notes[first : first + room], strict=False):
        is_root = note % 12 == KEYS.index(scale.key)
        canvas.put(2, y, scale.note_name(note), "text" if is_root else "dim")
        for index, pitch in enumerate(pitches):
            x = _GUTTER + index * each
            hot = Hotspot(at(pad=index, pitch=note), "toggle" if pitch == note else "place_stage")
            canvas.put(
                x + 1,
                y,
                ("─" if is_root else "·").ljust(each - 1, "─" if is_root else " "),
                "line",
                hot,
            )
            if pitch == note:
                stage = register[index]
                heard = stage.gate and index < turing.loop_length
                ink = "playhead" if index == playing else "accent" if heard else "dim"
                bar = ("▆" if stage.gate else "░") * (each - 1)
                snapped = stage_face(stage, sound, tuning)[2]
                canvas.put(canvas.put(x + 1, y, bar[len(snapped) :], ink), y, snapped, "text")
        if note == pitches[cursor]:
            canvas.put(_GUTTER + cursor * each, y, "[", "cursor bold")
            canvas.put(_GUTTER + (cursor + 1) * each, y, "]", "cursor bold")
