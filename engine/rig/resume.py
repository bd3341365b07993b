"""Deciding what a rig opens, so that no earlier work is lost by it."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from engine.model.errors import UserError
from engine.storage import files, recovery
from engine.storage.recovery import Recovered, Recovery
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
    if named is None and last.work.path and last.work.path.exists():
        with suppress(UserError):  # the file may have broken since; the recovered copy has not
            return _reconciled(last, Work.open(str(last.work.path), Path()), news)
    if named is None:
        if last.work.unsaved and not last.closed:
            news.append(f"Recovered unsaved work on {last.work.title}")
        return replace(last.work, kept=None) if last.work.path else last.work, news
    if named.path and named.path == last.work.path and not last.closed:
        return _reconciled(last, named, news)
    return _setting_aside(last, named, news)


def _reconciled(last: Recovered, filed: Work, news: list[str]) -> tuple[Work, list[str]]:
    """Unsaved edits go on, unless their file has been changed by something else since."""
    assert filed.path
    overtaken = filed.path.exists() and filed.path.stat().st_mtime > last.written
    if overtaken or not last.work.unsaved:
        return _setting_aside(last, filed, news)
    if not last.closed and last.work.project != filed.project:
        news.append(f"Recovered unsaved work on {filed.title}")
    return replace(filed, project=last.work.project), news


def _setting_aside(last: Recovered, work: Work, news: list[str]) -> tuple[Work, list[str]]:
    if last.work.unsaved and last.work.project != work.project:
        where = files.shown(recovery.set_aside(last.work))
        news.append(f"Unsaved work on {last.work.title} is in {where}")
    return work, news
