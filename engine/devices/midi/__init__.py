"""MIDI ports. rtmidi runs in two child processes, one to listen and one to send.

It holds the GIL for tens of milliseconds while it opens a port, and for ever once a JACK server
has died under it. In the rig, either would stop the audio.
"""

from engine.devices.midi.system import ports

__all__ = ["ports"]
