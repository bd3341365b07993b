"""The command line."""

import json
import os
from collections.abc import Sequence
from os.path import commonprefix
from typing import Any

from engine.commands import words
from engine.commands.completion import complete
from engine.storage import dragged
from tui import project_suffix
from tui.dialogs.dialog import STAY, Dialog, Item

_HINT = "tab Complete   ↑ Earlier commands   enter Run   esc Cancel"
_LONGEST_ANSWER = 2000  # lines


class CommandLine(Dialog):
    DEFAULT_CSS = """
    CommandLine { align: center bottom; }
    CommandLine > Vertical { margin-bottom: 2; }
    """
    MOST_ROWS = 8

    def __init__(self, history: list[str]) -> None:
        super().__init__("Command", _HINT, "", "set project bpm 124")
        self._history, self._back = history, 0

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        stem, options, hint = complete(self.host.client.project, text)
        self.hint = hint or _HINT
        return [Item(option, stem + option) for option in options], None

    async def press(self, key: str) -> None:
        recalls = self.chosen is None and (key == "up" or (key == "down" and self._back > 0))
        await super().press(f"recall {key}" if recalls else key)

    async def pasted(self, text: str) -> Dialog | str | None:
        """Paths become a word each, however they were quoted, unless a word has been started."""
        before = self.line.value[: min(self.line.selection)]
        starts_word = before.endswith(" ") and not (before.count("'") % 2 or before.count('"') % 2)
        found = dragged.paths(text) if starts_word else []
        if found and all(map(os.path.lexists, found)):
            text = words.join(*found) + " " * text.endswith(" ")
        return await super().pasted(text)

    async def special(self, key: str) -> str:
        if key.startswith("recall"):
            self._back = min(self._back + (1 if key.endswith("up") else -1), len(self._history))
            self.type(self._history[-self._back] if self._back else "")
        elif key == "tab" and self.items:
            shared = commonprefix([item.value for item in self.items])
            if self.chosen or len(self.items) == 1:
                self.type(f"{(self.chosen or self.items[0]).value} ")
            elif len(shared) > len(self.line.value):
                self.type(shared)
            else:
                self.list.highlighted = 0
        return STAY

    async def accept(self) -> Dialog | str | None:
        if self.chosen:
            return await self.special("tab")
        line = self.line.value
        if line.strip() and self._history[-1:] != [line]:
            self._history.append(line)
        answer = await self.host.run_line(project_suffix.added(line))
        if isinstance(answer, dict) and answer.get("ok"):
            return None
        if len(text := json.dumps(answer, ensure_ascii=False)) < self.app.size.width - 2:
            self.host.say(text)
            return None
        return AnswerDialog(line, answer)


class AnswerDialog(Dialog):
    def __init__(self, line: str, answer: Any) -> None:
        super().__init__(line, "esc Close")
        pairs = (
            answer.items()
            if isinstance(answer, dict)
            else enumerate(answer, 1)
            if isinstance(answer, list)
            else [(answer, "")]
        )
        self._lines = [
            Item(str(key), detail=text, value=text)
            for key, value in list(pairs)[:_LONGEST_ANSWER]
            for text in [value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)]
        ]

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        if self._lines:
            await self.looked_at(self._lines[0])
        return self._lines, 0

    async def looked_at(self, item: Item) -> None:
        self.hint = f"{item.label}: {item.value[:400]}"
