"""Standard MIDI Files. An import runs `chunks`, then `parts` and `tempo_changes`, then `importing`.
An export uses `writing`."""

SUFFIXES = (".mid", ".midi", ".kar", ".rmi", ".smf")
