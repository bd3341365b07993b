"""Everything that a key, a click or the palette can do. Importing this package declares it all."""

from tui.actions import (  # noqa: F401
    application,
    devices,
    editing,
    finding,
    harmony,
    live,
    looper,
    menus,
    metres,
    moving,
    notes,
    rendering,
    sampling,
    show,
    song,
    steps,
    structure,
    timeline,
    tools,
    turing,
)
from tui.actions.arrangement import arranging, cutting  # noqa: F401
from tui.actions.selection import marking, transforming  # noqa: F401
