"""Standard MIDI Files. In by `chunks`, then `parts` and `timing`, then `importing`; out by
`writing`."""

SUFFIXES = (".mid", ".midi", ".kar", ".rmi", ".smf")
