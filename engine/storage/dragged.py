"""Reads a path as a terminal or a file manager writes it when a file is dragged in: quoted, with
backslashes before spaces, as a file:// address, or in Windows's spelling."""

import os
import platform
import re
import sys
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from engine.model.errors import UserError, quoted
from engine.storage import shell_words

WSL_DRIVES = Path("/mnt")

_WINDOWS = re.compile(r"([a-z]):[\\/]|\\\\([\w.$-]+)\\", re.IGNORECASE)
_ADDRESS = re.compile(r"file:(?://([^/]*))?(/.*)", re.IGNORECASE | re.DOTALL)
_QUOTED_OR_ESCAPED = re.compile(r"""['"][/~]|[/~].*\\""")
_ESCAPED_NAME = re.compile(r"""(?:[^\s\\'"]|\\[^\w.])*""")  # as a terminal would write it
_WSL_HOSTS = ("wsl$", "wsl.localhost")
_LONGEST = 1 << 16  # characters of text in which to look for paths


def path(text: str, folder: Path) -> str:
    """The path that some text names, which may be relative to `folder`. A file's own name wins,
    however odd, and text that is in no dragged form comes back as it is."""
    head = text.rpartition("/")[0]
    if len(text) > _LONGEST or _exists(folder, text) or ("\\" in head and _exists(folder, head)):
        return text
    bare = text.strip()
    plain = bare if _is_foreign(bare) else " ".join(_words(bare)) or bare
    if _is_foreign(plain):
        return _local(plain)
    for each in (bare, plain):
        if _exists(folder, each):
            return each
    is_new_name = _exists(folder, head) and not _ESCAPED_NAME.fullmatch(bare.rpartition("/")[2])
    return plain if _QUOTED_OR_ESCAPED.match(bare) and not is_new_name else text


def paths(text: str) -> list[str]:
    """The absolute paths that make up some text: one to a line, or several with spaces between. If
    it holds anything else, there are none."""
    found = []
    for line in filter(str.strip, re.split("[\r\n]", text) if len(text) <= _LONGEST else ()):
        said = _words(line)
        if not (said[1:] and all(map(_is_absolute, said))) or _exists(Path(), line):
            said = [line]
        if not all(_is_absolute(word.strip().lstrip("'\"")) for word in said):
            return []
        found += [path(word, Path()) for word in said]
    return found


def is_drop(text: str) -> bool:
    """Whether text that was typed all at once is the paths of files that exist."""
    with suppress(UserError):
        found = paths(text) if text.isprintable() else []
        return bool(found) and all(Path(p).parts[2:] and _exists(Path(), p) for p in found)
    return False


def _is_foreign(word: str) -> bool:
    return bool(_WINDOWS.match(word) or _ADDRESS.match(word))


def _is_absolute(word: str) -> bool:
    return word.startswith(("/", "~/")) or _is_foreign(word)


def _exists(folder: Path, word: str) -> bool:
    with suppress(ValueError):  # a NUL
        return bool(word) and os.path.lexists(folder / os.path.expanduser(word))  # noqa: PTH111
    return False


def _words(text: str) -> list[str]:
    with suppress(ValueError):
        return shell_words.split(text, comments=False)
    return []


def _local(word: str) -> str:
    """An address or a Windows path, as this system spells it."""
    local = _from_address(word) if _ADDRESS.match(word) else word
    if sys.platform == "win32" or not (windows := _WINDOWS.match(local)):
        return local
    drive, host, rest = windows[1], windows[2], local[windows.end() :].replace("\\", "/")
    if drive and (WSL_DRIVES / drive.lower()).is_dir():
        return f"{WSL_DRIVES / drive.lower()}/{rest}"
    if host and host.lower() in _WSL_HOSTS:
        return f"/{rest.partition('/')[2]}"  # after the distribution's name
    where = f"Windows's drive {drive.upper()}:" if drive else f"the machine {host}"
    raise UserError(f"{quoted(word)} is on {where}; copy it to this machine first")


def _from_address(address: str) -> str:
    found = _ADDRESS.match(address)
    assert found
    host, rest = found[1] or "", unquote(found[2], errors="surrogateescape")
    if "\0" in rest:
        raise UserError(f"{quoted(address)} is not a file name")
    if host.lower() not in ("", "localhost", platform.node().lower()):
        return f"{host}{rest}" if _WINDOWS.match(f"{host}/") else rf"\\{host}\{rest[1:]}"
    return rest[1:] if _WINDOWS.match(rest, 1) else rest
