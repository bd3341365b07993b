"""The command language. Importing this package declares every command."""

from engine.commands import (
    clipboard,  # noqa: F401
    documents,  # noqa: F401
    exchange,  # noqa: F401
    holds,  # noqa: F401
    live,  # noqa: F401
    live_notes,  # noqa: F401
    midi,  # noqa: F401
    rig,  # noqa: F401
    settings,
    steps,  # noqa: F401
    structure,  # noqa: F401
)
from engine.commands.arrangement import (
    clips,  # noqa: F401
    contents,  # noqa: F401
    cutting,  # noqa: F401
    metres,  # noqa: F401
    pinning,  # noqa: F401
    sequences,  # noqa: F401
    song,  # noqa: F401
)
from engine.commands.looper import (
    channels,  # noqa: F401
    loops,  # noqa: F401
)
from engine.commands.selection import selection  # noqa: F401
from engine.commands.sounds import (
    design,  # noqa: F401
    harmony,  # noqa: F401
    relinking,  # noqa: F401
    sampling,  # noqa: F401
    step_switches,  # noqa: F401
    turing,  # noqa: F401
)

settings.declare_verbs()  # last, since the modules above add scopes
