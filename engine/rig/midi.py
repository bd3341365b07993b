"""The rig's MIDI ports, and all that goes through them."""

from engine.rig.service import RigService


class Midi(RigService):
    pass
