"""The command language. Importing this package declares every command."""

from engine.commands import (  # noqa: F401
    clipboard,
    clips,
    contents,
    design,
    documents,
    hands,
    live,
    midi,
    sequences,
    settings,
    song,
    steps,
    structure,
    turing,
)

settings.declare_verbs()  # last, since the modules above add scopes
