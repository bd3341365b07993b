"""The rig's own settings: its audio output, its remote inputs, Link, and where it records."""

from engine.commands.rig_settings import rig_scope, table
from engine.commands.scopes import Target
from engine.model.config import RigConfig


@rig_scope("remote")
def _remote(config: RigConfig) -> Target:
    """the FIFO and OSC inputs"""
    return table(config, "remote", "Remote")
