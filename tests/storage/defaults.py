"""The model's defaults, as pinned. `python -m tests.storage.defaults` writes the pin anew.

Files leave defaults out, so changing one changes how saved music sounds: once a format is
released, that takes a new format number. Adding a field does not.
"""

import json
from pathlib import Path

import msgspec

from engine.model.arrangement.timeline import Content
from engine.model.engines import ENGINES
from engine.model.fields import Value
from engine.model.project import Project

PIN = Path(__file__).parent / "format-2-defaults.json"
_MODEL = Project.__module__.rpartition(".")[0]
_OF_THE_RIG = (f"{_MODEL}.config", f"{_MODEL}.midi")  # kept in the config file, not in projects
STRUCTS = [
    struct
    for struct in (*Value.__subclasses__(), *Content.__subclasses__())
    if struct.__module__.startswith(_MODEL)
    and struct.__module__ not in _OF_THE_RIG
    and struct is not Content
]


def current() -> dict[str, dict[str, object]]:
    found = {
        struct.__name__: {
            info.name: info.default
            for info in msgspec.structs.fields(struct)
            if isinstance(info.default, int | float | str | None)
        }
        for struct in STRUCTS
    }
    for name, engine in ENGINES.items():
        found[name] = {param.name: param.default for param in engine.params.values()}
    return found | {"template": {name: next(iter(own.templates)) for name, own in ENGINES.items()}}


if __name__ == "__main__":
    PIN.write_text(json.dumps(current(), indent=2) + "\n")
