"""Turns a project and the passing of frames into timed events. It makes no sound."""
