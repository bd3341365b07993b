"""The base dialog: a title, an optional input line, an optional list, and a hint.

The app hands it each key and waits, so whatever is typed ahead goes where it was meant to.
"""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from rich.cells import cell_len, set_cell_size
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Input, OptionList, Static
from textual.widgets.option_list import Option

from engine.model.errors import UserError
from engine.model.names import printable
from engine.protocol.client import Client
from tui.painters import glyphs
from tui.painters.canvas import fitted
from tui.terminal.compositor import Look
from tui.wording import sentence

Accept = Callable[[Any], Awaitable[Any]]

# A dialog's sequel is None, another dialog, the id of an action to run, or this:
STAY = "stay"
OUTSIDE = -1  # any place beyond a dialog's box

_ROWS_ROUND_LIST = 9  # border, input, hint, gaps, and a little of the view
_SHORT = 20  # cells
_LONGEST = 4096  # characters pasted at once; no path is longer
_LIST_KEYS = {"down": (1, 0), "up": (-1, 0), "pagedown": (0, 1), "pageup": (0, -1)}  # rows, pages
_EDIT_KEYS = {
    key: binding.action
    for binding in Input.BINDINGS
    if isinstance(binding, Binding) and binding.action != "submit"
    for key in binding.key.split(",")
}


@dataclass(frozen=True)
class Item:
    label: str
    value: Any = None
    detail: str = ""
    heading: bool = False


def _prose_column(items: Sequence[Item]) -> int:
    """The column in which details start, if they are sentences after short names; otherwise 0, to
    align them right."""
    label = max((cell_len(item.label) for item in items if not item.heading), default=0)
    sentences = any(cell_len(item.detail) > _SHORT for item in items)
    return label + 2 if label <= _SHORT and sentences else 0


class DialogHost(Protocol):
    """What a dialog may use of the app."""

    client: Client
    look: Look

    async def do(self, *command: object) -> Any: ...

    async def run_line(self, line: str) -> Any: ...

    async def act(self, name: str) -> None: ...

    async def close_dialog(self, sequel: "Dialog | str | None") -> None: ...

    def say(self, text: str) -> None: ...


