"""One selection, over steps, notes, points, clips or slices, and what can be done to it."""
