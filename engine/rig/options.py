"""What a rig or a render is told when it starts."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from engine.model.config import AudioConfig, RemoteConfig, RigConfig
from engine.model.fields import Field, Value, fields_of
from engine.model.kinds import Choice
from engine.model.midi import MIDI_APIS
from engine.model.option_limits import check_options
from engine.storage import folders

DEFAULT_RIG = folders.DEFAULT_RIG


@dataclass(frozen=True)
class RigOptions:
    """None leaves a matter to the config file."""

    name: str = DEFAULT_RIG
    audio: str | None = None
    rate: int | None = None
    block: int | None = None
    midi_api: str | None = None
    fifo: str | None = None
    osc: str | None = None  # PORT or HOST:PORT
    link: bool | None = None

    def __post_init__(self) -> None:
        check_options(rate=self.rate, block=self.block)
        if self.midi_api is not None:
            Field("--midi-api", Choice(MIDI_APIS), None, "").check(self.midi_api.lower())
        self.over(RigConfig())

    def over(self, config: RigConfig) -> RigConfig:
        """The settings, with these options in place of what the config file says."""
        audio = config.audio.but(**_given(rate=self.rate, block=self.block))
        if self.audio is not None:
            audio = audio.but(device=_parsed("--audio", AudioConfig, "device", self.audio))
        remote = config.remote
        if self.fifo is not None:
            path = _parsed("--fifo", RemoteConfig, "fifo", self.fifo)
            remote = remote.but(fifo=path and str(folders.anchored(path, Path())))
        if self.osc is not None:
            host, _, port = str(self.osc).rpartition(":")
            remote = remote.but(
                osc=_parsed("--osc", RemoteConfig, "osc", port),
                osc_host=_parsed("--osc", RemoteConfig, "osc_host", host.strip("[]")),
            )
        link = config.link.but(**_given(enabled=self.link))
        return config.but(audio=audio, remote=remote, link=link)


def _given(**values: object) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}


def _parsed(option: str, table: type[Value], name: str, word: str) -> Any:
    return replace(fields_of(table)[name], name=option).parse(word)
