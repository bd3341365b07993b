"""JSON into model values. Every fault is refused with its place.

It is decoded piece by piece, since one long call into C would keep the audio thread waiting.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import msgspec
from msgspec import Raw

from engine.model.engines import Engine, engine_named
from engine.model.errors import UserError, quoted, unknown
from engine.model.fields import Value, fields_of
from engine.model.names import MAX_NAME, checked_name, folded, printable
from engine.model.pattern import STEPS, Params, Pattern, Step, Track
from engine.model.project import MAX_PATTERNS, MAX_SOUNDS, MAX_STRIPS, Project, Strip
from engine.model.sound import MAX_DISTORTIONS, Preset, Sound
from engine.model.templates import TEMPLATES
from engine.model.turing import MAX_STAGES
from engine.storage.writer import FORMAT

V = TypeVar("V", bound=Value)
Parts = dict[str, Raw]
_NOTHING = Raw(b"[]")


def opened(text: str, what: str) -> tuple[Parts, dict[str, Any]]:
    """A document's fields, still undecoded, and its "about" notes."""
    data = text.encode()
    if not data.strip():
        raise UserError("it is empty")
    try:
        parts = msgspec.json.decode(data, type=Parts) if data.lstrip()[:1] == b"{" else {}
    except msgspec.DecodeError as error:
        raise UserError(_syntax_fault(data, str(error))) from None
    except RecursionError:
        raise UserError("its brackets are nested too deeply") from None
    if "format" not in parts:
        raise UserError(f'it is not a Stepdeck {what}, which is JSON with a "format" number')
    number = bytes(parts.pop("format")).decode()
    if not re.fullmatch(r"[1-9][0-9]{0,8}", number):
        raise UserError(
            f'it is not a Stepdeck {what}: its "format" is {quoted(number)}, where a plain whole '
            f"number such as {FORMAT} belongs"
        )
    if int(number) > FORMAT:
        raise UserError(
            f"it is in format {int(number)}, from a newer Stepdeck; this one reads up to format "
            f"{FORMAT}, so update Stepdeck to open it"
        )
    with _at("about"):
        return parts, _decode(parts.pop("about", Raw(b"{}")), dict[str, Any])


def project(parts: Parts) -> Project:
    raw_strips = _pieces(parts, "strips", MAX_STRIPS)
    head = _value(Project, parts)
    built = head.but(strips=tuple(_strip(raw, n) for n, raw in enumerate(raw_strips, 1)))
    sounds = list(built.sounds())
    _at_most(MAX_SOUNDS, "sounds", sounds)
    _distinct("strip", built.strips)
    _distinct("sound", sounds)
    ids = dict.fromkeys(sound.id for sound in sounds)
    for sound in sounds:
        if sound.duck_source is not None:
            with _at(f"sound {quoted(sound.name)}, duck_source"):
                _declared(sound.duck_source, ids, "sound id")
                if sound.duck_source == sound.id:
                    raise UserError("a sound cannot be its own duck source")
    return built


def preset(parts: Parts) -> Preset:
    built = _value(Preset, parts)
    return _timbre(built).but(name=checked_name(built.name))


def _strip(raw: Raw, number: int) -> Strip:
    with _at(_place("strip", raw, number)):
        parts = _decode(raw, Parts)
        raw_sounds = _pieces(parts, "sounds", MAX_SOUNDS)
        raw_patterns = _pieces(parts, "patterns", MAX_PATTERNS)
        strip = _value(Strip, parts)
        sounds = tuple(_sound(raw, n) for n, raw in enumerate(raw_sounds, 1))
        engines = {sound.id: sound.spec for sound in sounds}
        patterns = tuple(_pattern(raw, n, engines) for n, raw in enumerate(raw_patterns, 1))
        _distinct("pattern", patterns)
        if strip.pattern not in (ids := [pattern.id for pattern in patterns]):
            raise unknown("pattern id", strip.pattern, ids)
        return strip.but(name=checked_name(strip.name), sounds=sounds, patterns=patterns)


def _sound(raw: Raw, number: int) -> Sound:
    with _at(_place("sound", raw, number)):
        sound: Sound = _timbre(_checked(_decode(raw, Sound)))
        with _at("turing"):
            _checked(sound.turing)
        for index, route in enumerate(sound.routes, 1):
            with _at(f"route {index}"):
                if _checked(route).param in [
                    earlier.param for earlier in sound.routes[: index - 1]
                ]:
                    raise UserError(f"{route.param} has a route already")
        for name in (*sound.pinned, *(route.param for route in sound.routes)):
            _declared(name, sound.spec.params, f"{sound.engine} parameter")
        if sound.template is not None:
            _declared(sound.template, TEMPLATES[sound.engine], "template")
        preset_name = sound.preset and checked_name(sound.preset)
        return sound.with_params({}).but(name=checked_name(sound.name), preset=preset_name)


