"""Metres, and the bars and pages that they make."""
