"""Commands for designing sounds, and for their samples."""
