import asyncio
from collections import deque
from contextlib import asynccontextmanager

import pytest
from textual import events
from textual.keys import _character_to_key

from engine.model.pattern import Track
from tui.app import StepdeckApp
from tui.views.selection import Selection


def key_events(keys):
    """Keys with spaces between, as a terminal that reports no releases gives them."""
    letters = (
        (key, " " if key == "space" else key if len(key) == 1 else None) for key in keys.split()
    )
    return [
        events.Key(_character_to_key(letter) if letter else key, letter) for key, letter in letters
    ]


class _Notices(deque):
    """Leaves out the notice that a busy machine gives, which would cover part of the screen."""

    def append(self, text):
        if "fell behind" not in text:
            super().append(text)


class Deck:
    """The app on a rig, with hands and eyes."""

    def __init__(self, app, rig):
        self.app, self.rig = app, rig

    @property
    def project(self):
        return self.rig.session.project

    def sound(self, name):
        return self.project.sound_named(name)

    def track(self, name) -> Track:
        return self.project.track_of(self.sound(name))

    def run(self, line):
        return self.app.client.run(line)

    async def press(self, keys):
        """Keys with spaces between. All are posted at once, as by the fastest of typists."""
        await self.post(*key_events(keys))

    async def post(self, *burst):
        for event in burst:
            self.app.post_message(event)
        await self.settle()

    async def reset(self):
        """Goes back to the Rack's first pad, with no mode and no cursor remembered."""
        app = self.app
        app.views.clear()
        app.set_prefix("")
        app.selection, app.mode, app.rendering = Selection(), None, None
        app.view = app.rack = app.remembered(type(app.rack))
        await app.do("status")  # its answer brings the project up to date

    async def type(self, text):
        await self.press(" ".join("space" if letter == " " else letter for letter in text))

    async def settle(self):
        done = asyncio.Event()
        assert self.app.call_later(done.set), "the app has ended"
        while not done.is_set():
            assert self.app._exception is None, self.app._exception
            await asyncio.sleep(0.001)

    async def screen(self):
        self.app.draw()
        drawn = asyncio.Event()
        await asyncio.sleep(0.03)
        self.app.screen.call_after_refresh(drawn.set)
        await drawn.wait()
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def shows(self, *texts):
        """The first screen with all the texts; the rig's answers may come frames apart."""
        for _ in range(600):
            screen = await self.screen()
            if not (missing := [text for text in texts if text not in screen]):
                return screen
        pytest.fail(f"no {missing} in:\n{screen}")

    async def find(self, text):
        """The column and row at which some text first shows."""
        lines = (await self.shows(text)).split("\n")
        return next((line.index(text), y) for y, line in enumerate(lines) if text in line)

    async def mouse(self, *kinds, at, button=1):
        for kind in kinds:
            self.app.post_message(kind(None, *at, 0, 0, button, False, False, False))
        await self.settle()

    async def click(self, at, times=1, button=1):
        place = await self.find(at) if isinstance(at, str) else at
        await self.mouse(*[events.MouseDown, events.MouseUp] * times, at=place, button=button)


BEAT = """
strip add Drums
sound add Drums Kick kick
sound add Drums Hat hihat
steps Kick x...x...x...x...
pattern add Drums Other
strip add Keys
sound add Keys Lead juno
"""


@pytest.fixture
def opened(start_rig, tmp_path, monkeypatch):
    """Opens the app on a small project, or on another."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLORTERM", "truecolor")
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    rigs = []

    @asynccontextmanager
    async def open_app(project=None, size=(80, 24), commands=BEAT):
        if not rigs:
            rigs.append(start_rig(project))
            for line in () if project else commands.split("\n"):
                rigs[0].run(line)
        with rigs[0].attach() as client:
            client.notices = _Notices(client.notices)
            app = StepdeckApp(client)
            async with app.run_test(size=size):
                yield Deck(app, rigs[0])

    return open_app