class Dialog(ModalScreen[None]):
    host: DialogHost  # set by whoever opens it

    DEFAULT_CSS = """
    Dialog { align: center middle; background: transparent; }
    Dialog > Vertical {
        width: 72; max-width: 100%; height: auto; max-height: 100%; padding: 0 1;
        background: $deck-surface; color: $deck-text;
        border: round $deck-accent; border-title-style: bold;
    }
    Dialog.ascii > Vertical { border: ascii $deck-accent; }
    Dialog Input, Dialog Input:focus {
        height: 1; padding: 0 1; margin-bottom: 1; border: none;
        background: $deck-background; background-tint: transparent; color: $deck-text;
        & > .input--cursor { background: $deck-accent; color: $deck-paper; text-style: none; }
        & > .input--selection { background: $deck-dim; color: $deck-paper; }
        & > .input--placeholder { color: $deck-dim; }
    }
    Dialog OptionList {
        padding: 0; margin-bottom: 1; border: none;
        background: $deck-surface; color: $deck-text; scrollbar-size-vertical: 1;
        scrollbar-color: $deck-dim; scrollbar-background: $deck-surface;
        & > .option-list--option-highlighted {
            background: $deck-accent; color: $deck-paper; text-style: bold;
        }
        & > .option-list--option-disabled { color: $deck-accent; text-style: bold; }
        & > .option-list--option-hover { background: $deck-pad; }
    }
    Dialog.ascii OptionList { scrollbar-size-vertical: 0; }
    Dialog Static { color: $deck-dim; }
    Dialog Static.error { color: $deck-error; text-style: bold; }
    """
    AUTO_FOCUS = "Input"
    MOST_ROWS = 30
    CLICK = "enter"  # the key that a click on an item stands for
    STEADY = False  # whether the list keeps its height as typing narrows it

    def __init__(
        self, title: str, hint: str, text: str | None = None, placeholder: str = ""
    ) -> None:
        """With `text` None there is nothing to type in."""
        super().__init__()
        self.heading, self.hint = title, hint
        self.items: Sequence[Item] = ()
        self.way_back: str | None = None  # an action to run if nothing else follows
        self.line = Input(printable(text or ""), placeholder)
        self.line.display, self.line.cursor_blink = text is not None, False
        self.list = OptionList()
        self.list.can_focus = False
        self._note = Static()
        self._listed_for: str | None = None
        self._longest: Sequence[Item] = ()  # of the lists so far

    @property
    def chosen(self) -> Item | None:
        index = self.list.highlighted
        return None if index is None else self.items[index]

    @property
    def inner_width(self) -> int:
        return max(min(self.app.size.width, 72) - 6, 8)

    async def offer(self, text: str) -> tuple[Sequence[Item], int | None]:
        """The list for what has been typed, and which item to start on."""
        return (), None

    async def accept(self) -> "Dialog | str | None":
        """Acts on Enter, and returns the sequel. After a UserError the dialog stays."""
        return None

    async def special(self, key: str) -> "Dialog | str | None":
        """Acts on a key that neither types nor moves."""
        return STAY

    async def pasted(self, text: str) -> "Dialog | str | None":
        """Acts on pasted text, which may be the path of a dropped file."""
        if not self.line.display:
            raise UserError("nothing can be pasted here")
        lines = [line for line in text.splitlines() if line.strip()]
        if lines[1:]:
            raise UserError(f"that is {len(lines)} lines, and there is room for one")
        if len(text) > _LONGEST:
            raise UserError(f"at most {_LONGEST} characters can be pasted")
        self.line.replace(printable("".join(lines).expandtabs(1)), *self.line.selection)
        return STAY

    async def looked_at(self, item: Item) -> None:
        """Called when the highlight has moved."""

    async def listed(self) -> None:
        """Called when the list has changed."""

    async def closed(self) -> None:
        """Called when the dialog closes, accepted or not."""

    def way_back_here(self) -> str | None:
        """The action that the dialogs opened from this one return to."""
        return self.way_back

    def parts(self) -> Sequence[Widget]:
        return self.line, self.list, self._note

    def when_empty(self) -> str:
        return "Nothing matches"

    def picture_rows(self) -> int:
        """The rows that any further parts take from the list."""
        return 0

    def compose(self) -> ComposeResult:
        with Vertical() as box:
            box.border_title = self._plain(self.heading)
            yield from self.parts()

    async def opened(self) -> None:
        self.set_class(self.host.look.ascii, "ascii")
        self.line.select_all()
        await self._guarded(self._nothing())

    async def press(self, key: str) -> None:
        """A key is a printable character, or a name such as `enter`."""
        letter = " " if key == "space" else key if len(key) == 1 else None
        if key == "escape":
            await self.host.close_dialog(self.way_back)
        elif key == "enter":
            await self._guarded(self.accept())
        elif self.items and (move := self._move_for(key)):
            await self._guarded(self._moved(*move))
        elif key == "space" and not self.line.display:
            await self.host.act("play")
        elif self.line.display and letter:
            self.line.replace(letter, *self.line.selection)
            await self._guarded(self._nothing())
        elif self.line.display and key in _EDIT_KEYS:
            await self.line.run_action(_EDIT_KEYS[key])
            await self._guarded(self._nothing())
        else:
            await self._guarded(self.special(key))

    def spot_at(self, x: int, y: int) -> int | None:
        """The index of the item at a place, or OUTSIDE. Elsewhere the mouse is left to Textual."""
        box = self.query_one(Vertical).region
        if box and not box.contains(x, y):
            return OUTSIDE
        index = self.get_style_at(x, y).meta.get("option")
        return index if index in range(len(self.items)) else None

    async def click(self, spot: int) -> None:
        if spot == OUTSIDE:
            await self.press("escape")
        elif not self.items[spot].heading:
            self.list.highlighted = spot
            await self.press(self.CLICK)

    def repeats(self, key: str) -> bool:
        """Whether a key that is held acts again and again: only if it types or moves."""
        types = self.line.display and key not in ("enter", "escape", "tab")
        return types or self._move_for(key) is not None

    async def paste(self, text: str) -> None:
        await self._guarded(self.pasted(text))

    def type(self, text: str) -> None:
        self.line.value = text
        self.line.cursor_position = len(text)

    def relist(self) -> None:
        self._listed_for = None

    def _move_for(self, key: str) -> tuple[int, int] | None:
        return _LIST_KEYS.get(key if self.line.display else {"j": "down", "k": "up"}.get(key, key))

    async def _nothing(self) -> str:
        return STAY

    async def _moved(self, rows: int, pages: int) -> str:
        """A row wraps round, and a page stops at the end. Textual's own moves need the list to have
        been laid out, which it has not when keys come in a burst."""
        choices = [n for n, item in enumerate(self.items) if not item.heading]
        at = self.list.highlighted
        if not choices:
            return STAY
        if at not in choices:
            self.list.highlighted = choices[0 if rows + pages > 0 else -1]
        elif rows:
            self.list.highlighted = choices[(choices.index(at) + rows) % len(choices)]
        else:
            goal = at + pages * self._list_rows()
            self.list.highlighted = min(choices, key=lambda n: (abs(n - goal), -pages * n))
        if self.chosen:
            await self.looked_at(self.chosen)
        return STAY

    async def _guarded(self, work: Awaitable["Dialog | str | None"]) -> None:
        try:
            sequel = await work
            if sequel == STAY:
                await self._update_list()
        except (UserError, OSError) as error:
            self._say(sentence(str(error)), is_error=True)
            return
        if sequel == STAY:
            self._say(self.hint, is_error=False)
        else:
            if isinstance(sequel, Dialog):
                sequel.way_back = self.way_back_here()
            await self.host.close_dialog(sequel or self.way_back)

    async def _update_list(self) -> None:
        if self.line.value == self._listed_for:
            return
        self._listed_for, self.items = self.line.value, ()
        self.list.clear_options()
        self.list.display = False
        self.items, start = await self.offer(self.line.value)
        self._fit_list()
        self.list.highlighted = start if self.items else None
        self._say(self.hint, is_error=False)  # first, since `listed` may wait for the rig
        await self.listed()

    def _fit_list(self) -> None:
        highlighted = self.list.highlighted
        if not self.STEADY or len(self.items) >= len(self._longest):
            self._longest = self.items
        column = _prose_column(self._longest)
        options = [Option(self._line(i, column), disabled=i.heading) for i in self.items]
        self.list.set_options(options or [Option(self.when_empty(), disabled=True)])
        self.list.display, self.list.highlighted = bool(self._longest), highlighted
        self.list.styles.height = self._list_rows()
        self.call_after_refresh(self.list.scroll_to_highlight)

    def _list_rows(self) -> int:
        room = self.app.size.height - _ROWS_ROUND_LIST - self.hint.count("\n") - self.picture_rows()
        return min(len(self._longest), self.MOST_ROWS, max(room, 1))

    def _line(self, item: Item, column: int) -> Text:
        width = self.inner_width
        if cell_len(item.label) < column and not item.heading:
            return self._plain(fitted(set_cell_size(item.label, column) + item.detail, width))
        detail = fitted(item.detail, max(width - cell_len(item.label) - 2, width // 3))
        room = width - cell_len(detail) - 1
        return self._plain(f"{set_cell_size(fitted(item.label, room), room)} {detail}")

    def _plain(self, text: str) -> Text:
        """Text that is never read as markup or escapes."""
        text = "\n".join(map(printable, text.split("\n")))
        return Text(text.translate(glyphs.ASCII) if self.host.look.ascii else text)

    def _say(self, text: str, *, is_error: bool) -> None:
        self._note.set_class(is_error, "error")
        self._note.update(self._plain(text))

    def on_resize(self) -> None:
        if self.items:
            self.app.call_later(self._fit_list)
