"""Actions for playing: the transport, mutes, patterns and modes."""

from collections.abc import Callable
from functools import partial

from engine.model.errors import UserError
from tui import modes
from tui.actions.context import ActionContext
from tui.actions.editing import value_dialog
from tui.actions.registry import HOLDS, Holding, action, sees_sound, sees_steps, sends
from tui.control import SettingControl, Words
from tui.dialogs.dialog import Dialog
from tui.views.state import ViewState

_Table = tuple[tuple[str, str, Callable[[ViewState], Words]], ...]

_COLUMNS = 8
_playing = partial(sends, topic="Playing")


_playing("play", "Play or stop", command=lambda s: ("stop" if s.info.playing else "play",))
_playing("tempo_up", "Tempo up", command=lambda s: ("nudge", "project", "bpm", 1))
_playing("tempo_down", "Tempo down", command=lambda s: ("nudge", "project", "bpm", -1))
_playing("tap", "Tap the tempo", command=lambda s: ("tap",))


@action("tempo", "Type the tempo", "Playing")
async def _tempo(app: ActionContext) -> Dialog:
    return value_dialog(app, SettingControl.of("project", "bpm"))


_ON_THE_SELECTION: _Table = (
    ("mute_strip", "Mute the strip", lambda s: ("toggle", "strip", s.strip.name, "mute")),
    ("mute_sound", "Mute the sound", lambda s: ("toggle", "sound", s.sound.name, "mute")),
    ("solo", "Solo the strip", lambda s: ("toggle", "strip", s.strip.name, "solo")),
    (
        "queue_mute_strip",
        "Mute the strip on the bar",
        lambda s: ("queue", "mute", "strip", s.strip.name),
    ),
    (
        "queue_mute_sound",
        "Mute the sound on the bar",
        lambda s: ("queue", "mute", "sound", s.sound.name),
    ),
)
_ANYWHERE: _Table = (
    ("fill", "Fill, latched", lambda s: ("fill",)),
    ("fill_once", "Fill, for one cycle", lambda s: ("fill", "once")),
    ("restore_set", "Set the restore point", lambda s: ("restore", "set")),
    ("restore_jump", "Jump back to the restore point", lambda s: ("restore", "jump")),
    ("record", "Record from pads and piano", lambda s: ("record",)),
    ("metronome", "Metronome", lambda s: ("metronome",)),
    ("panic", "Panic: silence all notes and tails", lambda s: ("panic",)),
)
for _key, _title, _command in _ON_THE_SELECTION:
    _playing(_key, _title, command=_command, when=sees_sound)
for _key, _title, _command in _ANYWHERE:
    _playing(_key, _title, command=_command)


def _declare_filter(key: str, title: str, verb: str, *words: object) -> None:
    """Declares a filter action. It shows a message, since the fader may be out of sight."""

    def command(state: ViewState) -> Words:
        return verb, "strip", state.strip.name, *words

    @action(key, title, "Playing", sees_sound, command)
    async def _run(app: ActionContext) -> None:
        await app.do(*command(app.state))
        strip = app.state.strip
        behaviour = "stays where it is put" if strip.latch else "springs back"
        app.say(
            f"{strip.name}: the filter {behaviour}; {app.keymap.label('filter_latch')} changes that"
        )


_declare_filter("filter_down", "Sweep the filter down", "nudge", "filter", -1)
_declare_filter("filter_up", "Sweep the filter up", "nudge", "filter", 1)
_declare_filter("filter_latch", "Latch the filter, or let it spring", "toggle", "latch")

_SWEEP = Holding(lambda s: ("strip", s.strip.name, "filter"), sweeps=True)
HOLDS.update(
    fill=Holding(lambda s: ("fill",)),
    mute_strip=Holding(lambda s: ("strip", s.strip.name, "mute")),
    mute_sound=Holding(lambda s: ("sound", s.sound.name)),
    solo=Holding(lambda s: ("strip", s.strip.name, "solo")),
    filter_down=_SWEEP,
    filter_up=_SWEEP,
)


@action("audition", "Hear the sound", "Playing")
async def _audition(app: ActionContext) -> None:
    state = app.state
    step = state.project.track_of(state.sound).step(state.selection.step(state.sound))
    await app.do("audition", state.sound.name, ",".join(map(str, step.notes(state.project.tuning))))


async def _enter_mode(kind: type[modes.Mode], app: ActionContext) -> None:
    app.mode = None if type(app.mode) is kind else kind(app.keymap, app.state)


action("pad_mode", "Pad mode: 16 keys are the steps", "Playing", sees_steps)(
    partial(_enter_mode, modes.Pads)
)
action("drum_mode", "Drum mode: 16 keys are the sounds", "Playing")(
    partial(_enter_mode, modes.Drums)
)
action("piano_mode", "Piano mode: two rows play notes", "Playing")(
    partial(_enter_mode, modes.Piano)
)


def _nth_pattern(number: int, state: ViewState) -> Words:
    strip = state.strip
    if number > len(strip.patterns):
        raise UserError(f"{strip.name} has no pattern {number}")
    return "pattern", "switch", strip.name, strip.patterns[number - 1].name


def _neighbour(by: int, state: ViewState) -> Words:
    patterns = state.strip.patterns
    return _nth_pattern((patterns.index(state.strip.current) + by) % len(patterns) + 1, state)


def _column(number: int, state: ViewState) -> Words:
    return "pattern", "column", number


sends("previous_pattern", "Previous pattern", "Patterns", partial(_neighbour, -1), when=sees_sound)
sends("next_pattern", "Next pattern", "Patterns", partial(_neighbour, 1), when=sees_sound)
for _n in range(1, _COLUMNS + 1):
    sends(f"pattern_{_n}", f"Pattern {_n}", "Patterns", partial(_nth_pattern, _n), when=sees_sound)
for _n in range(1, _COLUMNS + 1):
    sends(f"column_{_n}", f"Pattern {_n} on all strips", "Patterns", partial(_column, _n))


@action("switch_pattern", "Switch to the pattern that was clicked")
async def _switch_pattern(app: ActionContext) -> None:
    strip = app.state.strip
    for pattern in strip.patterns:
        if pattern.id == app.clicked["pattern"]:
            await app.do("pattern", "switch", strip.name, pattern.name)
