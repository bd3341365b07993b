"""Painters: functions that draw one piece of state on a canvas of cells."""
