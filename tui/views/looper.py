"""The Looper: a row of scenes for each channel, over the selected scene's waveform.

It has no cursor of its own. The selected channel is the rig's, which a foot switch acts on too.
"""

from collections.abc import Mapping
from typing import Any

from textual.geometry import Region

from engine.model.looper import AUDIO, MAX_SCENES, Channel
from engine.sequencer import looping
from tui.control import SettingControl, Words
from tui.painters import bars, gauges, loops
from tui.painters.canvas import Canvas, Picture, at
from tui.tabs import Row, rig_settings, settings
from tui.views import rack_layout
from tui.views.loop_reading import ChannelReading, size_of
from tui.views.sheet import Section, Sheet
from tui.views.state import ViewState
from tui.views.view import PlayedNote, View
from tui.wording import counted

_HEADER, _ASIDE = 17, 3  # columns
_NARROWEST_BOX, _WIDEST_BOX = 14, 28
_LOWEST_BOX, _HIGHEST_BOX = 4, 7
_LOWEST_DETAIL, _HIGHEST_DETAIL = 6, 18
_METER = 10
_CYCLE = {looping.IDLE: "Record", looping.LOOPING: "Overdub", looping.PAUSED: "Resume"}
_STATES = {looping.IDLE: "empty", looping.RECORD: "recording", looping.OVERDUB: "overdubbing"}


def selected(state: ViewState) -> Channel | None:
    channels, key = state.project.channels, state.info.looper.selected
    return next((c for c in channels if c.id == key), channels[-1] if channels else None)


