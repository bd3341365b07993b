"""Playing the timeline."""
