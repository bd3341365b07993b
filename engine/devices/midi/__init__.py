"""MIDI ports: what all systems share, and rtmidi, which serves every system but JACK."""
