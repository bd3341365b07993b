"""Actions of the two views of steps: the Rack and the Grid."""

from tui.actions.steps import (  # noqa: F401
    layouts,
    switches,
)
