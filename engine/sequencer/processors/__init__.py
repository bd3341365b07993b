"""Note processors: all that changes notes between the steps or the keys and the engines."""
