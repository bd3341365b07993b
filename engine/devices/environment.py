"""Sets environment variables for C libraries, which take some options in no other way."""

import os
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

_lock = threading.RLock()


@contextmanager
def for_libraries(variables: Mapping[str, str | None]) -> Iterator[None]:
    """None unsets one. `os.environ` stays as it is, so give that to any child process."""
    with _lock:
        try:
            for name, value in variables.items():
                _put(name, value)
            yield
        finally:
            for name in variables:
                _put(name, os.environ.get(name))


def _put(name: str, value: str | None) -> None:
    if value is None:
        os.unsetenv(name)
    else:
        os.putenv(name, value)
