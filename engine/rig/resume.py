"""Deciding what a rig opens, so that no earlier work is lost by it."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from engine.model.errors import UserError
from engine.model.paths import with_takes
from engine.storage import files, takes
from engine.storage.keeping.recovery import Recovered, Recovery
from engine.storage.work import Work


def starting_work(
    store: Recovery, asked: str | None, first_time: str | None = None
) -> tuple[Work, list[str]]:
    """The work to start with, and what to tell the user. `first_time` is for a rig with no past."""
    named = Work.open(asked, Path(), create=True) if asked else None  # refuse before all else
    last, faults = store.latest()
    news = [f"A recovery file was set aside: {fault}" for fault in faults]
    if last is None:
        return named or (Work.open(first_time, Path()) if first_time else Work.blank()), news
    if last.rescue and last.work.unsaved:
        last = replace(last, closed=False)  # as after a crash, the user had no chance to save
    if named is None and last.work.path and last.work.path.exists():
        with suppress(UserError):  # the file may have broken since; the recovered copy has not
            return _reconciled(store, last, Work.open(str(last.work.path), Path()), news)
    if named is None:
        if last.work.unsaved and not last.closed:
            news.append(_recovered(last))
        return replace(last.work, kept=None) if last.work.path else last.work, news
    if named.path and named.path == last.work.path and not last.closed:
        return _reconciled(store, last, named, news)
    return _setting_aside(store, last, named, news)


def _reconciled(
    store: Recovery, last: Recovered, filed: Work, news: list[str]
) -> tuple[Work, list[str]]:
    """Unsaved edits go on, unless their file has been changed by something else since."""
    assert filed.path
    if _is_overtaken(last, filed) or not last.work.unsaved:
        return _setting_aside(store, last, filed, news)
    if not last.closed and last.work.project != filed.project:
        news.append(_recovered(last))
    return replace(filed, project=with_takes(last.work.project, partial(_found, filed.path))), news


def _is_overtaken(last: Recovered, filed: Work) -> bool:
    if not (filed.path and filed.digest):
        return False
    if last.work.digest is None:  # the first release noted none
        return filed.path.stat().st_mtime > last.written
    return filed.digest != last.work.digest


def _found(project_file: Path, take: str) -> str:
    """A take that the data folder refused may have been saved with the project."""
    saved = takes.folder_of(project_file) / Path(take).name
    return str(saved) if saved.is_file() and not Path(take).is_file() else take


def _recovered(last: Recovered) -> str:
    source = f" from {files.shown(last.rescue)}" if last.rescue else ""
    return f"Recovered unsaved work on {last.work.title}{source}"


def _setting_aside(
    store: Recovery, last: Recovered, work: Work, news: list[str]
) -> tuple[Work, list[str]]:
    if last.work.unsaved and last.work.project != work.project:
        news.append(store.set_aside(last.work))
    return work, news
