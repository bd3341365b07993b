"""Commands for MIDI ports, routes and mappings. These live in the config file, outside undo."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from engine.commands import mapping_targets, words
from engine.commands.registry import Answer, command, done
from engine.commands.rig_settings import rig_scope, table
from engine.commands.scopes import SettingGroup, of_value
from engine.commands.services import Service
from engine.commands.session import Session
from engine.devices.midi.names import matching
from engine.model import midi
from engine.model.config import RigConfig
from engine.model.errors import UserError, quoted, unknown
from engine.model.fields import fields_of
from engine.model.kinds import Choice, Switch, Text
from engine.model.midi import InputPortConfig, KeyRoute, Mapping, OutputPortConfig
from engine.model.splices import spliced

P = TypeVar("P", InputPortConfig, OutputPortConfig)

_PORT = Text("part of a port's name", "", 200)


class MidiSetupService(Service, ABC):
    @abstractmethod
    def report(self) -> Answer: ...

    @abstractmethod
    def monitor(self) -> list[str]: ...

    @abstractmethod
    def connected(self, part: str, *, is_input: bool) -> str | None:
        """The open port that has this in its name."""


def _with(config: RigConfig, **changes: Any) -> Any:
    return config.but(midi=config.midi.but(**changes))


def _change(session: Session, **changes: Any) -> None:
    session.configure(_with(session.config, **changes))


@rig_scope("midi")
def _settings(config: RigConfig) -> SettingGroup:
    """the rig's MIDI"""
    return table(config, "midi", "MIDI")


def entry_for(entries: Sequence[P], port: str) -> P | None:
    """The config entry for a port. Either name may be a part of the other."""
    own = matching(port, [entry.port for entry in entries])
    fitting = (each for each in entries if matching(each.port, [port]))
    return next((each for each in entries if each.port == own), next(fitting, None))


def _port(config: RigConfig, name: str, kind: type[P], word: str) -> SettingGroup:
    entries = getattr(config.midi, name)
    if not (word := words.parse("PORT", _PORT, word)):
        raise UserError("PORT must be part of a port's name")
    entry = entry_for(entries, word) or kind(word)
    index = entries.index(entry) if entry in entries else len(entries)
    return of_value(word, entry, lambda new: _with(config, **{name: spliced(entries, index, new)}))


@rig_scope("midi-input PORT")
def _input(config: RigConfig, port: str) -> SettingGroup:
    """a MIDI input"""
    return _port(config, "inputs", InputPortConfig, port)


@rig_scope("midi-output PORT")
def _output(config: RigConfig, port: str) -> SettingGroup:
    """a MIDI output"""
    return _port(config, "outputs", OutputPortConfig, port)


def _added(session: Session, part: str, *, is_input: bool) -> Answer:
    setups = (each for each in session.services if isinstance(each, MidiSetupService))
    name = next((setup.connected(part, is_input=is_input) for setup in setups), None)
    later = f"No port is open for {quoted(part)} yet; it will be connected when it appears"
    return done(f"Connected {name}" if name else later)


@command("midi input add PORT")
def add_input(session: Session, port: str) -> Answer:
    """Listens to a port, now and whenever it is plugged in."""
    config: Any = _input(session.config, port).write("enabled", True)
    session.configure(config)
    return _added(session, port, is_input=True)


@command("midi input remove PORT")
def remove_input(session: Session, port: str) -> None:
    """Stops listening to a port, even if auto_connect is on."""
    config: Any = _input(session.config, port).write("enabled", False)
    session.configure(config)


@command("midi output add PORT")
def add_output(session: Session, port: str) -> Answer:
    """Connects an output whenever it is plugged in. It gets clock, and the midi sounds that name no
    port."""
    target = _output(session.config, port)
    config: Any = target.write("offset", target.read("offset"))
    session.configure(config)
    return _added(session, port, is_input=False)


@command("midi output remove PORT")
def remove_output(session: Session, port: str) -> None:
    """Stops sending to a port, except from the sounds that name it."""
    outputs = session.config.midi.outputs
    if (entry := entry_for(outputs, port)) is None:
        raise unknown("output", port, (each.port for each in outputs))
    _change(session, outputs=tuple(each for each in outputs if each is not entry))


@command("midi status")
def status(session: Session) -> Answer:
    """Gives the MIDI system, the ports and their states, and the state of the clock."""
    return session.service(MidiSetupService).report()


@command("midi monitor")
def monitor(session: Session) -> list[str]:
    """Gives the last messages received, and what each one did."""
    return session.service(MidiSetupService).monitor()


def _routes_but(session: Session, channel: str, note: str) -> tuple[KeyRoute, list[KeyRoute]]:
    fields = fields_of(KeyRoute)
    route = KeyRoute("", fields["channel"].parse(channel), fields["note"].parse(note))
    return route, [each for each in session.config.midi.routes if each.but(sound="") != route]


