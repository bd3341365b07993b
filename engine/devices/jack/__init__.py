"""A direct client of JACK, or of PipeWire through its JACK library."""
