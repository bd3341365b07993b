"""The Grid view: a row to a sound, and a column to a step."""
