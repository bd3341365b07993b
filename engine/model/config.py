"""A rig's settings. They describe the machine and the performer, so no project holds them."""

from engine.model.fields import Value
from engine.model.midi import MidiConfig, RecordConfig


class RigConfig(Value, frozen=True):
    """Each field is a table of the config file."""

    midi: MidiConfig = MidiConfig()
    record: RecordConfig = RecordConfig()
