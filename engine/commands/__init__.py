"""The command language. Importing this package declares every command."""

from engine.commands import (  # noqa: F401
    clipboard,
    design,
    documents,
    live,
    settings,
    steps,
    structure,
    turing,
)
