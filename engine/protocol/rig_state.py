"""What clients are told of the audio devices, the set list and the master's recording."""

from engine.model.fields import Value


class OutputInfo(Value, frozen=True):
    name: str
    api: str  # such as ALSA
    channels: int
    rate: int  # its own
    playing: bool = False


class SetListInfo(Value, frozen=True):
    """Places count from 1."""

    titles: tuple[str, ...] = ()
    current: int | None = None
    queued: int | None = None  # takes over on the next bar line, once it is loaded
    loaded: int | None = None  # the one that is ready ahead
    faults: tuple[tuple[int, str], ...] = ()


class CaptureInfo(Value, frozen=True):
    path: str
    seconds: int
