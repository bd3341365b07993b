"""The Rack, laid out as pictures."""

from collections.abc import Iterator, Mapping

from textual.geometry import Region

from engine.model.bars.metre import Metre
from engine.model.bars.pages import PADS
from engine.model.harmony.pitched import own_note
from engine.model.pattern import BLANK_STEP
from engine.model.project import Project, Strip
from engine.model.sound import Sound
from engine.protocol.messages import SILENT
from tui.control import Reading, SettingControl
from tui.painters import bars, gauges, melody, plots, sound_card, strip_card, turing_register
from tui.painters.canvas import Canvas, Picture, at, fitted
from tui.painters.gauges import FADER_WIDTH, FADERS
from tui.painters.memo import memo
from tui.painters.rows import ReadRow
from tui.tabs import Tab
from tui.views import rack_layout
from tui.views.state import ViewState
from tui.views.step_sources import source_view, tabs_of

_METER = 8  # cells


class RackPictures:
    """Remembers how far things are scrolled, so that they move only when they must."""

    def __init__(self) -> None:
        self._first_line = self._first_open = 0
        self._cards: dict[str, range] = {}  # by strip id

    def first_hidden(self, state: ViewState, strip_id: str, side: int) -> str:
        sounds = state.project.strip_with_id(strip_id).sounds
        shown = self._cards[strip_id]
        return sounds[min(max(shown.stop if side > 0 else shown.start - 1, 0), len(sounds) - 1)].id

    def of(self, state: ViewState, area: Region, marked: Mapping[str, range]) -> list[Picture]:
        """`marked` are the numbers of the selected steps, by sound id."""
        strips, selection = state.project.strips, state.selection
        if not strips:
            text = "An empty project. Press Enter to add a strip, for sounds."
            return [bars.invitation(area, text, "add_strip")]
        pictures, y, height = [], area.y + 1, area.height - 1
        if sound := state.maybe_sound:
            names = tuple(tab.name for tab in tabs_of(sound))
            arguments = names, selection.tab(sound).name
            pictures.append(Picture(area.x, area.y, area.width, 1, bars.tab_bar, arguments))
        unfoldable = [
            index for index, strip in enumerate(strips) if strip.id not in selection.folded
        ]
        pads = rack_layout.pad_size(
            area.width, height, len(strips), len(unfoldable), _most_sounds(state)
        )
        cursor = strips.index(state.strip)
        count = rack_layout.unfolded_count(len(strips), len(unfoldable), pads, height)
        unfolded, tall = self._unfolded(unfoldable, cursor, count), rack_layout.strip_height(pads)
        heights = [tall if index in unfolded else 1 for index in range(len(strips))]
        shown = rack_layout.window(heights, height, self._first_line, cursor)
        self._first_line = shown.start
        for index in shown:
            box = Region(area.x, y, area.width, heights[index])
            parts = (
                self._open(state, index, box, pads, marked)
                if index in unfolded
                else _folded(state, index, box)
            )
            place = at(strip=strips[index].id)
            pictures += [part._replace(select=(*place, *part.select)) for part in parts]
            y += heights[index]
        return pictures

    def _unfolded(self, unfoldable: list[int], cursor: int, count: int) -> set[int]:
        """Chooses `count` of the unfoldable strips, round the cursor."""
        if not unfoldable:
            return set()
        nearest = min(range(len(unfoldable)), key=lambda place: abs(unfoldable[place] - cursor))
        shown = rack_layout.window([1] * len(unfoldable), count, self._first_open, nearest)
        self._first_open = shown.start
        return {unfoldable[place] for place in shown}

    def _open(
        self,
        state: ViewState,
        index: int,
        box: Region,
        pads: tuple[int, int],
        marked: Mapping[str, range],
    ) -> Iterator[Picture]:
        strip, selection = state.project.strips[index], state.selection
        selected = strip.id == selection.strip_id
        width, height = sound_card.card_size(pads)
        widths = [width * (2 if selection.tab(sound).rows else 1) for sound in strip.sounds]
        faders = rack_layout.fader_count(box.width, width * _most_sounds(state))
        room = box.width - 3 - faders * FADER_WIDTH
        shown = self._cards.get(strip.id, range(0))
        if strip.sounds:
            cursor = (
                strip.sounds.index(state.sound) if selected else min(shown.start, len(widths) - 1)
            )
            shown = self._cards[strip.id] = rack_layout.window(widths, room, shown.start, cursor)
        hidden = (shown.start, len(widths) - shown.stop) if widths else (0, 0)
        hint = "" if widths else "No sounds yet. Press Enter, or click here, to add one."
        yield Picture(*box, strip_card.frame, (selected, *hidden, hint), layer=0)
        heading = _heading(state, index), False
        yield Picture(box.x + 1, box.y, box.width - _METER - 4, 1, strip_card.heading, heading)
        yield _meter(state, strip, box)
        if not widths:
            return
        x = box.x + 1
        for place in shown:
            sound, card = strip.sounds[place], Region(x, box.y + 1, widths[place], height)
            yield _card(state, strip, sound, card, marked.get(sound.id, range(0)))
            x += widths[place]
        spare = Region(x + 1, box.y + 1, box.x + room - x - 1, height)
        yield from _melody(state, strip, spare)
        cursor_on = (
            list(FADERS)[selection.fader] if selected and selection.fader is not None else None
        )
        first = max((selection.fader or 0) - faders + 1, 0) if selected else 0
        readings = _readings(strip, tuple(FADERS)[first:][:faders])
        x, wide = box.right - 2 - faders * FADER_WIDTH, faders * FADER_WIDTH
        yield Picture(x, box.y + 1, wide, height, gauges.faders, (readings, cursor_on, strip.latch))


