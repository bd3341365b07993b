"""Turns keys, the mouse and pasted text into actions and commands."""
