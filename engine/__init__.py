"""Stepdeck's engine. These names are its public interface; each is imported when first used."""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.model.errors import UserError
    from engine.model.project import Project
    from engine.protocol.client import Client, connect
    from engine.render.bounce import render
    from engine.render.midi_export import export
    from engine.storage.projects import load, save

__all__ = ["Client", "Project", "UserError", "connect", "export", "load", "render", "save"]

_HOMES = {
    "Client": "protocol.client",
    "Project": "model.project",
    "UserError": "model.errors",
    "connect": "protocol.client",
    "export": "render.midi_export",
    "load": "storage.projects",
    "render": "render.bounce",
    "save": "storage.projects",
}


class _Package(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(name)
        return getattr(import_module(f"engine.{_HOMES[name]}"), name)

    def __setattr__(self, name: str, value: Any) -> None:
        """Importing the subpackage `render` would hide the public function of that name."""
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
