"""Choosing what a new clip plays."""

from collections.abc import Awaitable, Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

from engine.commands import scopes, words
from engine.model.arrangement import automation
from engine.model.arrangement.timeline import MAIN
from engine.model.errors import UserError
from engine.model.names import free_name
from engine.model.project import Project
from tui.actions.context import ActionContext
from tui.dialogs.basic import Picker
from tui.dialogs.dialog import Accept, Dialog, Item
from tui.dialogs.sample_browser import SampleBrowser
from tui.views.timeline.clips import TimelineView

Do = Callable[..., Awaitable[object]]

_BARS = 4  # of a clip that has nothing in it yet


def new_clip(app: ActionContext, view: TimelineView) -> Dialog:
    project, home = app.state.project, view.sequence(app.state)
    bars = view.bars(app.state)
    beats = round(bars.after(bars.bars_at(view.beat) + _BARS) - view.beat, 6)

    async def place(*what: object, length: object = "auto", do: Do = app.do) -> None:
        await do("clip", "add", "-", *what, view.beat, length, view.row, home.name)

    async def placed(choice: tuple[object, ...]) -> str | None:
        kind, *what = choice
        await place(kind, *what, length=beats if kind == "automation" else "auto")
        return "open_clip" if kind == "automation" else None

    async def new_sequence(sound: str) -> str:
        name = free_name(f"{sound} notes" if sound else "Group", project.timeline.sequences)
        await app.do("sequence", "add", name, *filter(None, [sound]))
        await place("sequence", name, length=beats, do=app.do_too)
        return "open_clip"

    async def audio_file(strip: str, path: Path) -> None:
        await place("audio", strip, path)

    async def audio_into(strip: str) -> Dialog:
        return SampleBrowser("Audio file", app.folder, partial(audio_file, strip))

    async def of_kind(kind: str) -> Dialog | str:
        if kind == "group":
            return await new_sequence("")
        choices: dict[str, tuple[str, Iterable[Item], Accept]] = {
            "pattern": ("Which pattern?", _patterns(project), placed),
            "notes": (
                "Notes for which sound?",
                (Item(s.name, s.name) for s in project.sounds()),
                new_sequence,
            ),
            "sequence": ("Which sequence?", _sequences(project, home.id), placed),
            "automation": ("Move which setting?", _settings(project), placed),
            "audio": (
                "Into which strip?",
                (Item(s.name, s.name) for s in project.strips),
                audio_into,
            ),
            "snapshot": ("Which snapshot?", _snapshots(project), placed),
        }
        title, items, then = choices[kind]
        if not (listed := list(items)):
            raise UserError("the project has nothing of that kind yet")
        return Picker(title, listed, then)

    kinds = [
        Item("Pattern", "pattern", "A strip's pattern, looping"),
        Item("Notes", "notes", "A new sequence for the piano roll"),
        Item("Automation", "automation", "Moves any setting"),
        Item("Audio", "audio", "A file, through a strip"),
        Item("Sequence", "sequence", "One more place for a sequence"),
        Item("Group", "group", "A new sequence of clips"),
        Item("Snapshot", "snapshot", "Gives a sound a snapshot's settings"),
    ]
    return Picker("New clip", kinds, of_kind)


def _patterns(project: Project) -> Iterator[Item]:
    for strip in project.strips:
        for pattern in strip.patterns:
            name = f"{strip.name} {pattern.name}"
            yield Item(name, ("pattern", strip.name, pattern.name))


def _sequences(project: Project, home: str) -> Iterator[Item]:
    for sequence in project.timeline.sequences:
        if sequence.id not in (MAIN, home):
            yield Item(sequence.name, ("sequence", sequence.name))


def _snapshots(project: Project) -> Iterator[Item]:
    for sound in project.sounds():
        for snapshot in project.song.snapshots.get(sound.id, ()):
            name = f"{sound.name} {snapshot.name}"
            yield Item(name, ("snapshot", sound.name, snapshot.name))


def _settings(project: Project) -> Iterator[Item]:
    addresses: list[tuple[str, ...]] = [("strip", strip.name) for strip in project.strips]
    for sound in project.sounds():
        addresses += [("param", sound.name), ("sound", sound.name)]
        if source_scope := sound.step_source.settings:
            addresses.append((source_scope, sound.name))
        addresses += [("distortion", sound.name, str(n + 1)) for n in range(len(sound.distortion))]
        addresses += [("route", sound.name, route.param) for route in sound.routes]
    for address in (*addresses, ("project",)):
        target = scopes.find(project, address)
        for field in target.fields:
            if field not in automation.FIXED:
                name = f"{target.title} {field.replace('_', ' ')}"
                yield Item(name, ("automation", words.join(*address, field)), address[0])
