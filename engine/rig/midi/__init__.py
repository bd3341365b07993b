"""The rig's MIDI: its threads, and the processes that hold its ports."""

from engine.rig.midi.service import Midi

__all__ = ["Midi"]
