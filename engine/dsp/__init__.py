"""Building blocks for the audio path, compiled by numba."""
