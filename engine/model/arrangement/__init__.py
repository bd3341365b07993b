"""The song and the timeline."""
