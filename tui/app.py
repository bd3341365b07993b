"""The app: it connects the rig's client to the views, and keys and the mouse to actions."""

import asyncio
import os
import re
from collections.abc import Collection, Coroutine, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from rich.console import RenderableType
from textual import events
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.filter import LineFilter, Monochrome, NoColor
from textual.screen import Screen

from engine.commands import words
from engine.model.errors import UserError
from engine.protocol.client import Client
from engine.rig import logs
from tui import note_shapes
from tui.actions.registry import ACTIONS
from tui.bookmark import Bookmark
from tui.config import load_config, remembered_theme
from tui.dialogs.dialog import Dialog
from tui.focus_sync import FocusSync
from tui.keyboard import Keyboard, key_of
from tui.keymap import load_keymap
from tui.modes import Mode
from tui.mouse import Mouse
from tui.reconnect import RESTARTING, Reconnector, Restart
from tui.terminal.compositor import Compositor, Look
from tui.terminal.failure import LoggingApp
from tui.terminal.frame_sender import FrameSender
from tui.terminal.sgr import depth_of
from tui.theme import DEFAULT, FOR_16_COLOURS, Theme, load_themes
from tui.views.rack import RackView
from tui.views.selection import Selection
from tui.views.slow_meters import SlowMeters
from tui.views.song import SongTable
from tui.views.sound_editor import SoundEditor
from tui.views.state import ViewState
from tui.views.timeline.clips import TimelineView
from tui.views.view import View
from tui.views.window import WindowStatus, window
from tui.wording import sentence

V = TypeVar("V", bound=View)

_ANSWER_TIMEOUT = 10  # seconds to wait for the rig's answer
_BRIEF_NOTICE = "No MIDI:"  # many machines have none; the Devices view keeps showing it
_BRIEF_SECONDS = 4  # seconds for which that notice is shown
_MISSING = re.compile("cannot play .*: no such file", re.IGNORECASE)
_FITTED_SHARE = 0.8  # of the timeline, at first; fitting all might fill only half the window


