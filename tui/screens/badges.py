"""The badges at the left of the footer: states that change what keys and controllers do."""

from tui.scene import Scene


def badges(scene: Scene, mode: str) -> tuple[tuple[str, str], ...]:
    fill = {"on": "FILL", "once": "FILL 1", "queued": "FILL▸"}.get(scene.pulse.fill, "")
    found = (
        (scene.project.mode.upper() * (scene.project.mode != "pattern"), "good"),
        (mode, "accent"),
        ("● REC" * scene.info.recording, "error"),
        ("CLICK" * scene.info.metronome, "page"),
        (fill, "queued"),
    )
    return tuple(badge for badge in found if badge[0])
