"""The way to the terminal: what is sent to it, how often, and what is read from it."""
