"""Redirects what ALSA and JACK print to descriptor 2, where the app also draws."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def library_output_to(path: Path) -> Iterator[None]:
    """Sends descriptor 2 to a file, while Python's stderr stays where it was."""
    sys.stderr.flush()
    before = sys.stderr, sys.__stderr__
    with os.fdopen(os.dup(2), "w", encoding="utf-8", errors="replace", buffering=1) as kept:
        with path.open("ab") as log:
            os.dup2(log.fileno(), 2)
        sys.stderr = sys.__stderr__ = kept  # type: ignore[misc]
        try:
            yield
        finally:
            os.dup2(kept.fileno(), 2)
            sys.stderr, sys.__stderr__ = before  # type: ignore[misc]
