"""What MIDI messages mean, coming in and going out. Nothing here has a thread or a port."""
