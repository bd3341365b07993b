"""Messages for users that answer no command."""

import logging
import threading
from collections import deque

log = logging.getLogger(__name__)


class Notices:
    def __init__(self) -> None:
        self.unseen = 0  # the number of the first one that no client has been sent
        self._count = 0
        self._recent: deque[str] = deque(maxlen=16)
        self._lock = threading.Lock()

    def add(self, text: str, *, shown: bool = True) -> None:
        """Logs a message, and unless told otherwise keeps it for the clients to show."""
        log.warning("%s", text, stacklevel=2)  # the log limits each caller apart
        if shown:
            with self._lock:
                self._recent.append(text)
                self._count += 1

    def since(self, number: int) -> tuple[list[str], int]:
        """The notices from a number on, and the number to ask from next time."""
        with self._lock:
            self.unseen = self._count
            skipped = max(len(self._recent) - (self._count - number), 0)
            return list(self._recent)[skipped:], self._count
