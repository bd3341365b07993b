"""The running engine, the renderer that shares its code, and the way to talk to it."""
