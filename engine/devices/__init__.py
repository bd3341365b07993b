"""Audio and MIDI ports."""
