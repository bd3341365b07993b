"""An SFZ drum kit: the regions on each key become the layers of one sound."""

import re
from contextlib import suppress
from os.path import commonprefix
from pathlib import Path

from engine.model.errors import UserError, listed, quoted
from engine.model.layers import Layer
from engine.storage import audio
from engine.storage.format.decoding import at
from engine.storage.kits import sfz_text
from engine.storage.kits.kit import Finder, Kit, KitDrum, decibels, layer_of, number, require_room
from engine.storage.kits.sfz_regions import Region, Regions

_SEMITONES = dict(zip("cdefgab", (0, 2, 4, 5, 7, 9, 11), strict=True))
_ENVELOPE = {"ampeg_attack": "attack", "ampeg_decay": "decay", "ampeg_release": "release"}
_FILTERS = {"lpf": "lowpass", "hpf": "highpass", "bpf": "bandpass"}


def read(path: Path) -> Kit:
    kit, finder, regions = Kit(path.stem), Finder(path), Regions()
    keys: dict[tuple[int, int], list[Region]] = {}
    for region, conditions in regions.within(sfz_text.tokens(path, finder, kit.notes)):
        with at(f"region {regions.count}"):
            if not (_is_struck(region) and _are_met(conditions, regions.file_wide)):
                continue
            span = _key(region, "lokey", 0), _key(region, "hikey", 127)
        keys.setdefault(span, []).append(region)
        require_room(drums=len(keys), layers=len(keys[span]), name=f"key {span[0]}")
    if not regions.count:
        raise UserError("it has no <region>, so it is not an SFZ file")
    for span, own in sorted(keys.items()):
        with at(f"key {span[0]}"):
            layers = [_layer(region, span, finder) for region in own]
            label = regions.file_wide.get(f"label_key{span[0]}")
            kit.drums.append(_drum(label or _name(span[0], own[0], layers), own[0], layers))
    _join_chokes(kit.drums, [own for _, own in sorted(keys.items())])
    if skipped := regions.count - sum(map(len, keys.values())):
        kit.notes.append(
            f"Left out {skipped} of {regions.count} regions, which have no file or wait for a "
            "release, a controller or a key switch"
        )
    if regions.unused:
        kit.notes.append(f"These opcodes have no effect here: {listed(regions.unused)}")
    return kit


def _number(region: Region, name: str, default: float) -> float:
    """Reads an opcode's number, ignoring stray words after it as SFZ players do."""
    return number(name, region[name].split(None, 1)[0]) if region.get(name, "").strip() else default


def _key(region: Region, name: str, default: int) -> int:
    named = re.fullmatch(r"([a-g])([#b♯♭]?)(-?\d)", region.get(name, "").lower())
    if not named:
        try:
            return round(_number(region, name, default))
        except UserError:
            raise UserError(f"{quoted(region[name])} is not a key, such as 36 or c2") from None
    accidental = 0 if not named[2] else 1 if named[2] in "#♯" else -1
    return 12 * (int(named[3]) + 1) + _SEMITONES[named[1]] + accidental  # c4 is 60


def _is_struck(region: Region) -> bool:
    """Whether a plain note plays a region, with every key switch at its initial value."""
    if region.get("sample", "")[:1] in ("", "*") or _key(region, "hikey", 127) < 0:
        return False
    if region.get("trigger", "attack").lower() not in ("attack", "first"):
        return False
    if _number(region, "end", 0) < 0:
        return False
    return "sw_last" not in region or _key(region, "sw_last", 0) == _key(region, "sw_default", -1)


def _are_met(conditions: Region, file_wide: Region) -> bool:
    """Whether a region's conditions hold with every controller at its initial value."""
    return all(
        _number(conditions, f"locc{controller}", 0)
        <= _number(file_wide, f"set_cc{controller}", 0)
        <= _number(conditions, f"hicc{controller}", 127)
        for controller in dict.fromkeys(name[4:] for name in conditions)
    )


