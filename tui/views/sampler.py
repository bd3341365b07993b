"""What the sound editor shows of a sampler: its file, and one layer and one cut at a time."""

import os
import re
import textwrap
from pathlib import PurePath
from typing import Any

from textual.geometry import Region

from engine.model.layers import spread_of
from engine.model.sound import Sound
from tui.control import SettingControl
from tui.painters import bars, waveform
from tui.painters.canvas import Picture
from tui.tabs import Row, settings
from tui.views.sheet import Section

_PLAYING = "level pitch root tune start end reverse gated voices"
_LAYER = "low high gain pan tune offset turn turns dice_low dice_high"
_BROWSE, _SPREAD = "Enter browses for one", "chooses which layer plays"


def sections(sound: Sound, layer: int, cut: int) -> list[Section]:
    """`layer` and `cut` count from 0."""
    name, layers = sound.name, sound.all_layers()

    def params(fields: str) -> list[Row]:
        return settings("param", name, fields=fields)

    file = Row(
        "File",
        action="choose_sample",
        text=PurePath(sound.sample).name or "none",
        about=_BROWSE,
    )
    slices = [
        Row("Slice a loop", action="slice_sample", about="cuts it up, and lays it on the steps"),
        *params("slice"),
    ]
    if sound.cuts:
        slices += [
            Row("Cut", action="choose_cut", text=f"‹ {cut + 1} of {len(sound.cuts)} ›"),
            *settings("cut", name, cut + 1, fields="place"),
            Row("Forget the cuts", action="unslice_sample", about="makes the file whole again"),
        ]
    layering = [Row("+ Layer", action="add_layer", about="adds a file to this sound")]
    if sound.layers:
        layering += [
            Row(
                "Spread", action="spread_layers", text=spread_of(layers) or "by hand", about=_SPREAD
            ),
            Row("Layer", action="choose_layer", text=f"‹ {layer + 1} of {len(layers)} ›"),
            Row(
                "Its file",
                action="layer_file",
                text=PurePath(layers[layer].sample).name,
                about=_BROWSE,
            ),
            *settings("layer", name, layer + 1, fields=_LAYER),
        ]
    return [
        Section("Sample", [file, *params(_PLAYING)]),
        Section("Loop", params("loop loop_start crossfade")),
        Section("Slices", slices),
        Section("Envelope", params("attack decay sustain release")),
        Section("Filter", params("filter cutoff resonance envelope")),
        Section("Layers", layering),
    ]


def file_picture(
    sound: Sound, shape: dict[str, Any], cursor: SettingControl | None, area: Region
) -> Picture:
    """`shape` is the answer to `sound shape`."""
    if not sound.sample or "file" not in shape:
        said = shape.get("fault", "") if sound.sample else "No sample yet: press Enter on File"
        lines = tuple(textwrap.wrap(said, max(area.width - 2, 1)))
        return Picture(*area, bars.lines, (lines, "warning" if sound.sample else "dim"))
    start, end = sorted((sound.param("start"), sound.param("end")))
    if sound.cuts and sound.param("slice"):
        index = (sound.param("slice") - 1) % (len(sound.cuts) - 1)
        start, end = sound.cuts[index : index + 2]
    loop = sound.param("loop_start")
    edited = None
    if cursor and cursor.scope == "cut":
        edited = sound.cuts[int(cursor[2]) - 1]
    elif cursor and cursor.scope == "param" and cursor.field in ("start", "end", "loop_start"):
        edited = sound.param(cursor.field)
    loops = sound.param("loop") == "on" and start < loop < end
    marks = waveform.Marks(start, end, loop if loops else None, sound.cuts, edited)
    title = waveform.described(PurePath(sound.sample).name, shape["file"]), "dim"
    if "fault" in shape:
        title = f"A layer is silent: {shape['fault'].rpartition(os.sep)[2]}", "warning"
    return Picture(*area, waveform.waveform, (*title, tuple(shape["file"]["peaks"]), marks))


def layers_picture(sound: Sound, layer: int, area: Region) -> Picture:
    layers = sound.all_layers()
    stems = [PurePath(each.sample).stem for each in layers]
    shared = re.match(r"(.*[-_ ])?", os.path.commonprefix(stems))  # whole words, to save room
    start = shared.end() if shared else 0
    named = tuple((stem[start:] or stem, each) for stem, each in zip(stems, layers, strict=True))
    return Picture(*area, waveform.layer_map, (named, layer))
