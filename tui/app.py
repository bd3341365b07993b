"""The app: it connects the rig's client to the views, and keys and the mouse to actions."""

import asyncio
import os
from collections.abc import Collection, Coroutine
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from textual import events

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
from tui.input import held_keys
from tui.input.router import InputRouter
from tui.keymap import load_keymap
from tui.message_line import MessageLine
from tui.modes import Mode
from tui.painters.canvas import Picture
from tui.reconnect import RESTARTING, Reconnector, Restart
from tui.terminal.compositor import Look
from tui.terminal.frame_app import FrameApp
from tui.terminal.sgr import depth_of
from tui.theme import DEFAULT, FOR_16_COLOURS, load_themes
from tui.views.rack import RackView
from tui.views.selection import Selection
from tui.views.slow_meters import SlowMeters
from tui.views.song import SongTable
from tui.views.sound_editor import SoundEditor
from tui.views.state import ViewState
from tui.views.timeline.clips import TimelineView
from tui.views.view import View
from tui.views.window import WindowStatus, window

V = TypeVar("V", bound=View)

_ANSWER_TIMEOUT = 10  # seconds to wait for the rig's answer
_LEAVING_TIMEOUT = 1  # seconds to wait for it to end what keys hold
_FITTED_SHARE = 0.8  # of the timeline, at first; fitting all might fill only half the window


class StepdeckApp(FrameApp, inherit_bindings=False):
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
        self.selection, self._opened = Selection(), client.info.opened
        self.focus_sync = FocusSync(client)
        self.views: dict[type[View], View] = {}
        self.rack = self.remembered(RackView)
        self.view: View = self.rack
        self.mode: Mode | None = None
        self.input = InputRouter(self, self.compositor.hot_at)
        self.clicked: dict[str, Any] = {}  # what the last click selected
        self.command_history: list[str] = []
        self._line = MessageLine(self.draw_soon)
        self.rendering: tuple[str, float] | None = None  # a file's name, and how far it has got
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
        self._follow_project()
        state = ViewState.of(self.client, self.selection)
        while not self.view.applies(state):
            self.view = self.view.parent or self.rack
        self.view.settle(state)
        return state

    @property
    def dialog(self) -> Dialog | None:
        return self.screen if self.screen_stack and isinstance(self.screen, Dialog) else None

    @property
    def message(self) -> str:
        return self._line.text

    @property
    def is_error(self) -> bool:
        return self._line.is_error

    @property
    def is_leaving(self) -> bool:
        return self._exit

    @property
    def folder(self) -> Path:
        path = self.client.info.path
        return Path(path).parent if path else Path.cwd()

    def remembered(self, kind: type[V]) -> V:
        return cast(V, self.views.get(kind) or self.views.setdefault(kind, kind()))

    def _follow_project(self) -> None:
        """Once another project is open, whoever opened it, every cursor and selection starts
        afresh. An editor closes, since what it showed has gone."""
        if self._opened == self.client.info.opened:
            return
        self._opened, view = self.client.info.opened, self.view
        while view.parent:
            view = view.parent
        stays = view in self.views.values()
        self.views.clear()
        self.selection = Selection(lane=self.selection.lane and "")
        self.focus_sync = FocusSync(self.client)
        self.rack = self.remembered(type(self.rack))
        self.view = self.remembered(type(view)) if stays else self.rack

    def show_arrangement(self, mode: str = "") -> None:
        project = self.state.project
        mode = mode or project.mode
        if mode == "timeline":
            timeline = self.view = self.remembered(TimelineView)
            timeline.follows = True
            if timeline.beat == 0:
                cells = self.size.width - 2 - timeline.GUTTER
                timeline.fit(project.timeline.main.end * _FITTED_SHARE, cells)
        else:
            self.view = self.remembered(SongTable) if mode == "song" else self.rack

    def on_mount(self) -> None:
        self.client.on_change = self.draw_soon
        if not self.bookmark.restore():
            self.show_arrangement()
        self.draw()

    def use_client(self, client: Client) -> None:
        """Switches to the client of a restarted rig."""
        self.client, self.focus_sync = client, FocusSync(client)
        self._opened = client.info.opened
        client.on_change = self.draw_soon
        self.say("")
        self.draw_soon()

    async def on_event(self, event: events.Event) -> None:
        if not self.input.wants(event):
            await super().on_event(event)
        elif await self.input.take(event):
            self.draw()

    async def on_app_blur(self, event: events.AppBlur) -> None:
        await self.input.keyboard.abandon(event.time)

    async def on_unmount(self) -> None:
        with suppress(TimeoutError):  # the rig ends them by itself a little later
            await asyncio.wait_for(self.input.keyboard.abandon(held_keys.now()), _LEAVING_TIMEOUT)

    async def act(self, name: str) -> None:
        action = ACTIONS[name]
        if not action.when(self):
            raise UserError(f'"{action.title}" does not apply here')
        self.view.acting(name, action.topic)
        if isinstance(dialog := await action.run(self), Dialog):
            await self.open_dialog(dialog)

    async def do(self, *command: object) -> Any:
        return await self.run_line(words.join(*command))

    async def do_too(self, *command: object) -> Any:
        before = self.client.project
        answer = await self.do(*command)
        if self.client.project != before:
            await self.do("undo", "join")
        return answer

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
        await self.input.keyboard.let_go(held_keys.now())
        dialog.host = self
        await self.push_screen(dialog)
        await dialog.opened()

    async def close_dialog(self, sequel: Dialog | str | None) -> None:
        dialog = self.dialog
        assert dialog
        try:
            await dialog.closed()
            await self.pop_screen()
            if sequel:
                await (self.act(sequel) if isinstance(sequel, str) else self.open_dialog(sequel))
        except (UserError, OSError) as error:
            self.say(str(error), is_error=True)
        self.draw()

    def say(self, text: str, *, is_error: bool = False) -> None:
        self._line.say(text, is_error=is_error)

    def set_prefix(self, key: str) -> None:
        self.input.keyboard.prefix = key

    def in_background(self, work: Coroutine[Any, Any, None]) -> None:
        self.run_worker(work)

    def detach(self) -> None:
        self.exit()

    def detach_soon(self) -> None:
        """Ends the app and leaves the rig running. It is safe in a signal handler."""
        if self._loop is None:  # the terminal has not been touched yet, or has been put back
            raise SystemExit
        self._loop.call_soon_threadsafe(self.exit)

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

    def pictures(self) -> list[Picture] | None:
        if self.client.closed:
            self.reconnector.begin()
        if not self.can_draw:
            return None
        self._line.take(self.client.notices, self.keymap.label("relink"))
        state = self.state  # first, since it may replace the view
        self.focus_sync.sync(state, self.view)
        state, keyboard = self.state, self.input.keyboard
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
        self.bookmark.note_soon()
        self._fetch_note_shape(state)
        return window(state, self.view, status, self.compositor.size)

    def _fetch_note_shape(self, state: ViewState) -> None:
        idle = self._fetching is None or self._fetching.done()
        if idle and isinstance(self.view, SoundEditor) and note_shapes.is_stale(self.view, state):
            self.view.shape_of = state.sound
            self._fetching = asyncio.create_task(
                note_shapes.fetch(self.view, self.client, state.sound.name)
            )
            self._fetching.add_done_callback(lambda _: self.draw_soon())
