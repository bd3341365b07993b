"""Checks that a file can be written, before the long work of making it."""

import os
import tempfile
from pathlib import Path

from engine.storage import files


def require_writable(path: Path) -> None:
    with files.about(path, "write"):
        if path.is_dir():
            raise OSError("it is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise OSError("it is read-only")
        if path.is_file() or not path.exists():
            tempfile.TemporaryFile(dir=files.followed(path).parent).close()
