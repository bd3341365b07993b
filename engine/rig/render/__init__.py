"""Offline rendering: the live code, with a script for hands and a file for a device."""

from engine.rig.render.bounce import render
from engine.rig.render.job import Render, Rendered

__all__ = ["Render", "Rendered", "render"]