class StepdeckApp(LoggingApp, inherit_bindings=False):
    """Actions, dialogs and input handlers see it only through protocols such as `ActionContext`."""

    TITLE = "Stepdeck"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False

    def __init__(
        self,
        client: Client,
        *,
        rig: str | None = None,
        restart: Restart | None = None,
        can_detach: bool = True,
        settings: Collection[str] = (),
    ) -> None:
        """With `rig`, the rig's name, it keeps a bookmark and logs a failure. `restart` replaces a
        rig that has died. `settings` are turned on, whatever the config file says."""
        super().__init__(logs.path(rig) if rig else None)
        self.client, self.can_detach = client, can_detach
        self.bookmark, self.reconnector = Bookmark(self, rig), Reconnector(self, restart)
        self.sender = FrameSender()
        self.selection = Selection()
        self.focus_sync = FocusSync(client)
        self.views: dict[type[View], View] = {}
        self.rack = self.remembered(RackView)
        self.view: View = self.rack
        self.mode: Mode | None = None
        self.compositor = Compositor(self.draw_soon)
        self.keyboard, self.mouse = Keyboard(self), Mouse(self, self.compositor.hot_at)
        self.clicked: dict[str, Any] = {}  # what the last click selected
        self.command_history: list[str] = []
        self.message, self.is_error = "", False
        self.rendering: tuple[str, float] | None = None  # a file's name, and how far it has got
        self._draw_queued = False
        self._meters = SlowMeters()
        self._fetching: asyncio.Task[None] | None = None

        self.config, faults = load_config(settings)
        themes, theme_faults = load_themes()
        self.keymap, key_faults = load_keymap(self.config.keymap, ACTIONS)
        client.notices.extend(faults + theme_faults + key_faults)
        # SSH does not pass COLORTERM on; with 16 colours, the dark greys would all turn black.
        depth = depth_of(None if os.environ.get("NO_COLOR") else self.console.color_system)
        fallback = themes[FOR_16_COLOURS if depth in ("standard", "none") else DEFAULT]
        theme = themes.get(remembered_theme() or "", fallback)
        self.look = Look(theme, self.config.draws_ascii, depth, self.config.low_bandwidth)
        self.use_theme(theme)

    @property
    def state(self) -> ViewState:
        state = ViewState.of(self.client, self.selection)
        while not self.view.applies(state):
            self.view = self.view.parent or self.rack
        return state

    @property
    def is_leaving(self) -> bool:
        return self._exit

    @property
    def folder(self) -> Path:
        path = self.client.info.path
        return Path(path).parent if path else Path.cwd()

    def remembered(self, kind: type[V]) -> V:
        return cast(V, self.views.get(kind) or self.views.setdefault(kind, kind()))

    def show_arrangement(self, mode: str = "") -> None:
        project = self.client.project
        mode = mode or project.mode
        if mode == "timeline":
            timeline = self.view = self.remembered(TimelineView)
            timeline.follows = True
            if timeline.beat == 0:
                cells = self.size.width - 2 - timeline.GUTTER
                timeline.fit(project.timeline.main.end * _FITTED_SHARE, cells)
        else:
            self.view = self.remembered(SongTable) if mode == "song" else self.rack

    def get_line_filters(self) -> Sequence[LineFilter]:
        """Leaves out Textual's colour filters: the frame sender removes colours itself, after it
        has seen what they marked."""
        return [f for f in super().get_line_filters() if not isinstance(f, Monochrome | NoColor)]

    def compose(self) -> ComposeResult:
        yield self.compositor

    def on_mount(self) -> None:
        self.client.on_change = self.draw_soon
        if not self.bookmark.restore():
            self.show_arrangement()
        self.draw()

    def on_resize(self) -> None:
        self.sender.forget()  # even at the same size, the terminal may have cleared or reflowed
        self.draw_soon()

    def use_client(self, client: Client) -> None:
        """Switches to the client of a restarted rig."""
        self.client, self.focus_sync = client, FocusSync(client)
        client.on_change = self.draw_soon
        self.say("")
        self.draw_soon()

    async def on_event(self, event: events.Event) -> None:
        """Input is dealt with here, one event at a time and to the end.

        So each key acts on the result of the one before, however fast they come.
        """
        dialog = self.screen if self.screen_stack and isinstance(self.screen, Dialog) else None
        try:
            if isinstance(event, events.Key) and not event.is_forwarded:
                self.say("")
                quits = (
                    dialog
                    and "quit" in self.keymap.actions((event.key,))
                    and not event.is_printable
                )
                await (dialog.press if dialog and not quits else self.keyboard.press)(key_of(event))
            elif isinstance(event, events.MouseEvent) and not dialog and not event.is_forwarded:
                if not await self.mouse.take(event):
                    return
            else:
                await super().on_event(event)
                return
        except (UserError, OSError) as error:
            self.say(str(error), is_error=True)
        self.draw()

    async def act(self, name: str) -> None:
        action = ACTIONS[name]
        if not action.when(self):
            raise UserError(f'"{action.title}" does not apply here')
        self.view.acting(name, action.topic)
        if isinstance(dialog := await action.run(self), Dialog):
            await self.open_dialog(dialog)

    async def do(self, *command: object) -> Any:
        return await self.run_line(words.join(*command))

    async def do_too(self, *command: object) -> None:
        before = self.client.project
        await self.do(*command)
        if self.client.project != before:
            await self.do("undo", "join")

    async def carry_out(self, *command: object) -> None:
        await self.do(*command)

    async def run_line(self, line: str) -> Any:
        await self.reconnector.over()
        try:
            pending = asyncio.wrap_future(self.client.submit(line))
            answer = await asyncio.wait_for(asyncio.shield(pending), _ANSWER_TIMEOUT)
        except TimeoutError:
            raise UserError(
                "the rig is slow to answer; the command will run when it does"
            ) from None
        if isinstance(answer, dict) and answer.get("ok") and "message" in answer:
            self.say(answer["message"])
        return answer

    async def open_dialog(self, dialog: Dialog) -> None:
        dialog.host = self
        await self.push_screen(dialog)
        await dialog.opened()

    async def close_dialog(self, sequel: Dialog | str | None) -> None:
        dialog = self.screen
        assert isinstance(dialog, Dialog)
        try:
            await dialog.closed()
            await self.pop_screen()
            if sequel:
                await (self.act(sequel) if isinstance(sequel, str) else self.open_dialog(sequel))
        except (UserError, OSError) as error:
            self.say(str(error), is_error=True)
        self.draw()

    def say(self, text: str, *, is_error: bool = False) -> None:
        self.message, self.is_error = sentence(text) if is_error else text, is_error
        if text:
            self.draw_soon()

    def use_theme(self, theme: Theme) -> None:
        self.look = replace(self.look, theme=theme)
        self.register_theme(theme.for_textual())
        self.theme = theme.name

    def set_prefix(self, key: str) -> None:
        self.keyboard.prefix = key

    def invalidate_screen(self) -> None:
        self.sender.forget()

    def in_background(self, work: Coroutine[Any, Any, None]) -> None:
        self.run_worker(work)

    def detach(self) -> None:
        self.exit()

    def detach_soon(self) -> None:
        """Ends the app and leaves the rig running. It is safe in a signal handler."""
        if self._loop is None:  # the terminal has not been touched yet, or has been put back
            raise SystemExit
        self._loop.call_soon_threadsafe(self.exit)

    def draw_soon(self) -> None:
        """Schedules a draw, from any thread. All the changes until then make one draw."""
        if not self._draw_queued:
            self._draw_queued = True
            with suppress(RuntimeError):  # the loop has closed
                self.call_later(self._draw_in_turn)

    def _draw_in_turn(self) -> None:
        if not self._draw_queued:  # a key has caused a draw since
            return
        if (wait := self.sender.wait) > 0:
            asyncio.get_running_loop().call_later(wait, self.call_later, self._draw_in_turn)
        else:
            self.draw(asked=False)

    def _take_notices(self) -> None:
        while self.client.notices:
            notice = self.client.notices.popleft()
            if self.is_error and notice.startswith(_BRIEF_NOTICE):
                continue  # it would look like the error's cause
            if _MISSING.match(notice) and (key := self.keymap.label("relink")):
                advice = f". {key} relinks"
                notice += advice * (advice not in self.message)
            self.message = f"{self.message}\n{sentence(notice)}".strip()
            if notice.startswith(_BRIEF_NOTICE):
                self.set_timer(_BRIEF_SECONDS, partial(self._withdraw, notice))

    def _withdraw(self, notice: str) -> None:
        self.message = "\n".join(line for line in self.message.split("\n") if line != notice)
        self.draw_soon()

    def _caution(self, state: ViewState) -> str:
        if (
            state.project.mode != "song"
            or not self.view.SHOWS_SOUND
            or isinstance(self.view, SongTable)
        ):
            return ""
        keep, end = self.keymap.label("add_snapshot"), self.keymap.label("song")
        return (
            f"Song mode: edits to sounds do not last. {keep} keeps a snapshot, {end} {end} ends it"
        )

    def draw(self, *, asked: bool = True) -> None:
        """A draw that no key or click asked for counts against the terminal's budget."""
        self._draw_queued = False
        if self.client.closed:
            self.reconnector.begin()
        if not self.compositor.is_attached or not self.compositor.size or self._exit:
            return
        self._take_notices()
        self.focus_sync.sync(self.state, self.view)
        state, keyboard = self.state, self.keyboard
        if self.look.low_bandwidth:
            state = self._meters.steadied(state)
        badge = self.mode.badge(state) if self.mode else ""
        said = (RESTARTING, True) if self.reconnector.under_way else (self.message, self.is_error)
        status = WindowStatus(
            *said,
            badge,
            keyboard.hints(state),
            keyboard.views(),
            keyboard.menu(),
            self.rendering,
            self._caution(state),
        )
        self.compositor.show(window(state, self.view, status, self.compositor.size), self.look)
        self._send(asked=asked)
        self.bookmark.note_soon()
        idle = self._fetching is None or self._fetching.done()
        if idle and isinstance(self.view, SoundEditor) and note_shapes.is_stale(self.view, state):
            self.view.shape_of = state.sound
            self._fetching = asyncio.create_task(
                note_shapes.fetch(self.view, self.client, state.sound.name)
            )
            self._fetching.add_done_callback(lambda _: self.draw_soon())

    def _send(self, *, asked: bool) -> None:
        if self.is_headless or not (self._driver and self._running) or self._exit:
            return
        frame = self._driver, self.compositor.rows, self.look
        if not self.sender.send(*frame, asked=asked, can_hold=self._sync_available):
            self.draw_soon()

    def _display(self, screen: Screen[Any], renderable: RenderableType | None) -> None:
        """Textual calls this with what it would send. Only a dialog's box is taken from it."""
        if renderable is None or self.is_headless or self._batch_count:
            return
        boxes = screen.query(Vertical) if isinstance(screen, Dialog) else None
        if boxes:
            self.sender.cover(boxes.first().region, screen._compositor.render_strips(), self.look)
        else:
            self.sender.uncover()
        self._send(asked=True)
