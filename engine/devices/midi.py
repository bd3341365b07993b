"""MIDI ports."""

import sys

from engine.model.errors import UserError

_APIS = {"alsa": "LINUX_ALSA", "jack": "UNIX_JACK"} if sys.platform == "linux" else {"system": ""}


def ports() -> dict[str, tuple[list[str], list[str]]]:
    """The input and output ports of each MIDI system that is running."""
    import mido

    found = {}
    for name, api in _APIS.items():
        try:
            backend = mido.Backend("mido.backends.rtmidi", api=api or None, load=True)
            found[name] = backend.get_input_names(), backend.get_output_names()
        except ImportError as error:
            raise UserError(f"MIDI is not available: {error}") from None
        except (OSError, RuntimeError, ValueError):
            continue  # that system is not running, or was not built in
    return found
