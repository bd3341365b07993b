"""Offline rendering: the live code, run by a script and written to a file."""
