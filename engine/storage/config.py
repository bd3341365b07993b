"""A rig's tables in config.toml. People edit that file too, so only what changed is rewritten."""

from pathlib import Path
from typing import Any

import msgspec

from engine.model.config import RigConfig
from engine.model.errors import UserError, unknown
from engine.model.fields import Value, fields_of
from engine.storage import files, folders, toml

_NAMED = "rigs"  # the table that holds the tables of each rig with a name of its own


def path() -> Path:
    return folders.config() / "config.toml"


def load(rig: str | None) -> RigConfig:
    """The settings of a named rig, or with None of the usual one."""
    with files.about(path(), "use"):
        table = toml.table_in(path()) if path().exists() else {}
        for key in (_NAMED, rig.lower()) if rig else ():
            table = toml.converted(table.get(key, {}), dict[str, Any])
        own = {k: v for k, v in table.items() if isinstance(v, dict) and k != _NAMED}
        for key in own.keys() - RigConfig.__struct_fields__:
            raise unknown("table", key, RigConfig.__struct_fields__)
        config: RigConfig = toml.converted(_read(own, RigConfig), RigConfig)
        return config


def save(rig: str | None, old: RigConfig, new: RigConfig) -> None:
    import tomlkit  # slow to import, and most runs change nothing

    with files.about(path(), "update"):
        load(rig)  # a file that cannot be read is left for its owner to mend
    with files.about(path(), "update"):
        text = files.read_text(path(), files.MB) if path().exists() else ""
        document = tomlkit.parse(text.replace("\r\n", "\n"))
    for section in new.__struct_fields__:
        before, after = _written(getattr(old, section)), _written(getattr(new, section))
        for key in [key for key in before | after if before.get(key) != after.get(key)]:
            table: Any = document
            for name in (_NAMED, rig, section) if rig else (section,):
                blank = tomlkit.table(is_super_table=name is not section or None)
                table = table.setdefault(_spelling(table, name), blank)
            if key in after:
                table[_spelling(table, key)] = after[key]
            else:
                table.pop(_spelling(table, key), None)
    files.write_bytes(path(), tomlkit.dumps(document).encode(), make_folder=True)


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
    """As plain data, without defaults. TOML has no null, so None goes by its word."""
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
