"""The pictures that the Rack and the Grid share: headings, cards and faders."""

from collections.abc import Iterator

from textual.geometry import Region

from engine.model.bars.metre import Metre
from engine.model.bars.pages import PADS
from engine.model.pattern import BLANK_STEP
from engine.model.project import Project, Strip
from engine.model.sound import Sound
from engine.protocol.messages import SILENT
from tui.control import Reading, SettingControl
from tui.painters import bars, gauges, plots, sound_card, strip_card, turing_register
from tui.painters.canvas import Canvas, Picture, at, fitted
from tui.painters.gauges import FADER_WIDTH, FADERS
from tui.painters.memo import memo
from tui.painters.rows import ReadRow
from tui.tabs import Tab
from tui.views.state import ViewState
from tui.views.step_sources import source_view, tabs_of

_METER = 8  # cells


def tab_bar(state: ViewState, area: Region) -> list[Picture]:
    if (sound := state.maybe_sound) is None:
        return []
    names, usual = (
        tuple(tab.name for tab in tabs) for tabs in (state.selection.tabs(sound), tabs_of(sound))
    )
    arguments = names, state.selection.tab(sound).name, usual
    return [Picture(area.x, area.y, area.width, 1, bars.tab_bar, arguments)]


def heading(state: ViewState, index: int, box: Region) -> Iterator[Picture]:
    """An unfolded strip's name, patterns and meter, on the top edge of a box."""
    arguments = _heading(state, index), False
    yield Picture(box.x + 1, box.y, box.width - _METER - 4, 1, strip_card.heading, arguments)
    yield _meter(state, state.project.strips[index], box)


def faders(state: ViewState, strip: Strip, box: Region) -> Picture:
    """As many as fit, scrolled to the cursor's."""
    count = box.width // FADER_WIDTH
    cursor = state.selection.fader if strip.id == state.selection.strip_id else None
    first = max((cursor or 0) - count + 1, 0)
    readings = _readings(strip, tuple(FADERS)[first:][:count])
    name = None if cursor is None else list(FADERS)[cursor]
    return Picture(*box, gauges.faders, (readings, name, strip.latch))


@memo(lambda strip, _: strip.id)
def _readings(strip: Strip, names: tuple[str, ...]) -> tuple[tuple[SettingControl, Reading], ...]:
    controls = (SettingControl.of("strip", strip.name, n) for n in names)
    alone = Project(strips=(strip,))
    return tuple((control, control.read(alone)) for control in controls)


def _heading(state: ViewState, index: int) -> strip_card.Heading:
    strip = state.project.strips[index]
    beats = state.beats_to_switch(strip)
    return strip_card.Heading(
        number=index + 1,
        name=strip.name,
        selected=strip.id == state.selection.strip_id,
        mute=strip.mute,
        mute_queued=state.mute_queued("strip", strip),
        solo=strip.solo,
        patterns=tuple((pattern.id, pattern.name) for pattern in strip.patterns),
        playing=state.playing_pattern(strip),
        wanted=strip.pattern,
        beats_to_go=beats,
        blink=beats is not None and state.blink,
    )


def _meter(state: ViewState, strip: Strip, box: Region) -> Picture:
    lit = gauges.lit_segments(state.play.peaks.get(strip.id, SILENT), _METER)
    return Picture(box.right - _METER - 3, box.y, _METER + 1, 1, gauges.meter, (lit, " "))


def folded(state: ViewState, index: int, box: Region) -> Iterator[Picture]:
    strip = state.project.strips[index]
    steps_at = box.right - _METER - PADS - 4
    yield Picture(
        box.x + 1,
        box.y,
        steps_at - box.x - 1,
        1,
        strip_card.heading,
        (_heading(state, index), True),
    )
    yield _meter(state, strip, box)
    if sound := leader(strip, state.project.bar):
        step, stage = state.playhead(strip, sound) or (0, 0)
        on, place = source_view(sound).summary(state.project, sound, step, stage)
        steps = "".join("▪" if active else "·" for active in on)
        silent = strip.id not in state.project.audible()
        yield Picture(steps_at, box.y, PADS, 1, strip_card.summary, (steps, place, silent))


@memo(lambda strip, _: strip.id)
def leader(strip: Strip, bar: Metre) -> Sound | None:
    """The first sound that plays, which stands for its strip: all together would fill every
    step."""
    track = strip.current.track
    playing = (s for s in strip.sounds if s.step_source.playable(track(s.id), bar))
    return next(playing, None)


def card(state: ViewState, strip: Strip, sound: Sound, box: Region, marked: range) -> Picture:
    selection, project = state.selection, state.project
    selected = sound.id == selection.sound_id
    has_cursor = selected and selection.fader is None
    silent = sound.mute or strip.id not in project.audible()
    header = sound_card.Header(sound, selected, silent, state.mute_queued("sound", sound))
    tab, place = selection.tab(sound), at(sound=sound.id)
    if tab.rows:
        rows = tuple(ReadRow.of(row, n, project) for n, row in enumerate(tab.rows(sound, project)))
        cursor = selection.row if has_cursor else None
        panel = header, tab, rows, cursor, _drawing(state, strip, sound, tab)
        return Picture(*box, sound_card.panel_card, panel, place)
    steps = header, tuning_of(project), strip.current.track(sound.id), tab, selection.page(sound)
    grid = *steps, selection.pad if has_cursor else None, state.playhead(strip, sound)
    return Picture(*box, sound_card.grid_card, (*grid, marked), place)


@memo(lambda _: None)
def tuning_of(project: Project) -> Project:
    """Only what pads need of the project, so that other edits do not repaint them."""
    tuning = Project(key=project.key, scale=project.scale, octave=project.octave, seed=project.seed)
    return tuning.but(metre=project.metre)


def _drawing(state: ViewState, strip: Strip, sound: Sound, tab: Tab) -> sound_card.Drawing | None:
    project = state.project
    match tab.name:
        case "Duck":
            source = next((s for s in project.sounds() if s.id == sound.duck_source), None)
            steps = project.track_of(source).steps.values() if source else ()
            velocity = max((s.velocity for s in steps if s.active), default=BLANK_STEP.velocity)
            return plots.duck_curve, (sound, velocity)
        case "EQ":
            return plots.eq_curve, (sound.low, sound.mid, sound.high)
        case "Choke":
            group = [s.name for s in project.sounds() if s.choke == sound.choke and s is not sound]
            return _choke_group, (bool(sound.choke), tuple(group))
        case "Seed":
            playhead = state.playhead(strip, sound)
            stages = project.register_of(sound, strip.current.track(sound.id))
            return turing_register.small_roll, (
                sound,
                project.settings,
                stages,
                playhead and playhead[1] - 1,
            )
    return None


def _choke_group(canvas: Canvas, box: plots.Box, grouped: bool, names: tuple[str, ...]) -> None:
    x, y, width, height = box
    lines = ["No group"] if not grouped else ["Chokes:", *names] if names else ["Alone in it"]
    for row, line in enumerate(lines[:height]):
        canvas.put(x, y + row, fitted(line, width), "text" if row else "dim")
