"""Actions on devices, and MIDI learn."""

from functools import partial

from engine.commands import mapping_targets
from engine.model.config import NO_AUDIO
from engine.model.errors import UserError
from tui.actions.context import ActionContext
from tui.actions.registry import action, listed, sends
from tui.dialogs.basic import Picker, Prompt
from tui.dialogs.dialog import Dialog, Item
from tui.views.devices import ROUTE_WORDS, DeviceEditor, DeviceRow, Devices
from tui.wording import counted

_RATES = 44100, 48000, 88200, 96000
_BLOCKS = 64, 128, 256, 512, 1024, 2048


def _entry(app: ActionContext) -> DeviceRow | None:
    return app.view.entry(app.state) if isinstance(app.view, Devices) else None


@action("devices", "Devices: audio, MIDI and mappings", "Views")
async def _devices(app: ActionContext) -> None:
    app.view = app.rack if isinstance(app.view, Devices) else app.remembered(Devices)


@action("use_device", "Connect or disconnect the port")
async def _use(app: ActionContext) -> None:
    if entry := _entry(app):
        await app.do(*entry.enter)


def _has_settings(app: ActionContext) -> bool:
    entry = _entry(app)
    return bool(entry and entry.scope)


@action("device_editor", "Settings of the port or mapping", "MIDI", _has_settings)
async def _edit(app: ActionContext) -> None:
    if entry := _entry(app):
        app.view = DeviceEditor(entry.scope[0], entry.scope[1], app.view)


@action("audio_device", "Choose the audio output")
async def _audio_device(app: ActionContext) -> Dialog:
    found = await app.do("audio", "scan")
    items = [
        Item("Automatic", "auto"),
        *(Item(each["name"], each["name"], each["api"]) for each in found),
        Item("None", NO_AUDIO, "keeps time in silence"),
    ]
    choose = partial(app.carry_out, "set", "audio", "device")
    wanted = app.client.info.config.audio.device
    current = wanted if wanted in ("auto", NO_AUDIO) else app.client.info.audio
    return Picker("Audio output", items, choose, current=current)


@action("audio_input", "Choose the audio input")
async def _audio_input(app: ActionContext) -> Dialog:
    found, wanted = await app.do("audio", "inputs"), app.client.info.config.input.device
    items = [
        Item("Automatic", "auto", "the one that goes with the output"),
        *(Item(each["name"], each["name"], counted(each["channels"], "channel")) for each in found),
    ]
    current = next((i.value for i in items if wanted.lower() in i.value.lower()), None)
    choose = partial(app.carry_out, "set", "input", "device")
    return Picker(
        "Audio input" if found else "Audio input: none was found", items, choose, current=current
    )


def _audio_picker(
    app: ActionContext, field: str, title: str, items: list[Item], advice: str
) -> Dialog:
    current = getattr(app.client.info.config.audio, field) or "auto"
    choose = partial(app.carry_out, "set", "audio", field)
    hint = f"{advice}\nenter Choose   esc Cancel"
    return Picker(title, [Item("Automatic", "auto"), *items], choose, current=current, hint=hint)


@action("audio_rate", "Choose the sample rate")
async def _audio_rate(app: ActionContext) -> Dialog:
    items = [Item(f"{rate / 1000:g} kHz", rate) for rate in _RATES]
    return _audio_picker(app, "rate", "Sample rate", items, "A higher rate takes more CPU.")


@action("audio_block", "Choose the block")
async def _audio_block(app: ActionContext) -> Dialog:
    rate = app.client.info.rate
    items = [Item(f"{size} frames", size, f"{1000 * size / rate:.1f} ms") for size in _BLOCKS]
    advice = "Smaller blocks give less latency. If the sound crackles, go larger."
    return _audio_picker(app, "block", "Block size", items, advice)


@action("midi_port", "Choose the port of a midi sound")
async def _midi_port(app: ActionContext) -> Dialog:
    sound = app.state.sound
    items = [
        Item("All", "all", "the outputs connected in Devices"),
        *(Item(port.name, port.name) for port in app.client.info.midi.outputs),
    ]
    choose = partial(app.carry_out, "set", "sound", sound.name, "port")
    return Picker(f"{sound.name}: output port", items, choose, current=sound.port)


@action("add_key_route", "Route a MIDI channel to a sound", "MIDI")
async def _add_route(app: ActionContext) -> Dialog:
    sounds = [Item(text[0].upper() + text[1:], word) for word, text in ROUTE_WORDS.items()]
    sounds += [Item(sound.name, sound.name, sound.engine) for sound in app.state.project.sounds()]

    async def ask_note(channel: str, sound: str) -> Dialog:
        route = partial(app.carry_out, "midi", "route", channel, sound)
        return Prompt("Which notes?", "any", route, "any, or one note to play it as a drum")

    async def ask_sound(channel: str) -> Dialog:
        return Picker("To play", sounds, partial(ask_note, channel))

    channels = [Item("Any channel", "any"), *(Item(f"Channel {n}", str(n)) for n in range(1, 17))]
    return Picker("Notes from", channels, ask_sound)


sends("entry", "Step entry: notes write the step", "MIDI", lambda s: ("entry",))


async def _learn(app: ActionContext, *target: object) -> None:
    if not (midi := app.client.info.midi).system:
        raise UserError(f"there is no MIDI to learn from: {midi.problem or 'it is starting'}")
    await app.do("midi", "learn", *target)


@action("learn", "MIDI learn the value, or cancel", "MIDI")
async def _learn_value(app: ActionContext) -> None:
    if app.client.info.midi.learning:
        await app.do("midi", "learn")
    elif control := app.view.control(app.state):
        await _learn(app, *control)
    else:
        await app.act("learn_action")


@action("learn_action", "MIDI learn an action", "MIDI")
async def _learn_action(app: ActionContext) -> Dialog:
    items = [Item("A command…", None), Item("Play or stop", "play-stop")]
    for found in listed():
        try:
            if found.command and found.id != "play":
                line = mapping_targets.spelled([str(word) for word in found.command(app.state)])
                items.append(Item(found.title, line, line))
        except UserError:
            continue  # it needs a sound or a pattern that is not there

    async def choose(line: str | None) -> Dialog | None:
        if line is None:
            hint = "A command, or a setting such as: strip * filter"
            return Prompt("Learn a control for", "", partial(_learn, app), hint)
        await _learn(app, line)
        return None

    return Picker("Learn a button for", items, choose)
