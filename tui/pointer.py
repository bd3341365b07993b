"""Keeps the rig told of what is selected, since a controller plays and edits that."""

from engine.rig.client import Client
from tui.scene import Scene
from tui.screens.view import View


class Pointer:
    def __init__(self, client: Client) -> None:
        self._client = client

    def sync(self, scene: Scene, view: View) -> None:
        """Called before each draw. It may move the scene's selection, to follow a controller."""
