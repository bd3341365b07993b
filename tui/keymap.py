"""Which keys run which actions. Key maps are data; the user's own is laid over a built-in one."""

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from engine.model.errors import UserError, quoted, unknown
from engine.storage import files, folders
from engine.storage.toml import read_toml

_BUILT_IN = Path(__file__).parent / "keymaps"
_BASE = "qwerty"
_PADS = 16
# Ids that users' key maps may hold, and the actions that do their work.
_FORMER_IDS = {f"block_{way}": f"move_{way}" for way in ("left", "right", "up", "down")} | {
    "block_shorter": "shorten",
    "block_longer": "lengthen",
    "block_clone": "duplicate",
    "slice_up": "move_up",
    "slice_down": "move_down",
    "slice_clone": "duplicate",
    "copy_step": "copy",
    "paste_step": "paste",
}

Keys = tuple[str, ...]  # one key, or a prefix and a key


class _File(msgspec.Struct, forbid_unknown_fields=True):
    keys: dict[str, str | list[str]] = {}
    pads: str | None = None
    piano: str | None = None
    octaves: str | None = None


@dataclass
class Keymap:
    bindings: dict[str, list[Keys]] = field(default_factory=dict)  # by action id
    pads: str = ""  # sixteen keys, row by row
    piano: str = ""  # a key for each semitone from C
    octaves: str = ""  # down and up

    def actions(self, keys: Keys) -> list[str]:
        return [action for action, bound in self.bindings.items() if keys in bound]

    def after(self, prefix: str) -> list[tuple[str, str]]:
        """The keys that may follow a prefix, with their actions."""
        pairs = ((keys, action) for action, bound in self.bindings.items() for keys in bound)
        return [(keys[1], action) for keys, action in pairs if len(keys) == 2 and keys[0] == prefix]

    def uses(self, key: str) -> bool:
        return any(key in keys for bound in self.bindings.values() for keys in bound)

    def label(self, action: str, most: int = 1) -> str:
        return ", ".join(" ".join(keys) for keys in self.bindings.get(action, [])[:most])

    def lay_over(self, path: Path, actions: Collection[str]) -> None:
        """A key that the file uses is taken from whatever had it before."""
        with files.about(path, "use the key map"):
            file = read_toml(path, _File)
            new: dict[str, list[Keys]] = {}
            for name, keys in file.keys.items():
                action = _FORMER_IDS.get(name, name)
                new[action] = [*new.get(action, ()), *_parse(action, keys, actions)]
            if file.pads is not None and len(set(file.pads)) != _PADS:
                raise UserError(f"pads must be {_PADS} different keys")
            if file.octaves is not None and len(set(file.octaves)) != 2:
                raise UserError("octaves must be two keys: down, then up")
        taken = [keys for bound in new.values() for keys in bound]
        for action, bound in self.bindings.items():
            self.bindings[action] = [k for k in bound if not any(_clash(k, t) for t in taken)]
        self.bindings = new | {a: b for a, b in self.bindings.items() if a not in new}
        self.pads, self.piano = file.pads or self.pads, file.piano or self.piano
        self.octaves = file.octaves or self.octaves


def _clash(one: Keys, other: Keys) -> bool:
    return one[: len(other)] == other[: len(one)]


def _parse(action: str, spelled: str | list[str], actions: Collection[str]) -> list[Keys]:
    if action not in actions:
        raise unknown("action", action, actions)
    bound = []
    for keys in [spelled] if isinstance(spelled, str) else spelled:
        if len(keys.split()) not in (1, 2):
            raise UserError(
                f"{action} needs a key, or two with a space between, not {quoted(keys)}"
            )
        bound.append(tuple(key if len(key) == 1 else key.lower() for key in keys.split()))
    return bound


def built_in_keymaps() -> list[str]:
    return sorted(path.stem for path in _BUILT_IN.glob("*.toml"))


def built_in_keymap(name: str, actions: Collection[str]) -> Keymap:
    keymap = Keymap()
    for layer in dict.fromkeys((_BASE, name)):
        keymap.lay_over(_BUILT_IN / f"{layer}.toml", actions)
    return keymap


def load_keymap(name: str, actions: Collection[str]) -> tuple[Keymap, list[str]]:
    """The named map with the user's keys.toml over it, and a message for whatever was skipped."""
    faults, name = [], name.lower()
    if name not in built_in_keymaps():
        faults.append(f"config.toml: {unknown('key map', name, built_in_keymaps())}")
        name = _BASE
    keymap = built_in_keymap(name, actions)
    own = folders.config() / "keys.toml"
    try:
        if own.exists():
            keymap.lay_over(own, actions)
    except UserError as error:
        faults.append(str(error))
    return keymap, faults
