"""Runs the sequencer ahead of the audio, and turns its events into records for the callback."""
