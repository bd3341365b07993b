import pytest

from tui.input import held_keys
from tui.terminal.input_parser import InputParser


class Link:
    """Bytes from a terminal to the app, on a clock that only the test moves."""

    def __init__(self, deck, monkeypatch):
        self.deck, self.parser, self.now = deck, InputParser(), 1000.0
        monkeypatch.setattr(held_keys, "now", lambda: self.now)

    async def send(self, text):
        events = [*self.parser.feed(text), *self.parser.give_up()]
        for event in events:
            event.time = self.now
        await self.deck.post(*events)

    async def wait(self, seconds):
        self.now += seconds
        self.deck.app.call_later(self.deck.app.input.keyboard.tend, self.now)
        await self.deck.settle()


@pytest.fixture
def link(monkeypatch):
    return lambda deck: Link(deck, monkeypatch)