def _layer(region: Region, span: tuple[int, int], finder: Finder) -> Layer:
    centre = (
        _key(region, "pitch_keycenter", 60)
        if region.get("pitch_keycenter") != "sample"
        else span[0]
    )
    played = centre if span[0] <= centre <= span[1] else span[0]
    cents = (played - centre) * _number(region, "pitch_keytrack", 100)
    cents += _number(region, "tune", _number(region, "pitch", 0))
    volumes = ("volume", "group_volume", "master_volume", "global_volume")
    gain = sum(_number(region, name, 0) for name in volumes)
    low, high = _number(region, "lovel", 1), _number(region, "hivel", 127)
    return layer_of(
        finder.find(region.get("default_path", "") + region["sample"]),
        low=(low - 0.5) / 127 if low > 1 else 0,  # edges lie between whole velocities
        high=(high + 0.5) / 127,
        turn=_number(region, "seq_position", 1),
        turns=_number(region, "seq_length", 1),
        dice_low=_number(region, "lorand", 0),
        dice_high=_number(region, "hirand", 1),
        gain=gain + decibels(_number(region, "amplitude", 100) / 100),
        pan=_number(region, "pan", 0) / 100,
        tune=cents / 100 + _number(region, "transpose", 0),
        offset=_number(region, "offset", 0),
    )


def _drum(name: str, first: Region, layers: list[Layer]) -> KitDrum:
    drum = KitDrum(name, layers, _params(first, layers[0]))
    if len({layer.pan for layer in layers}) == 1:
        drum.pan, drum.layers = layers[0].pan, [layer.but(pan=0.0) for layer in layers]
    cuts_itself = _number(first, "off_by", 0) == _number(first, "group", 0) != 0
    if cuts_itself or "1" in (first.get("polyphony"), first.get("note_polyphony")):
        drum.params["voices"] = "mono"
    return drum


def _name(key: int, first: Region, layers: list[Layer]) -> str:
    """A drum's name: its group's label, or the common start of its files' names, without a layer's
    number."""
    labels = (first.get(name) for name in ("master_label", "group_label"))
    stems = [Path(layer.sample).stem for layer in layers]
    shared = commonprefix(stems)
    if len(set(stems)) > 1:
        shared = re.sub(r"(?i)(?:[\W_](?:v|vl|vel|rr|r|l))?\d*$", "", shared[:200])
    shared = shared.replace("_", " ").strip(" -.")
    return next(filter(None, labels), shared if len(shared) > 1 else stems[0] or f"Key {key}")


def _params(region: Region, layer: Layer) -> dict[str, object]:
    """The sampler's parameters. A sound has one set, so they come from its first region."""
    params: dict[str, object] = {
        param: 1000 * _number(region, name, 0)
        for name, param in _ENVELOPE.items()
        if name in region
    }
    params["sustain"] = _number(region, "ampeg_sustain", 100) / 100
    if region.get("direction", "").lower() == "reverse":
        params["reverse"] = "on"
    if "cutoff" in region and (kind := _FILTERS.get(region.get("fil_type", "lpf").lower()[:3])):
        params |= {"filter": kind, "cutoff": _number(region, "cutoff", 0)}
        params["resonance"] = _number(region, "resonance", 0) / 24
    marks = {"end": _number(region, "end", 0)}
    if region.get("loop_mode", region.get("loopmode", "")).lower().startswith("loop_"):
        params["loop"] = "on"
        marks["end"] = _number(region, "loop_end", _number(region, "loopend", marks["end"]))
        marks["loop_start"] = _number(region, "loop_start", _number(region, "loopstart", 0))
    if any(marks.values()):
        with suppress(UserError), audio.opened(Path(layer.sample)) as source:  # reported later
            # An end is the last frame that plays.
            params |= {n: (at + (n == "end")) / source.frames for n, at in marks.items() if at}
    return params


def _join_chokes(drums: list[KitDrum], regions: list[list[Region]]) -> None:
    """Stepdeck's chokes work both ways, so a drum is grouped with all those that can turn it
    off."""

    def named(own: list[Region], opcode: str) -> set[float]:
        return {_number(region, opcode, 0) for region in own} - {0}

    members: dict[float, list[KitDrum]] = {}
    for drum, own in zip(drums, regions, strict=True):
        for group in named(own, "group"):
            members.setdefault(group, []).append(drum)
    for index, (drum, own) in enumerate(zip(drums, regions, strict=True)):
        joined = [drum, *(d for group in named(own, "off_by") for d in members.get(group, ()))]
        old = {other.choke for other in joined} - {None}
        for other in (*joined, *(d for d in drums if d.choke in old)):
            other.choke = index
