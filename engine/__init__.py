"""Stepdeck's engine. These names are its public interface; each is imported when first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.model.errors import UserError
    from engine.model.project import Project
    from engine.rig.client import Client, connect
    from engine.rig.export import export
    from engine.rig.render import render
    from engine.storage.projects import load, save

__all__ = ["Client", "Project", "UserError", "connect", "export", "load", "render", "save"]

_HOMES = {
    "Client": "rig.client",
    "Project": "model.project",
    "UserError": "model.errors",
    "connect": "rig.client",
    "export": "rig.export",
    "load": "storage.projects",
    "render": "rig.render",
    "save": "storage.projects",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(import_module(f"engine.{_HOMES[name]}"), name)