T = TypeVar("T", Sound, Preset)


def _timbre(part: T) -> T:
    engine = engine_named(part.engine)
    _params(part.params, engine)
    _at_most(MAX_DISTORTIONS, "distortion stages", part.distortion)
    for index, stage in enumerate(part.distortion, 1):
        with _at(f"distortion {index}"):
            _checked(stage)
    return part.but(engine=engine.name)


def _params(params: Params, engine: Engine) -> None:
    for name, value in params.items():
        _declared(name, engine.params, f"{engine.name} parameter")
        engine.params[name].check(value)


def _pattern(raw: Raw, number: int, engines: Mapping[str, Engine]) -> Pattern:
    with _at(_place("pattern", raw, number)):
        parts = _decode(raw, Parts)
        tracks = _decode(parts.pop("tracks", Raw(b"{}")), Parts)
        pattern = _value(Pattern, parts)
        for key, track in tracks.items():
            _declared(key, engines, "sound id in this strip")
            with _at(f"track {quoted(key)}"):
                pattern = pattern.with_track(key, _track(_decode(track, Parts), engines[key]))
        return pattern.but(name=checked_name(pattern.name))


def _track(parts: Parts, engine: Engine) -> Track:
    steps = {}
    for key, raw in _decode(parts.pop("steps", Raw(b"{}")), Parts).items():
        with _at(f"step {printable(key[:20])}"):
            if not (re.fullmatch(r"[1-9][0-9]{0,2}", key) and int(key) <= STEPS):
                raise UserError(f"steps are numbered from 1 to {STEPS}")
            step = steps[int(key)] = _checked(_decode(raw, Step))
            _params(step.locks, engine)
    track = _value(Track, parts)
    if len(track.register) not in (0, MAX_STAGES):
        raise UserError(f"a register has {MAX_STAGES} stages, not {len(track.register)}")
    if any(abs(stage.offset) > 127 for stage in track.register):
        raise UserError("a stage's offset must be from -127 to 127")
    return track.with_steps(steps)


def _value(struct: type[V], parts: Parts) -> V:
    value: V = _decode(msgspec.json.encode(parts), struct)
    return _checked(value)


def _checked(value: V) -> V:
    for name, field in fields_of(type(value)).items():
        field.check(getattr(value, name))
    return value


def _pieces(parts: Parts, key: str, limit: int) -> list[Raw]:
    with _at(key):
        pieces: list[Raw] = _decode(parts.pop(key, _NOTHING), list[Raw])
    _at_most(limit, key, pieces)
    return pieces


def _at_most(limit: int, what: str, items: Sequence[object]) -> None:
    if len(items) > limit:
        raise UserError(f"it has {len(items)} {what}, and the limit is {limit}")


def _declared(name: str, known: Mapping[str, object], what: str) -> None:
    if name not in known:
        raise unknown(what, name, known)


def _distinct(what: str, parts: Sequence[Strip | Sound | Pattern]) -> None:
    for part in parts:
        if not 0 < len(part.id) <= MAX_NAME:
            raise UserError(f"{what} {quoted(part.name)}: an id has 1 to {MAX_NAME} characters")
    for label, keys in (("id", [p.id for p in parts]), ("name", [folded(p.name) for p in parts])):
        if len(set(keys)) < len(keys):
            twice = next(key for key in keys if keys.count(key) > 1)
            raise UserError(f"two {what}s have the {label} {quoted(twice)}")


def _decode(raw: Raw | bytes, kind: Any) -> Any:
    try:
        return msgspec.json.decode(raw, type=kind)
    except (msgspec.DecodeError, RecursionError) as error:
        fault, _, where = str(error).replace("`", "").partition(" - at $.")
        fault = fault.replace("Object contains", "there is an").replace("Object missing", "no")
        fault = printable(fault[:1].lower() + fault[1:200])
        raise UserError(f"{printable(where)}: {fault}" if where else fault) from None


class _Named(msgspec.Struct):
    name: str


def _place(what: str, raw: Raw, number: int) -> str:
    try:
        return f"{what} {quoted(msgspec.json.decode(raw, type=_Named).name)}"
    except (msgspec.DecodeError, RecursionError):
        return f"{what} {number}"


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except UserError as error:
        raise UserError(f"{place}: {error}") from None


def _syntax_fault(data: bytes, message: str) -> str:
    found = re.search(r"(?:JSON is malformed: )?(.*) \(byte (\d+)\)", message)
    if not found or int(found[2]) >= len(data):
        return f"it is cut short at line {data.count(10) + 1}"
    before = data[: int(found[2])]
    column = len(before.rpartition(b"\n")[2].decode(errors="replace")) + 1
    return f"broken JSON at line {before.count(10) + 1}, column {column}: {found[1]}"
