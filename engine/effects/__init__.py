"""Audio effects, one file for each."""
