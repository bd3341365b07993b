"""The Rack, laid out as pictures."""

from collections.abc import Iterator

from textual.geometry import Region

from engine.model.pattern import BLANK_STEP, PAGE
from engine.model.project import Project, Strip
from engine.model.sound import Sound
from engine.protocol.messages import SILENT
from tui.control import Control, Reading
from tui.painters import bars, gauges, melody, plots, sound_card, strip_card, turing_register
from tui.painters.canvas import Canvas, Picture, at, fitted
from tui.painters.gauges import FADER_WIDTH, FADERS
from tui.painters.memo import memo
from tui.painters.rows import ReadRow
from tui.tabs import Tab
from tui.views import rack_layout
from tui.views.state import Scene
from tui.views.step_sources import source_view, tabs_of

_METER = 8  # cells


class RackPictures:
    """Remembers how far things are scrolled, so that they move only when they must."""

    def __init__(self) -> None:
        self._first_line = self._first_open = 0
        self._cards: dict[str, range] = {}  # by strip id

    def first_hidden(self, scene: Scene, strip_id: str, side: int) -> str:
        sounds = scene.project.strip_with_id(strip_id).sounds
        shown = self._cards[strip_id]
        return sounds[min(max(shown.stop if side > 0 else shown.start - 1, 0), len(sounds) - 1)].id

    def of(self, scene: Scene, area: Region) -> list[Picture]:
        strips, selection = scene.project.strips, scene.selection
        if not strips:
            text = "An empty project. Press Enter to add a strip, for sounds."
            return [bars.invitation(area, text, "add_strip")]
        pictures, y, height = [], area.y + 1, area.height - 1
        if sound := scene.maybe_sound:
            names = tuple(tab.name for tab in tabs_of(sound))
            arguments = names, selection.tab(sound).name
            pictures.append(Picture(area.x, area.y, area.width, 1, bars.tab_bar, arguments))
        willing = [index for index, strip in enumerate(strips) if strip.id not in selection.folded]
        pads = rack_layout.pad_size(
            area.width, height, len(strips), len(willing), _most_sounds(scene)
        )
        cursor = strips.index(scene.strip)
        count = rack_layout.unfolded_count(len(strips), len(willing), pads, height)
        unfolded, tall = self._unfolded(willing, cursor, count), rack_layout.strip_height(pads)
        heights = [tall if index in unfolded else 1 for index in range(len(strips))]
        shown = rack_layout.window(heights, height, self._first_line, cursor)
        self._first_line = shown.start
        for index in shown:
            box = Region(area.x, y, area.width, heights[index])
            parts = (
                self._open(scene, index, box, pads)
                if index in unfolded
                else _folded(scene, index, box)
            )
            place = at(strip=strips[index].id)
            pictures += [part._replace(select=(*place, *part.select)) for part in parts]
            y += heights[index]
        return pictures

    def _unfolded(self, willing: list[int], cursor: int, count: int) -> set[int]:
        """So many of the willing strips, round the cursor."""
        if not willing:
            return set()
        nearest = min(range(len(willing)), key=lambda place: abs(willing[place] - cursor))
        places = rack_layout.window([1] * len(willing), count, self._first_open, nearest)
        self._first_open = places.start
        return {willing[place] for place in places}

    def _open(
        self, scene: Scene, index: int, box: Region, pads: tuple[int, int]
    ) -> Iterator[Picture]:
        strip, selection = scene.project.strips[index], scene.selection
        selected = strip.id == selection.strip_id
        width, height = sound_card.card_size(pads)
        widths = [width * (2 if selection.tab(sound).rows else 1) for sound in strip.sounds]
        faders = rack_layout.fader_count(box.width, width * _most_sounds(scene))
        room = box.width - 3 - faders * FADER_WIDTH
        shown = self._cards.get(strip.id, range(0))
        if strip.sounds:
            cursor = (
                strip.sounds.index(scene.sound) if selected else min(shown.start, len(widths) - 1)
            )
            shown = self._cards[strip.id] = rack_layout.window(widths, room, shown.start, cursor)
        hidden = (shown.start, len(widths) - shown.stop) if widths else (0, 0)
        hint = "" if widths else "No sounds yet. Press Enter, or click here, to add one."
        yield Picture(*box, strip_card.frame, (selected, *hidden, hint), layer=0)
        heading = _heading(scene, index), False
        yield Picture(box.x + 1, box.y, box.width - _METER - 4, 1, strip_card.heading, heading)
        yield _meter(scene, strip, box)
        if not widths:
            return
        x = box.x + 1
        for place in shown:
            yield _card(
                scene, strip, strip.sounds[place], Region(x, box.y + 1, widths[place], height)
            )
            x += widths[place]
        spare = Region(x + 1, box.y + 1, box.x + room - x - 1, height)
        yield from _melody(scene, strip, spare)
        cursor_on = (
            list(FADERS)[selection.fader] if selected and selection.fader is not None else None
        )
        first = max((selection.fader or 0) - faders + 1, 0) if selected else 0
        readings = _readings(strip, tuple(FADERS)[first:][:faders])
        x, wide = box.right - 2 - faders * FADER_WIDTH, faders * FADER_WIDTH
        yield Picture(x, box.y + 1, wide, height, gauges.faders, (readings, cursor_on, strip.latch))


