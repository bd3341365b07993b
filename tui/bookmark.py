"""Saves the user's view and selection in the rig's folder, for the next app that attaches.

A view needs no code for this: its numbers and strings are saved, and set on a new one.
"""

import asyncio
import inspect
import sys
import threading
from contextlib import suppress
from copy import copy
from functools import cache
from math import inf
from pathlib import Path
from typing import Any, Protocol

import msgspec
from textual.geometry import Region

from engine.model.errors import UserError
from engine.protocol.client import Client
from engine.storage import files, folders
from tui.actions.context import Navigation
from tui.views.selection import Selection
from tui.views.state import ViewState
from tui.views.step_grid.view import layout_of
from tui.views.view import View

_SETTLE = 0.25  # seconds; a killed app loses no more moves than this
_PLAIN = (int, float, str)
_ROOM = Region(0, 1, 80, 21)


class _SavedView(msgspec.Struct):
    kind: str
    built: float  # the source's time; only that version knows what the attributes mean
    values: dict[str, Any]
    others: dict[str, bool]  # its other attributes, and whether each holds its parent


class _SavedPlace(msgspec.Struct):
    project: tuple[str, str | None]  # title and path
    selection: Selection
    trail: list[_SavedView]  # the view, after those that Back leads to
    resting: list[_SavedView]  # the Rack, and the views that keep their cursors while away
    opened: int | None = None  # as `Info` counts them, since all new projects have one title


class BookmarkHost(Navigation, Protocol):
    client: Client
    views: dict[type[View], View]  # those that keep their cursors while away


class Bookmark:
    def __init__(self, app: BookmarkHost, rig: str | None) -> None:
        self._app, self._path = app, folders.rig(rig) / "place" if rig else None
        self._latest = b""
        self._first = b""  # the place as first drawn
        self._due = False
        self._writing = threading.Lock()

    def restore(self) -> bool:
        """Restores the bookmark, if it was made in the project that is open."""
        app, info = self._app, self._app.client.info
        if self._path is None:
            return False
        try:
            place = msgspec.json.decode(files.read_text(self._path, files.MB), type=_SavedPlace)
            replaced = info.opened and place.opened not in (None, info.opened)
            if replaced or place.project != (info.title, info.path):
                return False
            state = ViewState.of(app.client, place.selection)
            _try_out(layout_of(place.selection)(), state)
        except Exception:  # a bad bookmark must never keep the app from opening
            return False
        app.selection = place.selection
        for note in place.resting:
            if view := _rebuilt(note, None, state):
                app.views[type(view)] = view
        app.rack = app.view = app.remembered(layout_of(place.selection))
        parent = None
        for note in place.trail:
            if (view := _rebuilt(note, parent, state)) is None:
                return parent is not None
            rests = parent is None and note in place.resting
            app.view = parent = app.views[type(view)] if rests else view
        return True

    def note_soon(self) -> None:
        if self._path and not self._due:
            self._due = True
            loop = asyncio.get_running_loop()
            if not self._first:
                loop.call_soon(self._note_first)
            loop.call_later(_SETTLE, self._note)

    def write(self) -> None:
        """Writes the bookmark, from any thread. Of several terminals, the one that moved last
        wins."""
        with self._writing, suppress(UserError, RuntimeError):  # or a view changed meanwhile
            if self._path and (now := self._encoded()) != self._latest:
                self._latest = now
                files.write_bytes(self._path, now)

    def forget(self) -> None:
        with self._writing, suppress(OSError):
            if self._path:
                self._path.unlink()

    def _note_first(self) -> None:
        """A terminal that has only attached must not write over the place of one that has moved."""
        self._first = self._encoded()

    def _note(self) -> None:
        self._due = False
        if self._encoded() != (self._latest or self._first):  # a slow disk must not hold up keys
            threading.Thread(target=self.write, name="bookmark", daemon=True).start()

    def _encoded(self) -> bytes:
        app, trail = self._app, list[_SavedView]()
        view: View | None = app.view
        while view:
            trail.insert(0, _saved(view))
            view = view.parent
        project = app.client.info.title, app.client.info.path
        resting = [_saved(each) for each in app.views.values()]
        place = _SavedPlace(project, app.selection, trail, resting, app.client.info.opened)
        return msgspec.json.encode(place)


def _saved(view: View) -> _SavedView:
    values = _values(view)
    others = {
        name: isinstance(value, View) and value is view.parent
        for name, value in vars(view).items()
        if name not in values and value is not getattr(type(view), name, view)  # not its default
    }
    return _SavedView(_name(type(view)), _built(type(view)), values, others)


def _values(thing: object) -> dict[str, Any]:
    """An object's numbers and strings, and those of the attributes in its PARTS."""
    parts = getattr(thing, "PARTS", ())
    return {
        name: _values(value) if name in parts else value
        for name, value in vars(thing).items()
        if name in parts or (type(value) in _PLAIN and value not in (inf, -inf))
    }


def _rebuilt(note: _SavedView, parent: View | None, state: ViewState) -> View | None:
    kind = next((each for each in _kinds() if _name(each) == note.kind), None)
    if kind is None or _built(kind) != note.built:
        return None
    try:
        if all(p.default is not p.empty for p in inspect.signature(kind).parameters.values()):
            view = kind()
        else:  # its constructor's arguments are among its attributes
            view = object.__new__(kind)
            for name, is_parent in note.others.items():
                setattr(view, name, parent if is_parent else None)
        if parent:
            view.parent = parent
        _restore_values(view, note.values)
        _try_out(view, state)
    except Exception:
        return None
    return view


def _restore_values(thing: object, values: dict[str, Any]) -> None:
    for name, value in values.items():
        if isinstance(value, dict):
            _restore_values(getattr(thing, name), value)
        else:
            setattr(thing, name, value)


def _try_out(view: View, state: ViewState) -> None:
    """Raises an error if the view cannot be shown. A copy is drawn, since drawing scrolls."""
    trial = copy(view)
    for name in view.PARTS:
        setattr(trial, name, copy(getattr(view, name)))
    if not trial.applies(state):
        raise UserError("what it showed has gone")
    trial.pictures(state, _ROOM)
    trial.describe(state)


def _kinds(base: Any = View) -> list[type[View]]:
    return [kind for child in base.__subclasses__() for kind in (child, *_kinds(child))]


def _name(kind: type) -> str:
    return f"{kind.__module__}.{kind.__qualname__}"


@cache
def _built(kind: type) -> float:
    sources = (getattr(sys.modules[base.__module__], "__file__", "") for base in kind.__mro__)
    with suppress(OSError):
        return max(Path(source).stat().st_mtime for source in sources if source)
    return 0
