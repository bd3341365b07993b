"""Terminal input and output: what is sent, how often, and what is read."""
