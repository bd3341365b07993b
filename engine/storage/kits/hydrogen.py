"""Hydrogen's drumkit.xml, in each layout that it has had."""

import re
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from xml.etree.ElementTree import Element

from engine.model.errors import UserError, listed, quoted
from engine.model.layers import Layer
from engine.storage import files
from engine.storage.format.decoding import at
from engine.storage.kits import xml_tree
from engine.storage.kits.kit import (
    Finder,
    Kit,
    KitDrum,
    decibels,
    description,
    layer_of,
    number,
    require_room,
)

_FRAMES_PER_MS = 44.1  # envelope times are frames, at no stated rate
_ROOT = "drumkit_info"


def description_in(folder: Path) -> Path | None:
    return next((p for p in sorted(folder.iterdir()) if p.name.lower() == "drumkit.xml"), None)


def read(path: Path) -> Kit:
    root = _parsed(_text(path))
    kit, finder = Kit(_word(root, "name") or path.parent.name), Finder(path)
    buses = root.iterfind("componentlist/drumkitcomponent")
    volumes = {_word(bus, "id"): _number(bus, "volume", 1) for bus in buses}
    instruments = root.findall("instrumentlist/instrument")
    groups, sounding = _choke_groups(instruments), 0
    for index, instrument in enumerate(instruments):
        name = _word(instrument, "name")
        with at(f"instrument {quoted(name)}"):
            layers = _layers(instrument, volumes, finder)
            name = name or (Path(layers[0].sample).stem if layers else "")
            muted = _word(instrument, "ismuted").lower() == "true"
            params = _params(instrument)
            kit.drums.append(KitDrum(name, layers, params, _pan(instrument), muted, groups[index]))
        sounding += bool(layers)
        require_room(drums=sounding)
    if empty := [d.name for d in kit.drums if not d.layers and d.name and not d.name.isdigit()]:
        kit.notes.append(f"Left out, since they have no samples: {listed(empty)}")
    return kit


def _text(path: Path) -> str:
    data = b"".join(description(path).partition(f"</{_ROOT}>".encode())[:2])  # junk may follow
    try:
        return files.decode_text(data)
    except UserError:
        if named := re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data):
            with suppress(LookupError, UnicodeError):
                return files.decode_text(data.decode(named[1].decode()).encode())
        raise


def _parsed(text: str) -> Element:
    if not text.strip():
        raise UserError("it is empty")
    text = re.sub(r"\A<\?xml[^>]*>", "", text.lstrip())  # it is decoded already
    if end := re.search(rf"</{_ROOT}\s*>", text, re.IGNORECASE):
        text = text[: end.end()]  # some versions left the tail of a longer file after it
    root = xml_tree.parsed(text)
    if root.tag != _ROOT:
        raise UserError(f"it is not a Hydrogen kit: it starts with {quoted(root.tag)}")
    return root


def _word(element: Element, tag: str) -> str:
    return (element.findtext(tag) or "").strip()


def _number(element: Element, tag: str, default: float) -> float:
    return number(tag, text) if (text := _word(element, tag)) else default


def _pan(instrument: Element) -> float:
    """Older kits give a gain for each side."""
    left, right = _number(instrument, "pan_l", 1), _number(instrument, "pan_r", 1)
    return _number(instrument, "pan", (right - left) / max(left, right, 1e-6))


def _params(instrument: Element) -> dict[str, object]:
    params: dict[str, object] = {"tune": _number(instrument, "pitchoffset", 0)}
    if attack := _number(instrument, "attack", 0):
        params["attack"] = attack / _FRAMES_PER_MS
    if (sustain := _number(instrument, "sustain", 1)) < 1:
        params |= {"sustain": sustain, "decay": _number(instrument, "decay", 0) / _FRAMES_PER_MS}
    if _word(instrument, "filteractive").lower() == "true":
        params["cutoff"] = 20000 * _number(instrument, "filtercutoff", 1) ** 2
        params["resonance"] = _number(instrument, "filterresonance", 0) * 0.7
    return params


def _layers(instrument: Element, volumes: dict[str, float], finder: Finder) -> list[Layer]:
    """An instrument's layers. Components sound together; the oldest kits have neither components
    nor layers."""
    layers = []
    level = _number(instrument, "volume", 1) * _number(instrument, "gain", 1)
    for component in instrument.findall("instrumentcomponent") or [instrument]:
        gain, own = level, []
        if component is not instrument:
            gain *= _number(component, "gain", 1) * volumes.get(_word(component, "component_id"), 1)
        for layer in component.findall("layer") or [component]:
            silenced = (
                _word(e, "ismuted") == "true" for e in (layer, component) if e is not instrument
            )
            if not (written := _word(layer, "filename")) or any(silenced):
                continue
            name = PureWindowsPath(written)  # a kit's files lie within it, wherever it was made
            inside = not (name.anchor or ".." in name.parts)
            own.append(
                layer_of(
                    finder.find(written if inside else name.name),
                    low=_number(layer, "min", 0),
                    high=_number(layer, "max", 1),
                    gain=decibels(gain * (1 if layer is component else _number(layer, "gain", 1))),
                    tune=_number(layer, "pitch", 0),
                )
            )
        way = _word(component, "sampleselectionalgo") or _word(instrument, "sampleselectionalgo")
        layers += _one_at_a_time(own, way.upper())
        require_room(layers=len(layers))
    return layers


def _one_at_a_time(layers: list[Layer], way: str) -> list[Layer]:
    """Hydrogen plays one layer of a component: where ranges overlap, the first."""
    ranges: dict[tuple[float, float], list[Layer]] = {}
    for layer in layers:
        ranges.setdefault((layer.low, layer.high), []).append(layer)
    result: list[Layer] = []
    for (low, high), alike in ranges.items():
        require_room(layers=len(result))
        for earlier in result:
            low = earlier.high if earlier.low <= low < earlier.high else low
            high = earlier.low if earlier.low < high <= earlier.high else high
        alike = alike if way in ("ROUND_ROBIN", "RANDOM") else alike[:1]
        for index, layer in enumerate(alike if low < high else ()):
            layer, total = layer.but(low=low, high=high), len(alike)
            if way == "RANDOM":
                edges = round(index / total, 6), round((index + 1) / total, 6)
                result.append(layer.but(dice_low=edges[0], dice_high=edges[1]))
            else:
                result.append(layer.but(turn=index + 1, turns=total))
    return result


def _choke_groups(instruments: list[Element]) -> list[str | None]:
    """Choke groups, by `muteGroup`, or in the oldest kits by each instrument's list of
    exclusions."""
    groups = [_word(instrument, "mutegroup") for instrument in instruments]
    found = [None if group in ("", "-1") else group for group in groups]
    indexes = {_word(instrument, "id"): index for index, instrument in enumerate(instruments)}
    for index, instrument in enumerate(instruments):
        for other in instrument.iterfind("exclude/id"):
            if (place := indexes.get((other.text or "").strip())) is not None:
                found[index] = found[place] = found[index] or found[place] or f"with {index}"
    return found
