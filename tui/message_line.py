"""The message at the foot of the window: the outcome of the last key, and the rig's notices."""

import asyncio
import re
from collections import deque
from collections.abc import Callable

from tui.wording import sentence

_BRIEF_NOTICE = "No MIDI:"  # many machines have none; the Devices view keeps showing it
_BRIEF_SECONDS = 4  # seconds for which that notice is shown
_MISSING = re.compile("cannot play .*: no such file", re.IGNORECASE)
_COUNT = re.compile(r"(?<=[,:] )\d+ .*|(?<= and )\d+ .*")  # and not the number in a name


class MessageLine:
    def __init__(self, changed: Callable[[], None]) -> None:
        self.text, self.is_error = "", False
        self._changed = changed

    def say(self, text: str, *, is_error: bool) -> None:
        self.text, self.is_error = sentence(text) if is_error else text, is_error
        if text:
            self._changed()

    def take(self, notices: deque[str], relink_key: str) -> None:
        """Moves the notices under what is shown already. One with a new count replaces the last."""
        while notices:
            notice = notices.popleft()
            if self.is_error and notice.startswith(_BRIEF_NOTICE):
                continue  # it would look like the error's cause
            if _MISSING.match(notice) and relink_key:
                advice = f". {relink_key} relinks"
                notice += advice * (advice not in self.text)
            line = sentence(notice)
            others = (old for old in self.text.split("\n") if _uncounted(old) != _uncounted(line))
            self.text = "\n".join((*others, line)).strip()
            if notice.startswith(_BRIEF_NOTICE):
                asyncio.get_running_loop().call_later(_BRIEF_SECONDS, self._withdraw, notice)

    def _withdraw(self, notice: str) -> None:
        self.text = "\n".join(line for line in self.text.split("\n") if line != notice)
        self._changed()


def _uncounted(line: str) -> str:
    return _COUNT.sub("", line)
