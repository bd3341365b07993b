"""Keeps work from being lost: saves, recovery files, and copies of what is replaced."""
