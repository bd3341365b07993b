"""What the audio callback runs: compiled code, and the memory that it shares with Python."""
