"""A rig's tables in config.toml. People edit that file too, so only what changed is rewritten."""

from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import msgspec

from engine.model.config import MAX_SET_LIST, RigConfig
from engine.model.errors import UserError, quoted, unknown
from engine.model.fields import Value, fields_of
from engine.model.kinds import FilePath
from engine.model.midi import MAX_MAPPINGS
from engine.storage import files, folders, projects, toml
from engine.storage.format.decoding import at, at_most

_NAMED = "rigs"  # the table that holds the tables of each rig with a name of its own

_Settings = dict[tuple[str, str], Any]  # those that are not at their defaults, by table and key


def path() -> Path:
    return folders.config() / "config.toml"


def own_name(rig: str) -> str | None:
    """The name that a rig uses, or none for the default rig, whose tables are at the top of the
    file and whose MIDI ports are named plain Stepdeck."""
    return None if rig == folders.DEFAULT_RIG else rig


def load(rig: str = folders.DEFAULT_RIG) -> RigConfig:
    with files.about(path(), "use"):
        return _config_in(path(), own_name(rig))


def save(rig: str, old: RigConfig, new: RigConfig) -> None:
    """Writes the changed settings. A file that cannot be read is left untouched, for the user to
    fix."""
    import tomlkit  # slow to import, and most runs change nothing

    name, before, after = own_name(rig), _settings(old), _settings(new)
    changes = {key: after.get(key) for key in before | after if before.get(key) != after.get(key)}
    with files.about(path(), "update"):
        filed = _settings(_config_in(path(), name))
        wanted = {key: value for key, value in (filed | changes).items() if value is not None}
        text = files.read_text(path(), files.MB) if path().exists() else ""
        path().parent.mkdir(parents=True, exist_ok=True)
        with files.replacing(path()) as temporary:
            # tomlkit cannot amend a list of tables that others lie between; that is written anew.
            for lists in (filed, {}):
                with suppress(UserError, LookupError, tomlkit.exceptions.TOMLKitError):
                    temporary.write_bytes(_edited(text, name, changes, lists).encode())
                    if _settings(_config_in(temporary, name)) == wanted:
                        return
            raise UserError("its layout is too complex to edit; make the change there by hand")


def _config_in(file: Path, rig: str | None) -> RigConfig:
    table = toml.table_in(file) if file.exists() else {}
    for key in (_NAMED, rig.lower()) if rig else ():
        table = toml.converted(table.get(key, {}), dict[str, Any])
    own = {k: v for k, v in table.items() if isinstance(v, dict) and k != _NAMED}
    for key in (key for key, value in table.items() if not isinstance(value, dict)):
        _refuse_stray(key, f"{_NAMED}.{rig}." if rig else "")
    for key in (table if rig else own).keys() - {*RigConfig.__struct_fields__, _NAMED}:
        raise unknown("table", key, RigConfig.__struct_fields__)
    return _within_limits(toml.converted(_read(own, RigConfig), RigConfig))


def _within_limits(config: RigConfig) -> RigConfig:
    """Holds the lists to what the commands that fill them allow."""
    at_most(MAX_MAPPINGS, "mappings", config.midi.mappings)
    at_most(MAX_SET_LIST, "projects in its set list", config.setlist.projects)
    for number, entry in enumerate(config.setlist.projects, 1):
        with at(f"project {number} of the set list"):
            if not projects.demo_name(entry) and ("\0" in entry or len(entry) > FilePath.longest):
                raise UserError(f"{quoted(entry)} is not a file name")
    return config


def _refuse_stray(key: str, prefix: str) -> None:
    """Refuses a rig's key above the first table. Keys there are the app's, so it would be
    ignored."""
    tables = msgspec.structs.fields(RigConfig)
    if key in RigConfig.__struct_fields__:
        raise UserError(f"{key} must be a table: write [{prefix}{key}], and its settings below")
    if homes := [f"[{prefix}{t.name}]" for t in tables if key in t.type.__struct_fields__]:
        raise UserError(f"{key} belongs under {' or '.join(homes)}")


def _settings(config: RigConfig) -> _Settings:
    tables = {name: _written(getattr(config, name)) for name in config.__struct_fields__}
    return {(name, key): value for name, table in tables.items() for key, value in table.items()}


def _edited(text: str, rig: str | None, changes: _Settings, filed: _Settings) -> str:
    import tomlkit

    document = tomlkit.parse(text)
    for (section, key), value in changes.items():
        table: Any = document
        for name in (_NAMED, rig, section) if rig else (section,):
            blank = tomlkit.table(is_super_table=name is not section or None)
            table = table.setdefault(_spelling(table, name), blank)
        if value is None:
            table.pop(_spelling(table, key), None)
        elif isinstance(listed := filed.get((section, key)), list):
            _amend(table[_spelling(table, key)], listed, value)
        else:
            table[_spelling(table, key)] = value
    return tomlkit.dumps(document)


def _amend(items: Any, old: list[Any], new: list[Any]) -> None:
    """Changes a list in the document item by item, so that the others keep their comments."""
    matcher = SequenceMatcher(None, [*map(repr, old)], [*map(repr, new)], autojunk=False)
    for change, start, stop, first, last in reversed(matcher.get_opcodes()):
        if change != "equal":
            for place in reversed(range(start, stop)):
                del items[place]
            for item in reversed(new[first:last]):
                items.insert(start, item)


def _spelling(table: Any, key: str) -> str:
    return next((str(own) for own in table if own.lower() == key.lower()), key)


def _read(table: Any, kind: Any) -> Any:
    """Checks declared values against their ranges. Words are read as commands read them."""
    if isinstance(table, list) and getattr(kind, "__origin__", None) is tuple:
        return [_read(item, kind.__args__[0]) for item in table]
    if not (isinstance(table, dict) and isinstance(kind, type) and issubclass(kind, Value)):
        return table
    declared, read = fields_of(kind), {}
    types = {field.name: field.type for field in msgspec.structs.fields(kind)}
    for key, value in table.items():
        if key not in types:
            raise unknown("setting", key, types)
        if key not in declared:
            value = _read(value, types[key])
        elif isinstance(value, str):
            value = declared[key].parse(value)
        elif isinstance(value, dict | list):
            raise UserError(f"{key} must be {declared[key].kind.legal}")
        else:
            declared[key].check(value)
        read[key] = value
    return read


def _written(part: Any) -> Any:
    """A value as plain data, without defaults. TOML has no null, so None is written as its word."""
    if isinstance(part, tuple):
        return [_written(item) for item in part]
    if not isinstance(part, Value):
        return part
    declared, table = fields_of(type(part)), {}
    for field in msgspec.structs.fields(part):
        if (value := getattr(part, field.name)) != field.default:
            wordless = value is not None or field.name not in declared
            table[field.name] = (
                _written(value) if wordless else declared[field.name].kind.show(None)
            )
    return table
