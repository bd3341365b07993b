"""The audio takes that are in memory."""

from collections.abc import Callable

from engine.looper.sources import Frames


class LoadedTakes:
    """The scheduler only looks things up here, and adds what it has recorded."""

    def __init__(self) -> None:
        self.loaded: dict[str, Frames] = {}  # by path
        self.version = 0  # raised by whoever loads more
        self.fetch: Callable[[str], None] | None = None  # a render can wait for a file

    def get(self, path: str) -> Frames | None:
        if self.fetch and path not in self.loaded:
            self.fetch(path)
        return self.loaded.get(path)