class LooperView(View):
    SHOWS_SOUND = False
    TOPIC = "Looper"

    def __init__(self) -> None:
        self._first_row = 0
        self._first_scenes: dict[str, int] = {}  # by channel id

    def control(self, state: ViewState) -> SettingControl | None:
        channel = selected(state)
        return SettingControl.of("channel", channel.name, "level") if channel else None

    def move(self, state: ViewState, across: int, down: int) -> int:
        return 0

    def jump(self, state: ViewState, by: int) -> None:
        """Does nothing, like `move` and `select`: the rig holds the selection, so actions change
        it."""

    def select(self, state: ViewState, place: Mapping[str, Any]) -> None:
        pass

    def enter(self, state: ViewState) -> Words | str | None:
        return "loop_cycle" if state.project.channels else "add_channel"

    def clear(self, state: ViewState) -> Words | str | None:
        return "loop_clear" if state.project.channels else None

    def played(self, state: ViewState, pitch: int) -> PlayedNote:
        channel = selected(state)
        key = channel and channel.kind != AUDIO and (channel.tap or channel.target)
        return PlayedNote((state.project.sound_with_id(key) if key else state.sound).name, pitch)

    def describe(self, state: ViewState) -> str:
        if not (channel := selected(state)):
            return "Enter adds a channel"
        reading, own = ChannelReading.of(state, channel), channel.current
        doing = reading.state(own)
        facts = [f"{channel.name}, scene {channel.number_of(own.id)}: {_STATES.get(doing, doing)}"]
        facts += (
            [size_of(own.beats, state.bar), counted(len(own.takes), "take")] if own.takes else []
        )
        if waits := reading.waits(own):
            words, _, last = waits.rpartition(" ")
            facts.append(f"{words} {counted(int(last), 'beat')}" if last.isdigit() else waits)
        grid = "free timing" if channel.quantize == "free" else f"on the {channel.quantize}"
        return " · ".join((*facts, grid))

    def hints(self, state: ViewState) -> list[tuple[str, str]]:
        if not (channel := selected(state)):
            return [("add_channel", "New channel"), ("back", "Rack")]
        coming = ChannelReading.of(state, channel).live.coming
        stopped = coming == looping.LOOPING and not state.info.playing
        return [
            ("toggle", "Start" if stopped else _CYCLE.get(coming, "Loop it")),
            *[("piano_mode", "Piano")] * (channel.kind != AUDIO),
            ("scene_previous scene_next", "Scene"),
            ("scene_add", "New scene"),
            ("loop_pause", "Pause"),
            ("add_channel", "Channel"),
            ("loop_undo", "Undo take"),
            ("reset", "Clear"),
            ("channel_editor", "Settings"),
            ("scene_remove", "Delete scene"),
            ("back", "Rack"),
        ]

    def pictures(self, state: ViewState, area: Region) -> list[Picture]:
        channels, chosen = state.project.channels, selected(state)
        inside = Region(area.x + 1, area.y + 1, area.width - 2, area.height - 2)
        if chosen is None:
            text = "No channels yet. Press Enter to add one, for audio or MIDI."
            frame = Picture(*area, Canvas.titled_frame, ("Looper", "no channels"), layer=0)
            return [frame, bars.invitation(area, text, "add_channel")]
        room = inside.height - _LOWEST_DETAIL
        high = min(max((room - room // 4) // len(channels), _LOWEST_BOX), _HIGHEST_BOX)
        rows = rack_layout.window(
            [high] * len(channels), room, self._first_row, channels.index(chosen)
        )
        self._first_row = rows.start
        facts = counted(len(channels), "channel")
        facts += f" · ↑ {rows.start} more" * bool(rows.start)
        facts += f" · ↓ {len(channels) - rows.stop} more" * (rows.stop < len(channels))
        pictures = [Picture(*area, Canvas.titled_frame, ("Looper", facts), layer=0)]
        across = inside.width - _HEADER - _ASIDE
        most = max(len(channel.scenes) for channel in channels)
        fitting = max(min(across // _NARROWEST_BOX, max(most, 3)), 1)
        for n, index in enumerate(rows):
            band = Region(inside.x, inside.y + n * high, min(across // fitting, _WIDEST_BOX), high)
            reading = ChannelReading.of(state, channels[index])
            pictures += self._row(reading, band, fitting, channels[index] is chosen)
        left = min(inside.height - len(rows) * high, _HIGHEST_DETAIL)
        below = Region(inside.x + 1, inside.bottom - left, inside.width - 2, left)
        return pictures + _detail(ChannelReading.of(state, chosen), below) + _input(state, area)

    def _row(
        self, reading: ChannelReading, box: Region, fitting: int, chosen: bool
    ) -> list[Picture]:
        channel, project = reading.channel, reading.view_state.project
        place, name = at(channel=channel.id), channel.name
        source, target, level = (
            SettingControl.of("channel", name, field)
            for field in ("source", "strip" if channel.kind == AUDIO else "sound", "level")
        )
        kind = "Audio" if channel.kind == AUDIO else "MIDI"
        route = f"{kind}: {source.read(project).text}", target.read(project).text
        arguments = name, route, (level, level.read(project)), chosen
        pictures = [Picture(box.x, box.y, _HEADER, box.height, loops.header, arguments, place)]
        count, first = len(channel.scenes), self._first_scenes.get(channel.id, 0)
        shown = rack_layout.window(
            [1] * count, fitting, first, channel.number_of(channel.scene) - 1
        )
        self._first_scenes[channel.id], x = shown.start, box.x + _HEADER
        for index in shown:
            own = channel.scenes[index]
            drawn = loops.SceneBox(
                index + 1,
                reading.state(own),
                reading.is_active(own),
                chosen and own.id == channel.scene,
                reading.waits(own),
                size_of(own.beats, reading.view_state.bar) if own.takes else "",
                reading.figure(own),
                reading.cells(own, box.width - 2),
            )
            at_scene = (*place, *at(scene=index + 1))
            pictures.append(Picture(*box._replace(x=x), loops.box, (drawn,), at_scene))
            x += box.width
        hidden = shown.start, count - shown.stop, count == MAX_SCENES
        return [*pictures, Picture(x, box.y, _ASIDE, box.height, loops.more, hidden, place)]


def _detail(reading: ChannelReading, area: Region) -> list[Picture]:
    own = reading.channel.current
    pictures = [
        Picture(area.x, area.bottom - 1, area.width, 1, loops.buttons, (reading.live.coming,))
    ]
    wave = area._replace(y=area.y + 1, height=area.height - 2)
    if wave.height < 2:
        return pictures
    if not reading.beats(own):
        text = "This scene is empty. Enter records; again, it loops.".center(wave.width)
        middle = wave._replace(y=wave.y + wave.height // 2, height=1)
        return [*pictures, Picture(*middle, bars.label, (text, "dim"))]
    role = loops.LOOKS[reading.state(own)][2] * reading.is_active(own)
    arguments = reading.figure(own), reading.cells(own, wave.width), role, reading.beats(own)
    return [*pictures, Picture(*wave, loops.waveform, (*arguments, reading.view_state.bar))]


def _input(state: ViewState, area: Region) -> list[Picture]:
    """The audio input's meter, while the input is open."""
    if (peak := state.play.looper.input_peak) is None:
        return []
    lit, width = gauges.lit_segments(peak, _METER), _METER + 7
    return [Picture(area.right - width - 2, area.y, width, 1, gauges.meter, (lit, " Input "))]


class ChannelEditor(Sheet):
    SHOWS_SOUND = False

    def applies(self, state: ViewState) -> bool:
        return bool(state.project.channels)

    def title(self, state: ViewState) -> tuple[str, str]:
        channel = selected(state)
        assert channel
        return channel.name, f"a looper channel for {'audio' if channel.kind == AUDIO else 'MIDI'}"

    def sections(self, state: ViewState) -> list[Section]:
        channel = selected(state)
        assert channel
        name, number, is_audio = (
            channel.name,
            channel.number_of(channel.scene),
            channel.kind == AUDIO,
        )
        path = "source strip level monitor" if is_audio else "source sound level"
        rename = Row("Rename", action="rename_channel", about="gives the channel another name")
        input_fields = "device channel trim hold grace" if is_audio else "grace"
        return [
            Section(
                "Channel",
                [*settings("channel", name, fields=path), rename],
            ),
            Section(
                "Timing",
                settings("channel", name, fields="quantize bars resume" + " warp" * is_audio),
            ),
            Section(f"Scene {number}", settings("scene", name, number, fields="level start")),
            Section(
                "Input, on this rig", rig_settings(state.info.config, "input", fields=input_fields)
            ),
        ]