@memo(lambda strip, _: strip.id)
def _readings(strip: Strip, names: tuple[str, ...]) -> tuple[tuple[SettingControl, Reading], ...]:
    controls = (SettingControl.of("strip", strip.name, n) for n in names)
    alone = Project(strips=(strip,))
    return tuple((control, control.read(alone)) for control in controls)


def _melody(state: ViewState, strip: Strip, box: Region) -> Iterator[Picture]:
    """A piano roll of the selected sound, or of the strip's first that plays, if there is room."""
    bar = state.project.bar
    sound = state.sound if strip.id == state.selection.strip_id else _leader(strip, bar)
    if not (sound and sound.spec.melodic and not sound.step_source.generates):
        return
    track, own = strip.current.track(sound.id), own_note(sound, state.project.key)
    page = state.selection.page(sound)
    notes = melody.melody_of(sound.id, track, bar, state.project.tuning, own, page, box.width)
    if notes.notes:
        silent = sound.mute or strip.id not in state.project.audible()
        arguments = sound.name, notes, page, silent
        yield Picture(*box, melody.roll, arguments, at(sound=sound.id))


def _most_sounds(state: ViewState) -> int:
    return max(len(strip.sounds) for strip in state.project.strips)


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


def _folded(state: ViewState, index: int, box: Region) -> Iterator[Picture]:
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
    if sound := _leader(strip, state.project.bar):
        step, stage = state.playhead(strip, sound) or (0, 0)
        on, place = source_view(sound).summary(state.project, sound, step, stage)
        steps = "".join("▪" if active else "·" for active in on)
        silent = strip.id not in state.project.audible()
        yield Picture(steps_at, box.y, PADS, 1, strip_card.summary, (steps, place, silent))


@memo(lambda strip, _: strip.id)
def _leader(strip: Strip, bar: Metre) -> Sound | None:
    """The first sound that plays, which stands for its strip: all together would fill every
    step."""
    track = strip.current.track
    playing = (s for s in strip.sounds if s.step_source.playable(track(s.id), bar))
    return next(playing, None)


def _card(state: ViewState, strip: Strip, sound: Sound, box: Region, marked: range) -> Picture:
    selection, project = state.selection, state.project
    selected = sound.id == selection.sound_id
    has_cursor = selected and selection.fader is None
    silent = sound.mute or strip.id not in project.audible()
    header = sound_card.Header(
        sound, tabs_of(sound), selected, silent, state.mute_queued("sound", sound)
    )
    tab, place = selection.tab(sound), at(sound=sound.id)
    if tab.rows:
        rows = tuple(ReadRow.of(row, n, project) for n, row in enumerate(tab.rows(sound, project)))
        cursor = selection.row if has_cursor else None
        panel = header, tab, rows, cursor, _drawing(state, strip, sound, tab)
        return Picture(*box, sound_card.panel_card, panel, place)
    tuning = Project(key=project.key, scale=project.scale, octave=project.octave, seed=project.seed)
    tuning = tuning.but(metre=project.metre)
    steps = header, tuning, strip.current.track(sound.id), tab, selection.page(sound)
    grid = *steps, selection.pad if has_cursor else None, state.playhead(strip, sound)
    return Picture(*box, sound_card.grid_card, (*grid, marked), place)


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
