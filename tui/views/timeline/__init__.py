"""The views with time running across: clips, notes and automation points."""
