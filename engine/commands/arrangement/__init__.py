"""Commands for the song and the timeline."""
