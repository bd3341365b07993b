"""The one set of keys for steps, notes, points, clips and slices."""
