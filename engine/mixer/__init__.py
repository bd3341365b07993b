"""Voices into sounds, sounds into strips, and strips and sends into the master."""
