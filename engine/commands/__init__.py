"""The command language. Importing this package declares every command."""

from engine.commands import (  # noqa: F401
    channels,
    clipboard,
    clips,
    contents,
    design,
    documents,
    exchange,
    hands,
    live,
    loops,
    midi,
    relinking,
    rig,
    sampling,
    sequences,
    settings,
    song,
    steps,
    structure,
    turing,
)

settings.declare_verbs()  # last, since the modules above add scopes
