"""Writes the reference pages from the declarations: `python -m docs.reference`."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from engine.commands import scopes, settings
from engine.commands.completion import settings_of
from engine.commands.registry import COMMANDS
from engine.commands.rig_settings import RIG_SCOPES, RigScope
from engine.model.arrangement.song import Slice
from engine.model.arrangement.timeline import Clip, Sequence, TimedNote
from engine.model.engines import ENGINES
from engine.model.fields import Field, fields_of
from engine.model.pattern import Step
from engine.model.sound import Distortion, Route
from engine.storage import library, projects
from tui.actions.registry import ACTIONS, HOLDS, TOPICS, listed
from tui.keymap import built_in_keymap, built_in_keymaps

FOLDER = Path(__file__).parent
_NOTE = "<!-- Written by docs/reference.py. -->"

_MODES = "see [MIDI](midi.md#mappings)"
_COMMAND_TOPICS = {
    "live": "Playing",
    "live_notes": "Playing by hand, and recording",
    "holds": "Holding a key",
    "structure": "Strips, sounds and patterns",
    "steps": "Steps",
    "step_switches": "Accent, slide and slice",
    "clipboard": "Copy, paste and clear",
    "selection": "Select and transform",
    "harmony": "Harmony",
    "design": "Sound design",
    "turing": "Turing machine",
    "song": "The song",
    "clips": "The timeline",
    "metres": "Changes of metre",
    "contents": "Notes and automation points",
    "documents": "Undo, files and snapshots",
    "sampling": "Samples",
    "relinking": "Moving and gathering files",
    "midi": "MIDI",
    "channels": "Looper channels and scenes",
    "loops": "Recording loops",
    "rig": "The rig",
    "exchange": "Import and export",
}
# Something of each scope in the house demo, to read its fields from.
_EXAMPLES = {
    "project": (),
    "strip": ("Drums",),
    "sound": ("Kick",),
    "turing": ("Kick",),
}


def table(head: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [list(head), *([str(cell).replace("|", "\\|") for cell in row] for row in rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _fields(fields: Mapping[str, Field], legal: Mapping[str, str] | None = None) -> str:
    rows = (
        (f"`{name}`", (legal or {}).get(name, f.kind.legal), _default(f), f.help)
        for name, f in fields.items()
    )
    return table(("Field", "Values", "Default", "Meaning"), rows)


def _default(field: Field) -> str:
    value = field.default
    return f"{value:g}" if type(value) in (int, float) else field.kind.show(value)


def _usage(scope: scopes.Scope | RigScope) -> str:
    return f"`{' '.join((scope.name, *scope.address))}`"


def keys() -> str:
    maps = {name: built_in_keymap(name, ACTIONS) for name in built_in_keymaps()[::-1]}
    maps = {"qwerty": maps["qwerty"], **maps}
    parts = [
        "# Keys",
        "`g v` means `g`, then `v`. [The app](app.md#your-own-keys) tells how to remap. "
        "† marks an action that lasts [while its key is held](app.md#holding-keys).",
    ]
    for topic in TOPICS:
        rows = []
        for action in (action for action in listed() if action.topic == topic):
            bound = [
                " ".join(f"`{' '.join(k)}`" for k in m.bindings[action.id]) for m in maps.values()
            ]
            others = ("" if label == bound[0] else label for label in bound[1:])
            title = action.title + " †" * (action.id in HOLDS)
            rows.append((title, bound[0], *others, f"`{action.id}`"))
        parts += [
            f"## {topic}",
            table(("Action", "Key", *map(str.upper, list(maps)[1:]), "Id"), rows),
        ]
    rows = [
        (name.upper(), f"`{m.pads}`", f"`{m.piano}`", f"`{m.octaves}`") for name, m in maps.items()
    ]
    return "\n\n".join(
        [*parts, "## Modes", table(("Map", "Pads", "Piano, from C", "Octave"), rows)]
    )


def commands() -> str:
    verbs = [("get SCOPE [FIELD]", "Gives a value, or all of them.")]
    verbs += [
        (f"{verb} SCOPE FIELD {v[0]}".strip(), v[1].replace(" of {}", ""))
        for verb, v in settings.VERBS.items()
    ]
    parts = [
        "# Commands",
        "A command is one line of shell-style words. Names match in any letter case, and need "
        "quotes if they hold spaces. Steps count from 1, beats from 0. "
        "[Settings](settings.md) lists the fields.",
        "## Settings",
        table(("Command", "Does"), ((f"`{usage}`", text) for usage, text in verbs)),
        table(
            ("SCOPE", "Is"),
            ((_usage(s), s.help) for s in (*scopes.SCOPES.values(), *RIG_SCOPES.values())),
        ),
    ]
    for topic in sorted(
        {c.topic for c in COMMANDS.values()} - {"settings", "rig_settings"},
        key=list(_COMMAND_TOPICS).index,
    ):
        rows = (
            ("<br>".join(f"`{u}`" for u in c.usages()), c.help)
            for c in COMMANDS.values()
            if c.topic == topic
        )
        parts += [f"## {_COMMAND_TOPICS[topic]}", table(("Command", "Does"), rows)]
    return "\n\n".join(parts)


def parameters() -> str:
    demo = projects.load("demo:house")
    declared = {name: scopes.find(demo, (name, *at)).fields for name, at in _EXAMPLES.items()}
    declared |= {
        "step": fields_of(Step),
        "distortion": fields_of(Distortion),
        "route": fields_of(Route),
        "slice": fields_of(Slice),
        "clip": fields_of(Clip),
        "sequence": fields_of(Sequence),
        "note": fields_of(TimedNote),
    }
    general = {"duck_source": "none, or another sound", "template": "one of its engine's"}
    parts = ["# Settings", "Amounts from 0 to 1 may be typed as percentages, and notes by name."]
    for name, fields in declared.items():
        parts += [
            f"## {_usage(scopes.SCOPES[name])}",
            _fields(fields, general),
        ]
    others = (
        ("`step-note`", "`length`, `velocity`, `chance` and `slide`, as for a step"),
        ("`stage`", "`gate`, `pitch`"),
        ("`cell`", "`snapshot` (a name, or - for none) and `mute` (on, off or -)"),
        ("`part`", "`pattern` (a name, or - for none) and `mute` (on, off or -)"),
        ("`sequence`", "Also `sound`, if it holds notes"),
        ("`point`", "`beat`, and `value`, which is of the kind that the clip moves"),
    )
    parts += ["## Other scopes", table(("Scope", "Fields"), others)]
    parts += ["## The rig's settings", "These are kept in the config file. Undo leaves them alone."]
    for name, scope in RIG_SCOPES.items():
        fields = settings_of(demo, (name, *scope.address)).fields
        parts += [
            f"### {_usage(scope)}",
            _fields(fields, {"mode": _MODES} if name == "mapping" else {}),
        ]
    parts += ["## Engines", "These are the fields of `param`, `lock` and `pin`."]
    for name, engine in ENGINES.items():
        presets = ", ".join(preset.name for preset in library.factory_presets(name)) or "none"
        about = f"{engine.help}. Templates: {', '.join(engine.templates)}. Presets: {presets}."
        parts += [f"### {name}", about, _fields(engine.params)]
    return "\n\n".join(parts)


def pages() -> dict[Path, str]:
    made = {"keys": keys(), "commands": commands(), "settings": parameters()}
    return {FOLDER / f"{name}.md": f"{_NOTE}\n{text}\n" for name, text in made.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
