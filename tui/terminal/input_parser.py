"""Cuts what a terminal sends into events.

Textual's parser knows no key releases. It also types out, key by key, any sequence that it does not
know or that a slow link delivers in two parts, and reads Esc before another key as `^`. So it is
given only whole sequences that it knows.
"""

import re
from collections.abc import Generator, Iterator

from textual import constants, events
from textual._ansi_sequences import ANSI_SEQUENCES_KEYS
from textual._xterm_parser import BRACKETED_PASTE_END, BRACKETED_PASTE_START, XTermParser
from textual.message import Message

from tui.terminal import kitty_keys
from tui.terminal.kitty_keys import SILENT_KEYS, KeyReport

ASK_FLAGS = "\x1b[?u"  # a terminal with the kitty keyboard protocol answers with the flags in force
ALL_FLAGS = 31

_ESC = "\x1b"
_RELEASE_FLAGS = 2 | 8  # event types, for all keys
_REST_OF_SEQUENCE = 1.0  # seconds to wait for it
_REST_OF_PASTE = 5.0
_LONGEST_PASTE = 1 << 20  # characters; the rest is dropped
# After the Linux console's, the old mouse's and rxvt's forms comes the standard one.
_SEQUENCE = re.compile(
    r"\x1b(\[(\[[A-E]|M...|\d+\$|(?!M|\[\Z)[ -?]{0,400}[@-~])|O[!-~])", re.DOTALL
)
_UNFINISHED = re.compile(r"\x1b(\[(\[|M.{0,2}|[ -?]{0,400})|O)?", re.DOTALL)
_FLAGS = re.compile(r"\x1b\[\?(\d{1,3})u")
_FOR_TEXTUAL = re.compile(
    r"\x1b\[([IO]|<\d{1,3}(;-?\d{1,5}){2}[Mm]|48(;\d{1,5}){4}t|\?\d{1,5};\d\$y)", re.ASCII
)
_WORD_KEYS = ("\x1bb", "\x1bf", "\x1b\x7f", "\x1b\t")  # as Option+Left and the like on a Mac


class AfterEscape(events.Key):
    """A key that came straight after Esc, which is also how most terminals send it with Alt."""


class KeysLost(events.Event):
    """The keys that were down will not be reported as released."""


class InputParser:
    def __init__(self) -> None:
        self.flags: int | None = None  # the terminal's last answer to ASK_FLAGS
        self.down: set[str] = set()  # the keys whose releases are to come
        self._reports_releases = False
        self._textual = XTermParser()
        self._pending = ""
        self._paste: str | None = None

    @property
    def patience(self) -> float | None:
        """Seconds of silence after which to call `give_up`, if something is unfinished."""
        if self._paste is not None:
            return _REST_OF_PASTE
        if self._pending in (_ESC, "\x1bO") and not self.flags:  # with flags, Esc has a code
            return constants.ESCAPE_DELAY
        return _REST_OF_SEQUENCE if self._pending else None

    def feed(self, text: str) -> Iterator[Message]:
        text, self._pending, at = self._pending + text, "", 0
        while at < len(text):
            if self._paste is not None:
                at = yield from self._pasted(text, at)
            elif text[at] != _ESC:
                yield from self._textual.feed(text[at])
                at += 1
            elif (found := _SEQUENCE.match(text, at)) and _is_sequence(found[0]):
                yield from self._sequence(found[0])
                at = found.end()
            elif _UNFINISHED.fullmatch(text, at):
                self._pending = text[at:]
                return
            elif text in _WORD_KEYS:
                yield from self._textual.feed(text)
                return
            elif (following := text[at + 1]).isprintable():
                yield AfterEscape("space" if following == " " else following, following)
                at += 2
            else:
                yield events.Key("escape", _ESC)
                at += 1

    def give_up(self) -> Iterator[Message]:
        """Takes what is unfinished as it stands. Half a sequence is dropped."""
        pending, self._pending = self._pending, ""
        if self._paste is not None:
            yield from self.feed(BRACKETED_PASTE_END)
        elif pending == _ESC:
            yield events.Key("escape", _ESC)
        elif len(pending) == 2:
            yield AfterEscape(pending[1], pending[1])

    def _pasted(self, text: str, at: int) -> Generator[Message, None, int]:
        body, end, rest = text[at:].partition(BRACKETED_PASTE_END)
        start, escape, tail = body.rpartition(_ESC)
        if not end and escape and BRACKETED_PASTE_END.startswith(escape + tail):
            body, self._pending = start, escape + tail
        self._paste = f"{self._paste}{body}"[:_LONGEST_PASTE]
        if end:
            pasted, self._paste = self._paste, None
            yield events.Paste(pasted)
        return len(text) - len(rest)

    def _sequence(self, sequence: str) -> Iterator[Message]:
        if sequence == BRACKETED_PASTE_START:
            self._paste = ""
        elif answer := _FLAGS.fullmatch(sequence):
            self.flags = int(answer[1])
            self._reports_releases = self.flags & _RELEASE_FLAGS == _RELEASE_FLAGS
        elif (keys := kitty_keys.decode(sequence)) is not None:
            yield from map(self._tracked, keys)
        elif sequence in ANSI_SEQUENCES_KEYS or _FOR_TEXTUAL.fullmatch(sequence):
            for event in self._textual.feed(sequence):
                if isinstance(event, events.AppBlur):
                    self.down.clear()
                yield event
                if isinstance(event, events.Resize) and not (event.size and event.pixel_size):
                    self._textual.terminal_pixel_size = None  # it would divide by zero

    def _tracked(self, key: KeyReport) -> events.Key:
        """A press is a plain key unless its release is to be expected."""
        self._reports_releases |= key.phase == "release" and self.flags is None
        if key.phase == "release":
            self.down.discard(key.physical)
        elif not (self._reports_releases and key.physical):
            return events.Key(key.key, key.character)
        elif key.key.rpartition("+")[2] not in SILENT_KEYS:
            if key.physical not in self.down:  # after losing focus, kitty may call it a repeat
                key.phase = "press"
            self.down.add(key.physical)
        return key


def _is_sequence(text: str) -> bool:
    """False for Esc, then `O`, then another key."""
    return text[1] == "[" or text in ANSI_SEQUENCES_KEYS
