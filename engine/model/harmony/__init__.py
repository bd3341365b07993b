"""Chords, progressions, tunings, the arpeggiator's settings, and changes of key."""
