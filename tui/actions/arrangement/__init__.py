"""Actions on the song and the timeline as wholes."""