@command("midi route CHANNEL SOUND [PITCH]")
def route(session: Session, channel: str, name: str, note: str = "any") -> None:
    """Routes a channel (or any) to a sound, or routes one note to it as a drum. In place of a
    sound, * is the selected one, gm is drums by General MIDI, and - is nothing."""
    new, others = _routes_but(session, channel, note)
    if name.lower() not in (midi.SELECTED, midi.DRUM_MAP, midi.NOTHING):
        name = session.project.sound_named(name).name
    else:
        name = name.lower()
    _change(session, routes=(*others, new.but(sound=name)))


@command("midi unroute CHANNEL [PITCH]")
def unroute(session: Session, channel: str, note: str = "any") -> None:
    """Removes a route. Without any, channel 10 plays gm and the rest the selected sound."""
    _, others = _routes_but(session, channel, note)
    if len(others) == len(session.config.midi.routes):
        raise UserError("there is no such route; see midi routes")
    _change(session, routes=tuple(others))


@command("midi routes")
def routes(session: Session) -> list[dict[str, Any]]:
    """Lists the routes."""
    found = session.config.midi.routes
    return [{"channel": r.channel, "note": r.note, "sound": r.sound} for r in found]


def _target(said: Sequence[str]) -> str:
    """A mapping's target, given as separate words or quoted as one."""
    target = mapping_targets.spelled(words.split(said[0]) if len(said) == 1 else said)
    words.parse("TARGET", Text("a setting or a command", ""), target)
    return target


def button_mode(setting: mapping_targets.MappedSetting | None) -> str:
    if setting is None:
        return "press"
    return "toggle" if isinstance(setting.field.kind, Choice) else "hold"


def add_mapping(session: Session, mapping: Mapping) -> None:
    """Adds a mapping, replacing any other on the same control."""
    control = mapping.but(target="", mode="")
    kept = [m for m in session.config.midi.mappings if m.but(target="", mode="") != control]
    if len(kept) >= midi.MAX_MAPPINGS:
        raise UserError(f"a rig has at most {midi.MAX_MAPPINGS} mappings")
    _change(session, mappings=(*kept, mapping))


@command("midi learn [TARGET...]")
def learn(session: Session, *said: str) -> Answer:
    """Maps the next control that moves to a setting, as in `strip Drums volume`, or to a command.
    * stands for the selected sound or strip, and *2 for the second strip. Alone, it cancels."""
    target = _target(said) if said else None
    if target is not None:
        mapping_targets.checked(session, target)
    session.performance.learning = target
    return done(f"Move a control for: {target}" if target else "Not learning")


@command("midi map cc|note CC TARGET...")
def map_control(session: Session, kind: str, number: str, *said: str) -> None:
    """Maps a controller or a note, on any channel and port, to a setting or a command."""
    fields, target = fields_of(Mapping), _target(said)
    mapping = Mapping(fields["kind"].parse(kind), fields["number"].parse(number), target)
    setting = mapping_targets.checked(session, target)
    slides = mapping.kind == "cc" and setting and not isinstance(setting.field.kind, Switch)
    add_mapping(session, mapping if slides else mapping.but(mode=button_mode(setting)))


def _mapping_index(config: RigConfig, word: str) -> int:
    if not config.midi.mappings:
        raise UserError("there are no mappings yet")
    return words.whole("the mapping", word, 1, len(config.midi.mappings)) - 1


@command("midi unmap N")
def unmap(session: Session, word: str) -> None:
    """Removes a mapping, by its number in the list."""
    index = _mapping_index(session.config, word)
    _change(session, mappings=spliced(session.config.midi.mappings, index))


@command("midi mappings")
def mappings(session: Session) -> list[dict[str, Any]]:
    """Lists the mappings, which count from 1."""
    found = session.config.midi.mappings
    return [{name: getattr(each, name) for name in each.__struct_fields__} for each in found]


@rig_scope("mapping N")
def _mapping(config: RigConfig, word: str) -> SettingGroup:
    """a MIDI mapping"""
    index, found = _mapping_index(config, word), config.midi.mappings
    mapping = found[index]
    target = of_value(
        mapping.target,
        mapping,
        lambda new: _with(config, mappings=spliced(found, index, new)),
        target=mapping.target,
    )
    modes = midi.FOR_COMMANDS if mapping.mode in midi.FOR_COMMANDS else midi.FOR_SETTINGS
    mode = replace(target.fields["mode"], kind=Choice(modes), default=modes[0])
    own = {n: replace(target.fields[n], default=getattr(mapping, n)) for n in ("kind", "number")}
    return replace(target, fields={**target.fields, **own, "mode": mode})
