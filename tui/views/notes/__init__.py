"""The piano roll, for the steps of a pattern and for a sequence on the timeline."""
