"""Commands for the looper."""