@memo(lambda strip, _: strip.id)
def _readings(strip: Strip, names: tuple[str, ...]) -> tuple[tuple[Control, Reading], ...]:
    controls, alone = (Control.of("strip", strip.name, n) for n in names), Project(strips=(strip,))
    return tuple((control, control.read(alone)) for control in controls)


def _melody(scene: Scene, strip: Strip, box: Region) -> Iterator[Picture]:
    """Of the selected sound, or of the strip's first that plays, if there is room for it."""
    sound = scene.sound if strip.id == scene.selection.strip_id else _leader(strip)
    if not (sound and sound.spec.melodic and not sound.step_source.generates):
        return
    track, own = strip.current.track(sound.id), round(sound.param("pitch"))
    page = scene.selection.page(sound)
    notes = melody.melody_of(sound.id, track, scene.project.tuning, own, page, box.width)
    if notes.notes:
        silent = sound.mute or strip.id not in scene.project.audible()
        told = sound.name, notes, page, silent
        yield Picture(*box, melody.roll, told, at(sound=sound.id))


def _most_sounds(scene: Scene) -> int:
    return max(len(strip.sounds) for strip in scene.project.strips)


def _heading(scene: Scene, index: int) -> strip_card.Heading:
    strip = scene.project.strips[index]
    beats = scene.beats_to_switch(strip)
    return strip_card.Heading(
        number=index + 1,
        name=strip.name,
        selected=strip.id == scene.selection.strip_id,
        mute=strip.mute,
        mute_queued=scene.mute_queued("strip", strip),
        solo=strip.solo,
        patterns=tuple((pattern.id, pattern.name) for pattern in strip.patterns),
        playing=scene.playing_pattern(strip),
        wanted=strip.pattern,
        beats_to_go=beats,
        blink=beats is not None and scene.blink,
    )


def _meter(scene: Scene, strip: Strip, box: Region) -> Picture:
    lit = gauges.lit_segments(scene.pulse.peaks.get(strip.id, SILENT), _METER)
    return Picture(box.right - _METER - 3, box.y, _METER + 1, 1, gauges.meter, (lit, " "))


def _folded(scene: Scene, index: int, box: Region) -> Iterator[Picture]:
    strip = scene.project.strips[index]
    steps_at = box.right - _METER - PAGE - 4
    yield Picture(
        box.x + 1,
        box.y,
        steps_at - box.x - 1,
        1,
        strip_card.heading,
        (_heading(scene, index), True),
    )
    yield _meter(scene, strip, box)
    if sound := _leader(strip):
        step, stage = scene.playhead(strip, sound) or (0, 0)
        on, place = source_view(sound).summary(scene.project, sound, step, stage)
        steps = "".join("▪" if active else "·" for active in on)
        silent = strip.id not in scene.project.audible()
        yield Picture(steps_at, box.y, PAGE, 1, strip_card.summary, (steps, place, silent))


@memo(lambda strip: strip.id)
def _leader(strip: Strip) -> Sound | None:
    """The first sound that plays stands for the strip: all together would fill every step."""
    track = strip.current.track
    playing = (s for s in strip.sounds if s.step_source.playable(track(s.id)))
    return next(playing, None)


def _card(scene: Scene, strip: Strip, sound: Sound, box: Region) -> Picture:
    selection, project = scene.selection, scene.project
    selected = sound.id == selection.sound_id
    has_cursor = selected and selection.fader is None
    silent = sound.mute or strip.id not in project.audible()
    header = sound_card.Header(sound, selected, silent, scene.mute_queued("sound", sound))
    tab, place = selection.tab(sound), at(sound=sound.id)
    if tab.rows:
        rows = tuple(ReadRow.of(row, n, project) for n, row in enumerate(tab.rows(sound, project)))
        cursor = selection.row if has_cursor else None
        panel = header, tab, rows, cursor, _drawing(scene, strip, sound, tab)
        return Picture(*box, sound_card.panel_card, panel, place)
    tuning = Project(key=project.key, scale=project.scale, octave=project.octave, seed=project.seed)
    steps = header, tuning, strip.current.track(sound.id), tab, selection.page(sound)
    grid = *steps, selection.pad if has_cursor else None, scene.playhead(strip, sound)
    return Picture(*box, sound_card.grid_card, grid, place)


def _drawing(scene: Scene, strip: Strip, sound: Sound, tab: Tab) -> sound_card.Drawing | None:
    project = scene.project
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
            playhead = scene.playhead(strip, sound)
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
